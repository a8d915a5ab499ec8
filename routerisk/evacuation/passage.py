"""When a cloud comes and goes, and whether leaving or sheltering gives the lower dose.

Where the release or the weather is open, each figure is the worst of the cases: the earliest
arrival, the latest departure and the highest dose.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from routerisk.arrays import Floats
from routerisk.evacuation import outline
from routerisk.evacuation.limits import Drift
from routerisk.evacuation.wind import Wind
from routerisk.footprint import MAX_REACH_M, disc, reach_m
from routerisk.geodesy import downwind_rad
from routerisk.physics.exposure import Exposure
from routerisk.provenance import Assumption

READY_S = 300.0
WALK_MS = 1.2
_WALK_S = np.concatenate([np.arange(0, 300, 15.0), np.geomspace(300, 7200, 28)])
_STEPS_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 480, 1440)
_MOST_CONTOURS = 4
_APART = 0.07

ASSUMPTIONS = (
    Assumption(
        "from the warning until people set out", READY_S / 60, "min", "assumption", "routerisk"
    ),
    Assumption(
        "speed of leaving, on foot across the wind", WALK_MS, "m/s", "assumption", "routerisk"
    ),
    Assumption(
        "end of sheltering", "once the air outside is cleaner", "", "assumption", "routerisk"
    ),
)


@dataclass(frozen=True)
class Passing:
    """The cloud at one spot. Times are from the accident; all is None if it never comes."""

    arrival_s: float | None = None
    departure_s: float | None = None
    dose_leaving: float | None = None
    """Toxic load, as a multiple of that of level 2. None if the cloud is not toxic."""
    dose_sheltering: float | None = None
    shelter_until_s: float | None = None
    """From then on the air outside is cleaner than that indoors."""

    @property
    def lower_dose(self) -> Literal["leave", "shelter"] | None:
        """Which is better. A near tie goes to sheltering, in which less can go wrong."""
        if self.dose_leaving is None or self.dose_sheltering is None:
            return None
        return "leave" if self.dose_leaving < 0.95 * self.dose_sheltering else "shelter"

    @property
    def shelter_is_enough(self) -> bool | None:
        """Whether those who shelter stay below lasting harm, even if leaving gives less."""
        return None if self.dose_sheltering is None else self.dose_sheltering < 1


@dataclass(frozen=True, eq=False)
class Contour:
    """Where the cloud arrives, or has gone, at one time after the accident."""

    kind: Literal["arrival", "departure"]
    minutes: float
    distance_m: float
    line: BaseGeometry


@dataclass(frozen=True, eq=False)
class Passage:
    """The clouds that an accident may give off."""

    drifts: Sequence[Drift]
    wind: Wind
    warning_s: float

    def at(self, distance_m: Floats, off_wind_rad: Floats, ready_s: Floats) -> list[Passing]:
        """The cloud at some spots, with the wind turned toward each as far as it may wander."""
        found = np.full((5, len(distance_m)), np.nan)
        for drift in self.drifts if len(distance_m) else ():
            wander_rad = np.radians(self.wind.wander_deg(drift.air))
            spot = distance_m * np.exp(1j * np.maximum(np.abs(off_wind_rad) - wander_rad, 0))
            outdoors = drift.cloud.exposure(spot.real, spot.imag)
            gone_s = outdoors.departure_s(drift.edge_mg_m3)
            found[0] = np.fmin(found[0], outdoors.arrival_s(drift.edge_mg_m3))
            found[1] = np.fmax(found[1], gone_s)
            if drift.levels_mg_m3 and (comes := ~np.isnan(gone_s)).any():
                reached = Exposure(outdoors.times_s, outdoors.mg_m3[:, comes])
                doses = _doses(drift, spot[comes], reached, self.warning_s + ready_s[comes])
                found[2:, comes] = np.fmax(found[2:, comes], doses)
        return [Passing(*(None if np.isnan(v) else v for v in row)) for row in found.T.tolist()]

    def downwind(self) -> list[tuple[float, Passing]]:
        """The cloud at round distances straight downwind, as far as it goes."""
        farthest_m = max((reach_m(shape) for shape in self._grounds()), default=0.0)
        rungs = np.array([50.0, 100, 200, 500, 1000, 2000, 3000, 5000, 7000, MAX_REACH_M])
        distance_m = rungs[rungs <= 1.001 * farthest_m][-7:]
        passings = self.at(distance_m, 0 * distance_m, np.full(len(distance_m), READY_S))
        rows = zip(distance_m.tolist(), passings, strict=True)
        return [(metres, passing) for metres, passing in rows if passing.arrival_s is not None]

    def contours_m(self) -> Iterator[Contour]:
        """Arcs across the cloud's ground, in metres east and north."""
        radii = outline.circle(0)
        for drift, ground in zip(self.drifts, self._grounds(), strict=True):
            turned = outline.wandered(outline.radii_m(ground), self.wind.wander_deg(drift.air))
            radii = np.maximum(radii, turned)
        if not radii.any():
            return
        ground = outline.polygon(radii, float(downwind_rad(self.wind.from_deg or 0)))
        x_m = np.linspace(0.02, 0.98, 193) * radii.max()
        exposures = [(drift.cloud.exposure(x_m), drift.edge_mg_m3) for drift in self.drifts]
        curves: dict[Literal["arrival", "departure"], Floats] = {
            "arrival": np.fmin.reduce([each.arrival_s(edge) for each, edge in exposures]),
            "departure": np.fmax.reduce([each.departure_s(edge) for each, edge in exposures]),
        }
        for kind, times_s in curves.items():
            for minutes, metres in _crossings(x_m, times_s / 60):
                arc = shapely.line_merge(disc(metres).exterior.intersection(ground))
                if not arc.is_empty:
                    yield Contour(kind, minutes, metres, arc)

    def _grounds(self) -> list[BaseGeometry]:
        return [drift.cloud.contour(drift.edge_mg_m3) for drift in self.drifts]


