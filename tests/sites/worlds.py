"""Studies of sites on an even population."""

import routerisk
from tests.builders import MY_GAS, place, write_people

ONE_WIND = '[weather]\nwind_from_deg = 270\nwind_speed_ms = 5\nstability = "D"\n'


def site(name, keys, east_m=0, north_m=0):
    return f'[[site]]\nname = "{name}"\nat = {place(east_m, north_m)}\n{keys}\n'


def building(name, keys, east_m, north_m=0):
    return f'[[building]]\nname = "{name}"\nat = {place(east_m, north_m)}\n{keys}\n'


def study(folder, *parts, per_km2=1000, people=""):
    write_people(folder / "people.tif", per_km2, (-4000, -4000, 4000, 4000))
    path = folder / "study.toml"
    path.write_text(f'[population]\nraster = "people.tif"\n{people}\n{MY_GAS}\n' + "\n".join(parts))
    return path


def assess(folder, *parts, **options):
    return routerisk.assess(study(folder, *parts, **options)).to_dict()


def by_name(rows):
    return {row["name"]: row for row in rows}


DEPOT = site("Depot", 'cargo = "my-gas"\naccidents_per_year = 1e-3')
OIL = 'cargo = "fuel-oil"\nvolume_m3 = 20_000'
