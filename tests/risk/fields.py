"""Scenes and accidents built directly, and a slow, plain way to the risk at a spot."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from routerisk.cargo import Outcome
from routerisk.footprint import Air, Footprint
from routerisk.risk.accidents import Accidents
from routerisk.risk.scene import Scene
from routerisk.study import load_study
from routerisk.weather import Weather
from tests.builders import GEOD, HOME, at, place, write_lines, write_people

NOON_S = 1_772_452_800.0  # Monday 2026-03-02 12:00 UTC
MIDNIGHT_S = NOON_S + 43_200


def scene_in(folder, *, weather=None, population='raster = "people.tif"', extra=""):
    """A scene with 1,000 people/km2 for 8 km around home, unless people.tif is there already."""
    if not (folder / "people.tif").exists():
        write_people(folder / "people.tif", 1000, (-8000, -8000, 8000, 8000))
    write_lines(folder / "rail.geojson", [[(0, 0), (0, 1000)]])
    (folder / "study.toml").write_text(f"""
[network]
source = "rail.geojson"
[[train]]
name = "unused"
from = {place(0, 0)}
to = {place(0, 1000)}
wagons = {{ propane = 1 }}
[population]
{population}
{extra}
""")
    scene = Scene.load(load_study(folder / "study.toml"))
    return replace(scene, weather=weather) if weather else scene


def winds(from_deg, day, night=None, sector_deg=0):
    """One class of weather from these directions."""
    probability = np.array([[day], [night or day]], float)
    return Weather((Air("D", 5),), np.array(from_deg, float), sector_deg, probability)


def outcome(zone, lethality=1.0, indoors=None):
    footprint = Footprint.uniform(zone, lethality, lethality if indoors is None else indoors)
    return Outcome("my-gas", "zone", 1, 1, lambda air: footprint)


def track(corners_m, piece_m=100, home=HOME):
    """Positions along a line of (east, north) corners, at most so far apart."""
    corners = np.array(corners_m, float) @ (1, 1j)
    parts = [
        np.linspace(a, b, int(np.ceil(abs(b - a) / piece_m)) + 1)[1:] for a, b in pairwise(corners)
    ]
    spots = np.concatenate([corners[:1], *parts])
    return spots_at(spots.real, spots.imag, home)


def spots_at(east_m, north_m, home=HOME):
    east, north = np.broadcast_arrays(np.array(east_m, float), np.array(north_m, float))
    return np.stack(at(east, north, [np.full(east.shape, part) for part in home]), axis=-1)


def along(line, outcomes, per_km, time_s=NOON_S):
    """Accidents along a line; ``per_km`` is a year, by outcome or by (piece, outcome)."""
    km = GEOD.inv(*line[:-1].T, *line[1:].T)[2] / 1000
    per_year = km[:, None] * np.broadcast_to(per_km, (len(km), len(outcomes)))
    return Accidents(line[:-1], line[1:], time_s + 0 * km, tuple(outcomes), per_year)


def standing(lonlat, outcomes, per_year, times_s=(NOON_S,)):
    spots = np.tile(lonlat, (len(times_s), 1))
    rates = np.broadcast_to(per_year, (len(times_s), len(outcomes)))
    return Accidents(spots, spots, np.array(times_s), tuple(outcomes), rates)


def plain_risk(scene, every, spot, *, steps=100):
    """Sum over many accident positions and wind directions, asking the footprints themselves."""
    weather, total = scene.weather, 0.0
    within = (np.arange(steps) * 0.618034 % 1 - 0.5) * weather.sector_deg
    share = (np.arange(steps)[:, None, None] + 0.5) / steps
    for accidents in every:
        lon, lat = np.moveaxis(accidents.start + share * (accidents.end - accidents.start), -1, 0)
        azimuth, _, metres = GEOD.inv(lon, lat, 0 * lon + spot[0], 0 * lat + spot[1])
        periods = scene.clock.period(accidents.time_s)
        for index, sector in np.argwhere(weather.probability.any(axis=0)):
            off = np.radians(azimuth - weather.from_deg[sector] - 180 - within[:, None])
            for each, per_year in zip(accidents.outcomes, accidents.per_year.T, strict=True):
                death = each.footprint(weather.classes[index]).death
                near, chance = metres <= death.reach_m, np.zeros(metres.shape)
                chance[near] = death.at((metres * np.cos(off))[near], -(metres * np.sin(off))[near])
                chance = chance.mean(axis=0)
                total += chance @ (per_year * weather.probability[periods, index, sector])
    return total
