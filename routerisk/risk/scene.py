"""The surroundings of an accident."""

from dataclasses import dataclass
from typing import Self

from routerisk.cargo import Catalogue
from routerisk.clock import Clock
from routerisk.population import Population, load_population
from routerisk.study import Study
from routerisk.weather import Weather, load_weather


@dataclass(frozen=True, eq=False)
class Scene:
    """A study with its people, weather and cargoes read in."""

    study: Study
    population: Population
    weather: Weather
    catalogue: Catalogue
    scheduler: str | None = None
    """Address of a Dask scheduler to count on, in place of this machine's cores."""

    @classmethod
    def load(cls, study: Study, scheduler: str | None = None) -> Self:
        """Read the files that a study names, all but its railway."""
        catalogue = Catalogue(study.cargo, study.models, source=study.path)
        return cls(study, load_population(study), load_weather(study), catalogue, scheduler)

    @property
    def clock(self) -> Clock:
        """The study's clock."""
        return self.study.clock
