"""Where people are, and when: a map by day and by night, places, and passenger trains."""

from routerisk.population.cover import Cover
from routerisk.population.grid import Grid
from routerisk.population.load import load_population, staff_places
from routerisk.population.model import HeadCount, Population
from routerisk.population.places import Places

__all__ = ["Cover", "Grid", "HeadCount", "Places", "Population", "load_population", "staff_places"]
