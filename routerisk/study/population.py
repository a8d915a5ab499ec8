"""The study's ``[population]`` table."""

from datetime import time
from typing import Literal

from routerisk.study.base import NonNegative, Section, Share, StudyPath


class PopulationSpec(Section):
    """Where people are."""

    raster: StudyPath | None = None
    """One map of people for all hours."""
    day: StudyPath | None = None
    """The map by day; give ``night`` too."""
    night: StudyPath | None = None
    """The map by night."""
    units: Literal["count", "per_km2"] = "count"
    """What a cell holds."""
    day_hours: tuple[time, time] = (time(8), time(18, 30))
    """When day starts and ends, for people and for weather."""
    indoors_day: Share = 0.93
    """Share of people indoors by day (Purple Book, second-hand)."""
    indoors_night: Share = 0.99
    """Share of people indoors by night (Purple Book, second-hand)."""
    warning_day_minutes: NonNegative | None = None
    """How long after an accident by day people have been warned and are indoors. Default: never."""
    warning_night_minutes: NonNegative | None = None
    """The same by night."""
    warned_share: Share = 0.7
    """Share of those outdoors who shelter when the warning comes before the cloud (assumption)."""
    unknown_per_km2: NonNegative = 5000
    """The optimiser takes land without data to be this crowded (assumption: a city)."""
