"""The weather that a study asks for."""

import numpy as np

from routerisk.footprint import Air
from routerisk.study import Study
from routerisk.weather.rose import Weather


def default_rose() -> Weather:
    """Six classes, from all directions alike. The frequencies are unverified."""
    classes = (Air("B", 3), Air("D", 1.5), Air("D", 5), Air("D", 9), Air("E", 5), Air("F", 1.5))
    shares = np.array([[0.22, 0.12, 0.30, 0.36, 0, 0], [0, 0.15, 0.26, 0.26, 0.11, 0.22]])
    return Weather(classes, np.arange(12) * 30.0, 30, np.repeat(shares[..., None] / 12, 12, 2))


def load_weather(study: Study) -> Weather:
    """One wind, or the default rose."""
    spec = study.weather
    if spec.wind_from_deg is None or spec.wind_speed_ms is None:
        return default_rose()
    air = Air(spec.stability or "D", spec.wind_speed_ms)
    return Weather((air,), np.array([spec.wind_from_deg]), 0, np.ones((2, 1, 1)))
