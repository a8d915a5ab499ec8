"""The whole chain against the Dutch legal distances.

Annex II of the Regeling basisnet gives, for each stretch of railway, the wagons a year by category
and the distances to three levels of individual risk, computed with the regulator's RBM II.
"""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, cast

import numpy as np

from routerisk.cargo import Catalogue
from routerisk.risk import frequency
from routerisk.risk.accidents import Accidents
from routerisk.risk.individual import RiskField
from routerisk.risk.scene import Scene
from routerisk.study import Study
from routerisk.weather import default_rose

if TYPE_CHECKING:
    from routerisk.population import Population

LEVELS = (1e-6, 1e-7, 1e-8)
CATEGORIES = ("A", "B2", "B3", "C3", "D3", "D4")
WITHIN_M, WITHIN_FACTOR = 10.0, 1.5

_KM_DEG = 1 / 111.319490793  # of longitude, on the equator
_LINE_KM = 12
_TRAFFIC = {12 * 3600.0: 1 / 3, 0.0: 2 / 3}  # by the time of day: a third runs by day


@dataclass(frozen=True)
class Stretch:
    """One row of the annex."""

    wagons: tuple[float, ...]
    """A year, by `CATEGORIES`."""
    hot_bleve_ratios: tuple[float, float]
    """Of A and B2."""
    switches: bool
    legal_m: tuple[float, ...]
    """To each of `LEVELS`; 1 stands for 0."""


def stretches() -> tuple[Stretch, ...]:
    """The rows that the package carries."""
    text = files(__package__).joinpath("reference", "basisnet.csv").read_text(encoding="utf-8")
    return tuple(
        Stretch(
            tuple(float(row[category]) for category in CATEGORIES),
            (float(row["hot_cold_bleve_A"]), float(row["hot_cold_bleve_B2"])),
            row["switches"] == "1",
            tuple(float(row[f"d_1e-{power}_m"]) for power in (6, 7, 8)),
        )
        for row in csv.DictReader(text.splitlines())
    )


@cache
def computed_m(stretch: Stretch) -> tuple[float, ...]:
    """Our distances to `LEVELS` beside a straight line, above 40 km/h and in the default rose."""
    ratios = zip(("hart-a", "hart-b2"), stretch.hot_bleve_ratios, strict=True)
    cargo = {name: {"hot_bleve_ratio": ratio} for name, ratio in ratios}
    study = Study.model_validate({"population": {"raster": "unused"}, "cargo": cargo})
    # Individual risk is the same whoever lives there.
    scene = Scene(study, cast("Population", None), default_rose(), Catalogue(study.cargo))
    wagons = {f"hart-{name}": n for name, n in zip(CATEGORIES, stretch.wagons, strict=True)}
    outcomes, chances = scene.chances(wagons, np.ones(_LINE_KM, dtype=bool))
    per_km = float(frequency.FAST.value) + stretch.switches * float(frequency.SWITCH.value)
    posts = np.c_[np.arange(_LINE_KM + 1) * _KM_DEG, np.zeros(_LINE_KM + 1)]
    accidents = [
        Accidents(
            posts[:-1], posts[1:], np.full(_LINE_KM, at_s), outcomes, share * per_km * chances
        )
        for at_s, share in _TRAFFIC.items()
    ]
    field = RiskField(scene, accidents)
    return tuple(field.reach_m(level) for level in LEVELS)


def agrees(legal_m: float, ours_m: float) -> bool | None:
    """Whether two distances are within 10 m or a factor of 1.5; None if both stand for 0.

    >>> agrees(1, 0), agrees(8, 17), agrees(100, 149), agrees(100, 151)
    (None, True, True, False)
    """
    near_m, far_m = sorted((legal_m, ours_m))
    if far_m <= 1:
        return None
    return far_m - near_m <= WITHIN_M or far_m <= WITHIN_FACTOR * near_m


def pairs() -> list[tuple[float, float, float]]:
    """Level, legal distance and ours, wherever either is more than 1 m."""
    return [
        pair
        for stretch in stretches()
        for pair in zip(LEVELS, stretch.legal_m, computed_m(stretch), strict=True)
        if agrees(*pair[1:]) is not None
    ]
