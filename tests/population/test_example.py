import json
from pathlib import Path

import rasterio
import shapely
from pyproj import Transformer

from routerisk.population import load_population
from routerisk.study import load_study

DATA = Path(__file__).resolve().parents[2] / "data"


def test_the_example_is_small_labelled_and_covers_its_lines():
    study = load_study(DATA / "study.toml")
    population = load_population(study)
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 3e6
    assert population.warnings == ()
    assert "Illustrative" in population.credit
    features = json.loads((DATA / "rail.geojson").read_text("utf-8"))["features"]
    lines = shapely.MultiLineString([feature["geometry"]["coordinates"] for feature in features])
    for path in (*study.population.day, *study.population.night):
        with rasterio.open(path) as raster:
            assert "Illustrative" in raster.tags()["TIFFTAG_IMAGEDESCRIPTION"]
            move = Transformer.from_crs(4326, raster.crs, always_xy=True).transform
            covered = shapely.box(*raster.bounds).buffer(-10_000)
        assert covered.contains(shapely.transform(lines, move, interleaved=False))
