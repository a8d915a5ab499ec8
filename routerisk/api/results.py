"""What `assess` and `optimise` return."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routerisk.api.base import FORMAT, input_hashes, rounded, save_all, write_summary
from routerisk.output import records, text
from routerisk.risk.results import Risk

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure
    from networkx import MultiDiGraph

    from routerisk.planning import Plan


class Assessment:
    """The risk of one plan. Made by `assess`, and by `optimise` for each of its two plans."""

    def __init__(self, risk: Risk, warnings: Sequence[str] = ()) -> None:
        self._risk = risk
        self.warnings = tuple(dict.fromkeys((*risk.warnings, *warnings)))
        """What to know before trusting the figures."""

    @property
    def expected_fatalities_per_year(self) -> float:
        """Of all trains and sites."""
        return self._risk.expected_fatalities_per_year

    @property
    def exposure_person_km_per_year(self) -> float:
        """Of all trains and trips."""
        return self._risk.exposure_person_km_per_year

    @property
    def fn(self) -> list[tuple[int, float]]:
        """Pairs (N, F): the yearly frequency of N deaths or more."""
        return self._risk.fn.pairs()

    @property
    def routes(self) -> "GeoDataFrame":
        """A line and the figures for each train."""
        return self._by_train([train.line for train in self._risk.trains])

    @property
    def zones(self) -> "GeoDataFrame":
        """For each train, the ground that its zone can reach."""
        return self._by_train([train.zone for train in self._risk.trains])

    @property
    def segments(self) -> "GeoDataFrame":
        """Risk along the routes: a row for each train and section of track."""
        return self._risk.segments.copy()

    @property
    def graph(self) -> "MultiDiGraph | None":
        """The railway, as osmnx would hold it. None for a study without trains."""
        return self._risk.trains[0].run.network.base.graph if self._risk.trains else None

    def individual_risk(self, *, lat: float, lon: float) -> float:
        """The yearly chance of death for an unprotected person who stays outdoors there."""
        import numpy as np

        return float(self._risk.field.at(np.array([[lon, lat]], dtype=float))[0])

    def to_dict(self) -> dict[str, Any]:
        """The figures as ``--json`` prints them."""
        head = {"format": FORMAT, "warnings": list(self.warnings)}
        return head | dict(rounded(records.assessment(self._risk)))

    def summary(self) -> str:
        """The figures as a few lines of text."""
        return text.assessment(self._risk)

    def plot(self) -> "Figure":
        """A map of the routes beside the main charts."""
        from routerisk.output.figures import overview

        return overview(self._risk)

    def save(self, out: str | os.PathLike[str]) -> list[Path]:
        """Write the maps, tables and report into a folder, all or none, and return their paths."""
        return save_all(out, lambda folder: _write(folder, self, self))

    def __repr__(self) -> str:
        return self.summary()

    def _by_train(self, geometry: list[Any]) -> "GeoDataFrame":
        from geopandas import GeoDataFrame

        rows = [records.train(train) for train in self._risk.trains]
        return GeoDataFrame(rows, geometry=geometry, crs="EPSG:4326")


class Optimisation:
    """The best plan found, beside the plan as given. Made by `optimise`."""

    def __init__(self, baseline: Assessment, optimised: Assessment, plan: "Plan") -> None:
        self.baseline, self.optimised, self._plan = baseline, optimised, plan
        self.gap = plan.gap
        """The share by which the plan may lie above the best there is."""
        given = (
            f"In the plan as given: {w}" for w in baseline.warnings if w not in optimised.warnings
        )
        self.warnings = tuple(dict.fromkeys((*plan.warnings, *optimised.warnings, *given)))
        """What to know before trusting the figures."""

    def to_dict(self) -> dict[str, Any]:
        """The figures as ``--json`` prints them."""
        return {
            "format": FORMAT,
            "warnings": list(self.warnings),
            "baseline": self.baseline.to_dict(),
            "optimised": self.optimised.to_dict(),
            **rounded(records.plan(self._plan, self.baseline._risk.scene.clock)),
        }

    def summary(self) -> str:
        """The gain and its cost, as a few lines of text."""
        return text.optimisation(self.baseline._risk, self.optimised._risk, self._plan)

    def plot(self) -> "Figure":
        """A map of both plans' routes beside the main charts."""
        from routerisk.output.figures import overview

        return overview(self.optimised._risk, baseline=self.baseline._risk)

    def save(self, out: str | os.PathLike[str]) -> list[Path]:
        """Write the optimised plan's maps, tables and report, all or none."""
        return save_all(out, lambda folder: _write(folder, self, self.optimised))

    def __repr__(self) -> str:
        return self.summary()


def _write(folder: Path, result: Assessment | Optimisation, shown: Assessment) -> None:
    from dataclasses import replace

    from routerisk.output import geopackage, geotiff, report, timetable
    from routerisk.tables import write_csv

    risk = replace(shown._risk, warnings=result.warnings)
    baseline, plan = None, None
    if isinstance(result, Optimisation):
        baseline, plan = result.baseline._risk, result._plan
    study = risk.scene.study
    geotiff.write_maps(folder, risk)
    geopackage.write_risk(folder / "risk.gpkg", risk, baseline=baseline)
    timetable.write_timetable(folder / "timetable.csv", [t.run for t in risk.trains], study.clock)
    write_csv(folder / "fn.csv", ["deaths", "per_year"], rounded(risk.fn.pairs()))
    write_summary(folder, result.to_dict(), study, risk.assumptions)
    report.write_report(folder, risk, baseline=baseline, plan=plan, inputs=input_hashes(study))
