from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from routerisk.cargo import Catalogue
from routerisk.physics import blast


@pytest.mark.parametrize(
    ("name", "density", "at_10_m", "at_100_m"),
    [
        ("pentane", 645, 1008.8, 12.2),
        ("butane", 601, 867.6, 11.3),
        ("isobutane", 581, 829.1, 10.9),
        ("propylene", 610, 759.4, 10.5),
        ("propane", 528, 690.9, 9.9),
    ],
)
def test_the_five_gases_of_pavliuk_and_ferents(name, density, at_10_m, at_100_m):
    gas = Catalogue().find(name).substance
    hot_k = gas.saturation_temperature_k(2e6)
    reduced = blast.bleve_reduced_mass_kg(200 * 0.64 * density, hot_k, gas.boiling_point_k)
    kpa = blast.overpressure_pa(reduced, [10, 100]) / 1000
    assert kpa == pytest.approx([at_10_m, at_100_m], rel=0.02)
    assert blast.bleve_criterion(gas, hot_k) >= blast.BLEVE_THRESHOLD
    assert blast.bleve_criterion(replace(gas, boiling_point_k=hot_k + 1), hot_k) == 0


def test_gosts_cloud_explosion():
    reduced = blast.cloud_reduced_mass_kg(2.54e5, 46e6)
    assert blast.overpressure_pa(reduced, 500) == pytest.approx(16.2e3, rel=0.06)


@given(st.floats(1e-3, 1e8), st.floats(1e3, 1e6))
def test_the_radius_inverts_the_pressure(reduced, level):
    radius = blast.blast_radius_m(reduced, level)
    assert blast.overpressure_pa(reduced, radius) == pytest.approx(level)
    assert blast.overpressure_pa(reduced, 1.01 * radius) < level


def test_nothing_makes_no_blast():
    assert blast.blast_radius_m(0, 5e3) == 0


def test_flammable_zones_grow_as_the_cube_root_of_the_mass():
    gas = [blast.gas_flammable_radius_m(m, 1.8, 0.021) for m in (100, 800)]
    vapour = [blast.vapour_flammable_radius_m(m, 1.9, 0.036, 5.8e3) for m in (100, 800)]
    assert [gas[1] / gas[0], vapour[1] / vapour[0]] == pytest.approx([2, 2], rel=1e-3)
    brief = blast.vapour_flammable_radius_m(100, 1.9, 0.036, 5.8e3, evaporation_s=900)
    assert brief == pytest.approx(vapour[0] / 2)
