"""Weather: one wind, a rose, or hourly observations."""

from routerisk.weather.load import load_weather
from routerisk.weather.rose import Weather, default_rose

__all__ = ["Weather", "default_rose", "load_weather"]
