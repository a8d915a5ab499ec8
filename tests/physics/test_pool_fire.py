import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routerisk.physics import pool_fire
from routerisk.physics.pool_fire import Flame, view_factor


def gost_view_factor(diameter, height, x):
    """The standard's closed form."""
    h, s = 2 * height / diameter, 2 * x / diameter
    a, b = (h**2 + s**2 + 1) / (2 * s), (1 + s**2) / (2 * s)

    def t(k):
        return np.arctan(np.sqrt((k + 1) * (s - 1) / ((k - 1) * (s + 1)))) / np.sqrt(k**2 - 1)

    vertical = np.arctan(h / np.sqrt(s**2 - 1)) / s
    vertical -= h / s * (np.arctan(np.sqrt((s - 1) / (s + 1))) - a * t(a))
    return np.hypot(vertical, (b - 1 / s) * t(b) - (a - 1 / s) * t(a)) / np.pi


def summed_view_factor(flame, x, y):
    """Add up small patches of the flame's side."""
    angle, up = np.meshgrid((np.arange(400) + 0.5) * np.pi / 200, (np.arange(200) + 0.5) / 200)
    tilt, r, zero = np.radians(flame.tilt_deg), flame.diameter_m / 2, 0 * angle
    axis = flame.length_m * np.array([np.sin(tilt), 0, np.cos(tilt)])
    ray = r * np.dstack([np.cos(angle), np.sin(angle), zero]) + up[..., None] * axis - (x, y, 0)
    patch = np.cross(r * np.dstack([-np.sin(angle), np.cos(angle), zero]), axis) * np.pi / 200**2
    seen = np.maximum(-(patch * ray).sum(-1), 0) / (np.pi * (ray**2).sum(-1) ** 2)
    return np.linalg.norm((seen[..., None] * ray).sum((0, 1)))


@given(st.floats(2, 200), st.floats(0.1, 4), st.floats(1.01, 40), st.floats(0, 6.3))
def test_an_upright_flame_follows_gost_from_every_side(diameter, slender, radii, angle):
    r = radii * diameter / 2
    ours = view_factor(Flame(diameter, slender * diameter), r * np.cos(angle), r * np.sin(angle))
    assert ours == pytest.approx(gost_view_factor(diameter, slender * diameter, r), rel=5e-3)


@pytest.mark.parametrize("spot", [(60, 0), (20, 0), (-25, 0), (10, 30), (30, -18)])
def test_a_tilted_flame_agrees_with_a_sum_over_its_surface(spot):
    flame = Flame(20, 35, 55)
    assert view_factor(flame, *spot) == pytest.approx(summed_view_factor(flame, *spot), rel=5e-3)


def test_the_yellow_books_tilted_pool():
    flame = pool_fire.tilted_flame(
        42.445, 0.085, 5, air_density_kg_m3=1.2243, air_viscosity_m2_s=7.5133e-6
    )
    assert 66.5 * 0.7147 * view_factor(flame, 100) == pytest.approx(4.581, rel=0.02)


@pytest.mark.parametrize(("spilled_m3", "published"), [(31.05, 5835), (24.49, 4850)])
def test_the_lpg_papers_fluxes_at_100_m(spilled_m3, published):
    flame = pool_fire.upright_flame(pool_fire.pool_diameter_m(spilled_m3 / 0.03), 0.1)
    assert pool_fire.pool_flux_w_m2(flame, 100e3, 100) == pytest.approx(published, rel=0.02)


def test_a_calm_leaves_the_flame_upright():
    assert pool_fire.tilted_flame(20, 0.06, 0).tilt_deg == 0


@given(st.floats(3, 100), st.floats(0, 20))
def test_flux_falls_with_distance_and_is_greater_downwind(diameter, wind):
    flame, x = pool_fire.tilted_flame(diameter, 0.06, wind), np.geomspace(0.5, 1e4, 300)
    ahead, behind = (pool_fire.pool_flux_w_m2(flame, 40e3, sign * x) for sign in (1, -1))
    assert (np.diff(ahead) <= 1e-6).all() and (np.diff(behind) <= 1e-6).all()
    assert (ahead >= behind * (1 - 1e-9)).all() and ahead.max() <= 40e3
