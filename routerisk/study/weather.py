"""The study's ``[weather]`` table."""

from routerisk.footprint import Stability
from routerisk.study.base import NonNegative, Section, StudyPath


class WeatherSpec(Section):
    """One wind, a file, or the default rose."""

    file: StudyPath | None = None
    """A rose table or hourly observations."""
    wind_from_deg: NonNegative | None = None
    """Where the one wind comes from, clockwise from true north."""
    wind_speed_ms: NonNegative | None = None
    """Its speed at 10 m."""
    stability: Stability | None = None
    """Its Pasquill class."""
