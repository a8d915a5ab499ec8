"""Weather: one wind, a rose, or hourly observations."""

from routerisk.weather.load import default_rose, load_weather
from routerisk.weather.rose import Weather

__all__ = ["Weather", "default_rose", "load_weather"]
