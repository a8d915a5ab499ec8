"""Weather as the risk sums need it."""

from dataclasses import dataclass

from routerisk.arrays import Floats
from routerisk.footprint import Air
from routerisk.provenance import Assumption


@dataclass(frozen=True, eq=False)
class Weather:
    """How often each class of weather blows from each direction, by day and by night."""

    classes: tuple[Air, ...]
    from_deg: Floats
    """Middle of each sector: where the wind comes from, clockwise from true north."""
    sector_deg: float
    """The wind is spread evenly over a sector this wide; 0 for one exact wind."""
    probability: Floats
    """Shape (period, class, sector). Each period sums to 1."""
    warnings: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
