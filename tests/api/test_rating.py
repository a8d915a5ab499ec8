import numpy as np
import pyogrio
import pytest

import routerisk
from tests.builders import MY_GAS, at, write_lines, write_people

DISC_KM2 = np.pi * 0.3**2
BOUNDS = (-5000, -5000, 15_000, 25_000)


@pytest.fixture
def study(tmp_path):
    """Two lines, one through a town that is four times as full by day."""
    write_lines(tmp_path / "rail.geojson", [[(0, 0), (0, 20_000)], [(9000, 0), (9000, 20_000)]])
    for name, town in (("day", 4000), ("night", 1000)):

        def density(east, north, town=town):
            return np.where(np.hypot(east, north - 12_000) < 1500, town, 100.0)

        write_people(tmp_path / f"{name}.tif", density, BOUNDS)
    (tmp_path / "study.toml").write_text(
        '[network]\nsource = "rail.geojson"\n[population]\nday = "day.tif"\nnight = "night.tif"\n'
        + MY_GAS
    )
    return tmp_path / "study.toml"


def test_every_section_is_rated_and_the_town_is_the_hot_spot(study):
    rating = routerisk.rate(study, wagons_per_year={"my-gas": 1000})
    per_km = 2.77e-8 * 1000 * 0.1
    sections = rating.sections
    assert sections["length_km"].sum() == pytest.approx(40, rel=1e-3)
    assert sections["people_in_zone"].min() == pytest.approx(100 * DISC_KM2, rel=0.005)
    in_town = per_km * 0.5 * DISC_KM2 * (4000 / 3 + 1000 * 2 / 3)
    assert sections["fatalities_per_km_year"].max() == pytest.approx(in_town, rel=0.005)
    worst = rating.to_dict()["hot_spots"][0]
    assert (worst["lon"], worst["lat"]) == pytest.approx(at(0, 12_000), abs=0.008)
    assert worst["expected_fatalities_per_year"] == pytest.approx(in_town, rel=0.005)
    assert worst["criterion_ratio"] == pytest.approx(per_km / 3 * 565**2 / 1e-2, rel=0.005)


def test_the_files_hold_the_sections_and_hot_spots(study):
    rating = routerisk.rate(study, wagons_per_year={"my-gas": 1000}, hot_spots=3)
    written = {path.name: path for path in rating.save(study.parent / "out")}
    assert set(written) == {"rating.gpkg", "hot_spots.csv", "summary.json"}
    assert len(pyogrio.read_dataframe(written["rating.gpkg"], layer="sections")) == len(
        rating.sections
    )
    assert len(written["hot_spots.csv"].read_text().splitlines()) == 1 + 3


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "--wagons"),
        ({"wagons_per_year": {"my-gas": -1}}, "above 0"),
        ({"wagons_per_year": {"my-gas": 1}, "day_share": 33}, "0 to 1"),
    ],
)
def test_a_missing_or_impossible_traffic_is_refused(study, options, said):
    with pytest.raises(routerisk.InputError, match=said):
        routerisk.rate(study, **options)
