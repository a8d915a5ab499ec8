"""What an assessment finds. Geometries are in longitude and latitude."""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from shapely.geometry.base import BaseGeometry

from routerisk.arrays import Floats
from routerisk.network import Run
from routerisk.provenance import Assumption
from routerisk.risk.accidents import Accidents
from routerisk.risk.fn import FnCurve
from routerisk.risk.individual import RiskField
from routerisk.risk.scene import Scene
from routerisk.risk.societal import Societal

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, eq=False)
class TrainRisk:
    """One train on one route at one time."""

    run: Run
    name: str
    line: BaseGeometry
    length_km: float
    depart: datetime
    arrive: datetime
    reversals: int
    zone: BaseGeometry
    """All ground that the train's zone can reach."""
    people_exposed: float
    unknown_share: float
    """Share of ``zone`` that has no population data."""
    accidents: Accidents
    societal: Societal
    """Rows as in ``accidents``."""
    km: Floats
    """Shape (row,): distance along the route."""
    exposure: Floats
    """Shape (row,): person-km of one trip."""
    exposure_by_hour: Floats
    """Shape (24,): person-km if the same run left at each whole local hour of its day."""
    fatalities_by_hour: Floats
    """Shape (24,): the same for expected fatalities a year."""

    @property
    def exposure_person_km(self) -> float:
        """Exposure of one trip."""
        return float(self.exposure.sum())

    @property
    def expected_fatalities_per_year(self) -> float:
        """Over all of the year's trips."""
        return float(self.societal.deaths_per_year.sum())


@dataclass(frozen=True, eq=False)
class Kilometre:
    """One km of track with the societal risk of all the trains that use it."""

    line: BaseGeometry
    place: str
    """The nearest station, or the position, in words."""
    trains: tuple[str, ...]
    fn: FnCurve
    criterion_ratio: float
    """Greatest F N^2 from N = 10 over the criterion: above 1 the line is crossed."""
    expected_fatalities_per_year: float
    exposure_person_km_per_year: float


@dataclass(frozen=True, eq=False)
class Fixed:
    """Accidents at a fixed site, with the risk that they bring."""

    name: str
    accidents: Accidents
    societal: Societal

    @property
    def expected_fatalities_per_year(self) -> float:
        """Over all outcomes and hours."""
        return float(self.societal.deaths_per_year.sum())


@dataclass(frozen=True, eq=False)
class Risk:
    """The risk of one plan: its trains and the study's sites together."""

    scene: Scene
    trains: tuple[TrainRisk, ...]
    sites: tuple[Fixed, ...]
    fn: FnCurve
    hot_spots: tuple[Kilometre, ...]
    """Kilometres that don't overlap, worst first."""
    segments: "GeoDataFrame"
    """A row for each train and track section, in running order: ``train``, ``km_from``, ``km_to``,
    ``time`` (UTC), ``speed_kmh``, ``standing_minutes``, ``people_in_zone``, ``exposure_person_km``,
    ``expected_fatalities_per_year``, ``fatalities_per_km_year``, ``criterion_ratio``."""
    field: RiskField
    individual_risk_reach_m: dict[str, float]
    warnings: tuple[str, ...]
    assumptions: tuple[Assumption, ...]

    @property
    def exposure_person_km_per_year(self) -> float:
        """Of all trains and trips."""
        return sum((t.exposure_person_km * t.run.train.per_year for t in self.trains), 0.0)

    @property
    def expected_fatalities_per_year(self) -> float:
        """Of all trains and sites."""
        parts: list[TrainRisk | Fixed] = [*self.trains, *self.sites]
        return sum((part.expected_fatalities_per_year for part in parts), 0.0)
