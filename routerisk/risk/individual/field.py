"""Individual risk around trains and sites."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from routerisk.arrays import Floats
from routerisk.risk.accidents import Accidents
from routerisk.risk.individual import sources
from routerisk.risk.scene import Scene

if TYPE_CHECKING:
    from routerisk.risk.individual.farthest import Search
    from routerisk.risk.individual.integral import Integral


class RiskField:
    """The yearly chance of death for an unprotected person who stays outdoors at one spot.

    Nothing is computed until it is asked for.
    """

    def __init__(self, scene: Scene, accidents: Sequence[Accidents]) -> None:
        self.scene, self.accidents = scene, tuple(accidents)

    def at(self, lonlat: ArrayLike) -> Floats:
        """The risk at positions of shape (..., 2)."""
        spots = np.asarray(lonlat, dtype=float)
        return self._integral.at(spots.reshape(-1, 2))[0].reshape(spots.shape[:-1])

    def reach_m(self, level: float) -> float:
        """The farthest from any track or site that the risk reaches ``level``; 0 if never."""
        return round(self._search.farthest_m(level), 1)

    @cached_property
    def _integral(self) -> "Integral":
        from routerisk.risk.individual.integral import Integral

        return Integral(sources.individual(self.scene, self.accidents))

    @cached_property
    def _search(self) -> "Search":
        from routerisk.risk.individual.farthest import Search

        return Search(self._integral)
