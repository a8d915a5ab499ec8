"""A study's population, from its files."""

from routerisk.population.model import Population
from routerisk.population.places import Places
from routerisk.population.rasters import grid_of, read_headers
from routerisk.study import Study


def load_population(study: Study) -> Population:
    """Open and check the maps and places that a study names."""
    spec = study.population
    keys = [
        (spec.raster or spec.day, spec.band or spec.day_band),
        (spec.raster or spec.night, spec.band or spec.night_band),
    ]
    grids = {
        key: grid_of(
            read_headers(*key, spec.nodata),
            per_km2=spec.units == "per_km2",
            nodata_is_empty=spec.nodata_means == "empty",
        )
        for key in dict.fromkeys(keys)
    }
    day, night = (grids[key] for key in keys)
    places = Places.of(spec.place, study.clock, indoors=spec.indoors_day)
    return Population(
        (day, night), places, study.clock, spec.presence, day.cell_m, spec.credit, (), ()
    )
