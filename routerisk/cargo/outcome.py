"""One way in which an accident can end."""

from collections.abc import Callable
from dataclasses import dataclass

from routerisk.footprint import Air, Footprint


@dataclass(frozen=True)
class Outcome:
    """A leaf of an event tree. Leaves exclude each other; harmless ones are left out."""

    cargo: str
    name: str
    probability: float
    """Given an accident to one wagon above 40 km/h."""
    probability_slow: float
    """The same at 40 km/h or less, or standing."""
    footprint: Callable[[Air], Footprint]
    """Cached and hashable. Outcomes with the same physics share one such object, so that
    people are counted once for all of them."""