def _doses(
    drift: Drift, spots: NDArray[np.complex128], outdoors: Exposure, ready_s: Floats
) -> Floats:
    """For each spot (x + iy): the dose on leaving, that on sheltering, and when sheltering ends.

    Both people wait indoors and then walk out across the wind: one as soon as possible, and the
    other only when the air outside has become the cleaner.
    """
    assert drift.levels_mg_m3 and drift.substance.toxic_probit
    n, times_s = drift.substance.toxic_probit.n, outdoors.times_s
    indoors = outdoors.indoors()
    from_end = (outdoors.mg_m3 > indoors.mg_m3)[::-1].argmax(axis=0)
    cleaner_s = np.maximum(times_s[::-1][np.maximum(from_end - 1, 0)], ready_s)

    def load(starts_s: Floats) -> Floats:
        loads = np.zeros(len(spots))
        for k, (spot, start_s) in enumerate(zip(spots, starts_s, strict=True)):
            waiting = Exposure(times_s, indoors.mg_m3[:, k]).load(n, end_s=start_s)
            path = drift.cloud.history(spot.real, spot.imag + WALK_MS * _WALK_S, start_s + _WALK_S)
            loads[k] = waiting + np.trapezoid(path.diagonal().astype(float) ** n, _WALK_S / 60)
        return loads

    level_2 = drift.levels_mg_m3[1] ** n * drift.levels_minutes
    return np.array([load(ready_s) / level_2, load(cleaner_s) / level_2, cleaner_s])


def _crossings(x_m: Floats, minutes: Floats) -> Iterator[tuple[float, float]]:
    """A few round times that a curve passes, and where; far enough apart to be drawn."""
    if np.isnan(minutes).all():
        return
    first, last = np.nanmin(minutes), np.nanmax(minutes)
    step = next((s for s in _STEPS_MINUTES if last // s - first // s <= _MOST_CONTOURS), 1440)
    count = minutes // step
    drawn_m, levels = 0.0, set()
    # A greater step is the edge of one case's cloud, and no front.
    for k in np.flatnonzero((np.abs(np.diff(count)) == 1) & (np.abs(np.diff(minutes)) < step)):
        level = step * max(count[k], count[k + 1])
        share = (level - minutes[k]) / (minutes[k + 1] - minutes[k])
        metres = float(x_m[k] + share * (x_m[k + 1] - x_m[k]))
        if metres - drawn_m >= _APART * x_m[-1] and level not in levels:
            drawn_m = metres
            levels.add(level)
            yield float(level), metres
