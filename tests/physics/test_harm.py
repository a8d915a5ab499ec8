import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from routerisk.physics import harm


def test_the_normal_distribution_holds_in_its_tails():
    z = np.linspace(-30, 8, 77)
    assert harm.normal_cdf(z) == pytest.approx(ndtr(z), rel=1e-9, abs=0)


def test_the_phosphorus_papers_table():
    death = harm.heat_death([18e3, 12e3, 10e3, 8.4e3], 65, probit="eisenberg")
    assert np.abs(np.log(death / [0.71, 0.29, 0.10, 0.03])).max() < np.log(1.3)
    assert harm.pain_time_s([7e3, 2.9e3, 400]) == pytest.approx([8, 27, 390], rel=0.08)


@given(st.floats(0, 1e5), st.floats(1, 100))
def test_more_heat_never_kills_fewer(flux, seconds):
    death = harm.heat_death(flux, seconds)
    assert harm.heat_death(flux, seconds, probit="eisenberg") <= death
    assert death <= min(harm.heat_death(2 * flux, seconds), harm.heat_death(flux, 2 * seconds))


def test_only_half_an_hour_of_poison_counts():
    chlorine = harm.ToxicProbit(-6.35, 0.5, 2.75)
    assert chlorine.chance(900, 600) < chlorine.chance(900, 1800) == chlorine.chance(900, 7200)


def test_the_dose_of_an_escape_from_a_point_source():
    x = np.linspace(20, 200, 5000)
    dose = harm.escape_dose_j_m2(x, 4e7 / x**2)
    assert dose[0] == pytest.approx(3.5 * 1e5 + 4e7 * (1 / 20 - 1 / 100) / 5, rel=1e-3)
