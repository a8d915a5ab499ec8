"""The study's trains."""

from datetime import datetime
from typing import Annotated

from pydantic import Field

from routerisk.study.base import LatLon, NonNegative, Place, Positive, Section
from routerisk.study.network import Avoid


class Passing(Section):
    """One point of a fixed path, as ``timetable.csv`` lists them."""

    at: LatLon
    """Where on the track."""
    place: str = ""
    """Its name, for the reader."""
    wait_minutes: NonNegative = 0
    """How long the train stands there, besides the time that a reversal takes."""


class TrainSpec(Section):
    """One train. Times without an offset are local."""

    name: str
    """Shown in results; no two trains share one."""
    origin: Place = Field(alias="from")
    """Where it starts: ``{ lat, lon }`` or a station's name."""
    destination: Place = Field(alias="to")
    """Where it ends."""
    via: tuple[Place, ...] = ()
    """Places to pass, in order."""
    avoid: tuple[Avoid, ...] = ()
    """Places, lines or areas to keep out of."""
    wagons: dict[str, Positive]
    """Loaded wagons by cargo name or UN number."""
    per_year: NonNegative = 1
    """Trips a year."""
    speed_kmh: Positive | None = None
    """The train's own limit."""
    depart: datetime
    """As planned."""
    earliest: datetime | None = None
    """Start of the optimiser's window. Default: ``depart``."""
    latest: datetime | None = None
    """Its end. Default: ``depart``."""
    arrive_by: datetime | None = None
    """Latest arrival."""
    max_delay_minutes: NonNegative | None = None
    """Most journey time, waits included, that the optimiser may add to the quickest."""
    max_reversals: Annotated[int, Field(ge=0)] | None = None
    """Most changes of direction."""
    path: tuple[Passing, ...] = ()
    """A fixed path to take in place of the quickest."""
