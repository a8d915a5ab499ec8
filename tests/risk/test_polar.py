import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from routerisk.footprint import Air, disc, ellipse
from routerisk.risk import polar
from routerisk.weather import Weather

EDGES = np.array([0, 10, 35, 80, 200, 450.0])


def wedge(ring, sector, sectors):
    angle = np.linspace(sector, sector + 1, 400) * 2 * np.pi / sectors
    arc = np.column_stack([np.cos(angle), np.sin(angle)])
    return shapely.make_valid(shapely.Polygon([*arc * EDGES[ring], *arc[::-1] * EDGES[ring + 1]]))


@pytest.mark.parametrize(
    "shape",
    [
        ellipse(400, 90),
        disc(600),
        disc(300).difference(disc(60, 20)),
        shapely.box(-150, 20, 700, 90),
        shapely.box(0, 0, 100, 100),
        shapely.MultiPolygon([disc(30, 100), shapely.box(-300, -300, -100, -50)]),
    ],
)
def test_cover_equals_shapely_intersections(shape):
    wedges = np.array([[wedge(ring, k, 12) for k in range(12)] for ring in range(5)])
    expected = shapely.area(shapely.intersection(wedges, shape)) / shapely.area(wedges)
    assert polar.cover(shape, EDGES, 12) == pytest.approx(expected, abs=1e-4)


@given(st.floats(1, 440), st.floats(0.02, 1), st.floats(0, 360))
def test_cover_conserves_area(length, slimness, angle):
    shape = shapely.affinity.rotate(ellipse(length, length * slimness), angle, (0, 0))
    area = polar.cover(shape, EDGES, 72).mean(axis=1) @ (np.pi * np.diff(EDGES**2))
    assert area == pytest.approx(shape.area, rel=1e-6)


def test_an_empty_shape_covers_nothing():
    assert not polar.cover(shapely.Polygon(), EDGES, 12).any()


def one_class(from_deg, sector_deg):
    probability = np.full((2, 1, len(from_deg)), 1 / len(from_deg))
    return Weather((Air("D", 5),), np.array(from_deg, float), sector_deg, probability)


def test_a_north_wind_blows_south():
    assert polar.spread(one_class([0], 0), 0, 0, 4).tolist() == [0, 0, 0, 1]


def test_a_sector_is_spread_evenly_across_the_wrap():
    spread = polar.spread(one_class([270], 30), 0, 0, 36)
    assert spread[[35, 0, 1]] == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("sectors", [1, 8, 12, 16])
def test_an_even_rose_is_even_on_any_grid(sectors):
    weather = one_class(np.arange(sectors) * 360 / sectors, 360 / sectors)
    assert polar.spread(weather, 1, 0, 36) == pytest.approx(np.full(36, 1 / 36))
