"""Small worlds for tests: lines, rasters and studies, made without the product's own code."""

import json

import numpy as np
import rasterio
from pyproj import Geod, Transformer

GEOD = Geod(ellps="WGS84")
HOME = (5.0, 52.0)

MY_GAS = """
[cargo.my-gas]
[[cargo.my-gas.outcome]]
probability = 0.1
radius_m = 300
lethality = 0.5
"""


def at(east_m, north_m, home=HOME):
    """Longitude and latitude so many metres from home."""
    azimuth, metres = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
    lon, lat, _ = GEOD.fwd(home[0] + 0 * metres, home[1] + 0 * metres, azimuth, metres)
    return lon, lat


def place(east_m, north_m, home=HOME):
    """The same position as a study writes it."""
    lon, lat = at(east_m, north_m, home)
    return f"{{ lat = {lat:.8f}, lon = {lon:.8f} }}"


def write_lines(path, lines, properties=None, home=HOME):
    """GeoJSON of lines, each a list of (east, north) in metres from home."""
    features = [
        {
            "type": "Feature",
            "properties": properties[number] if properties else {},
            "geometry": {"type": "LineString", "coordinates": [at(*xy, home) for xy in line]},
        }
        for number, line in enumerate(lines)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_people(path, per_km2, bounds_m, cell_m=100, home=HOME):
    """Counts in EPSG:3035 over (west, south, east, north), in grid metres from home.

    ``per_km2`` is a number, or a function of the cells' true metres east and north of home.
    """
    x0, y0 = Transformer.from_crs(4326, 3035, always_xy=True).transform(*home)
    west, south, east, north = bounds_m
    x, y = np.meshgrid(
        np.arange(west + cell_m / 2, east, cell_m), np.arange(north - cell_m / 2, south, -cell_m)
    )
    if callable(per_km2):
        lon, lat = Transformer.from_crs(3035, 4326, always_xy=True).transform(x + x0, y + y0)
        azimuth, _, metres = GEOD.inv(np.full_like(x, home[0]), np.full_like(x, home[1]), lon, lat)
        angle = np.radians(azimuth)
        per_km2 = per_km2(metres * np.sin(angle), metres * np.cos(angle))
    counts = np.broadcast_to(per_km2 * cell_m**2 / 1e6, x.shape).astype("float32")
    transform = rasterio.Affine(cell_m, 0, x0 + west, 0, -cell_m, y0 + north)
    with rasterio.open(
        path, "w", "GTiff", x.shape[1], x.shape[0], 1, "EPSG:3035", transform, "float32"
    ) as raster:
        raster.write(counts, 1)
    return path


def paper_case(folder, extra="", length_m=100_000):
    """Straight track through 1,000 people/km2, whose risk has a closed form."""
    write_lines(folder / "rail.geojson", [[(0, 0), (0, length_m)]])
    write_people(folder / "people.tif", 1000, (-15_000, -15_000, 25_000, length_m + 15_000))
    study = folder / "study.toml"
    study.write_text(f"""
[network]
source = "rail.geojson"
[population]
raster = "people.tif"
[frequency]
per_wagon_km = 1e-8
{MY_GAS}
[[train]]
name = "K1"
from = {place(0, 0)}
to = {place(0, length_m)}
wagons = {{ my-gas = 10 }}
per_year = 100
depart = "2026-03-02T08:00"
{extra}
""")
    return study
