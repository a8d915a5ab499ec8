"""The whole study."""

from pathlib import Path

from pydantic import Field, PrivateAttr

from routerisk.clock import Clock
from routerisk.study.base import Section
from routerisk.study.cargo import CargoSpec, ModelsSpec
from routerisk.study.network import NetworkSpec
from routerisk.study.planning import OptimiseSpec
from routerisk.study.population import PopulationSpec
from routerisk.study.risk import CriteriaSpec, FrequencySpec, MapsSpec
from routerisk.study.sites import SiteSpec
from routerisk.study.trains import TrainSpec
from routerisk.study.weather import WeatherSpec


class Study(Section):
    """A railway, its neighbours and its trains."""

    title: str | None = None
    """Heads the report. Default: the file's name."""
    timezone: str = "UTC"
    """The zone of every time without an offset, such as ``Europe/Amsterdam``."""
    network: NetworkSpec | None = None
    population: PopulationSpec
    weather: WeatherSpec = WeatherSpec()
    frequency: FrequencySpec = FrequencySpec()
    maps: MapsSpec = MapsSpec()
    criteria: CriteriaSpec = CriteriaSpec()
    models: ModelsSpec = ModelsSpec()
    cargo: dict[str, CargoSpec] = Field(default_factory=dict)
    trains: tuple[TrainSpec, ...] = Field(default=(), alias="train")
    sites: tuple[SiteSpec, ...] = Field(default=(), alias="site")
    optimise: OptimiseSpec = OptimiseSpec()

    _path: Path = PrivateAttr(default=Path("study.toml"))

    @property
    def path(self) -> Path:
        """The file that the study was read from."""
        return self._path

    @property
    def clock(self) -> Clock:
        """The study's time zone and day hours."""
        return Clock(self.timezone, self.population.day_hours)
