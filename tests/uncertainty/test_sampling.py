"""Intervals against closed forms, and each input's swing against a study with it changed."""

import math

import numpy as np
import pytest
from pytest import approx

import routerisk
from routerisk.uncertainty.sampling import _compare
from tests.builders import paper_case
from tests.sites.detours import detour_study
from tests.sites.worlds import DEPOT, OIL, ONE_WIND, assess, by_name, site


def train(folder, wagons, extra, length_m=3000):
    path = paper_case(folder, ONE_WIND + extra, length_m)
    path.write_text(path.read_text().replace("my-gas = 10", wagons))
    return routerisk.assess(path).to_dict()


def deaths(found):
    return found["total"]["expected_fatalities_per_year"]


def test_one_lognormal_input_gives_its_own_interval(tmp_path):
    table = '[uncertainty]\nsamples = 50_000\nfactors = { "frequency.yards" = 4 }'
    found = assess(tmp_path, DEPOT, table)
    spread, value = found["uncertainty"], deaths(found)
    assert list(spread["expected_fatalities_per_year"].values()) == approx(
        [value, value / 4, value, value * 4], rel=0.02
    )
    assert (spread["fn"][1]["low"], spread["fn"][1]["high"]) == approx((2.5e-5, 4e-4), rel=0.02)
    assert [each["name"] for each in spread["ranking"]] == ["frequency.yards"]
    assert "weather" in by_name(spread["not_varied"])


def test_independent_factors_add_in_quadrature(tmp_path):
    yard = site("Yard", "wagon_hours = { my-gas = 5000 }")
    spread = assess(tmp_path, yard, "[uncertainty]\nsamples = 50_000")["uncertainty"]
    interval = spread["expected_fatalities_per_year"]
    assert interval["high"] / interval["value"] == approx(3 ** math.sqrt(2), rel=0.03)


def test_the_seed_decides(tmp_path):
    first, again, other = (assess(tmp_path, DEPOT, f"[uncertainty]\nseed = {k}") for k in (1, 1, 2))
    assert first == again
    assert first["uncertainty"]["fn"] != other["uncertainty"]["fn"]
    assert "uncertainty" not in assess(tmp_path, DEPOT)


def test_a_trains_swings_match_studies_with_the_input_changed(tmp_path):
    found = train(tmp_path, "petrol = 10", "[uncertainty]\nrecounted_inputs = 1", 40_000)
    swings, fixed = (by_name(found["uncertainty"][key]) for key in ("ranking", "not_varied"))
    for key, value in (("rupture_ignition", 0.5), ("rupture_pool_m2", 1200)):  # odds 1:3 to 1:1
        changed = train(tmp_path, "petrol = 10", f"[cargo.petrol]\n{key} = {value}", 40_000)
        assert swings[f"cargo.petrol.{key}"]["at_high"] == approx(deaths(changed), rel=0.01)
    assert swings["frequency.per_wagon_km"]["at_low"] == approx(deaths(found) / 3)
    assert "recounted_inputs" in fixed["cargo.petrol.leak_pool_m2"]["reason"]
    assert not swings.keys() & fixed.keys()


def test_the_smokes_ground_share_is_counted_again(tmp_path):
    found = train(tmp_path, "phosphorus = 1", "[uncertainty]\nrecounted_inputs = 1")
    swing = by_name(found["uncertainty"]["ranking"])["cargo.phosphorus.smoke_ground_share"]
    more = train(tmp_path, "phosphorus = 1", f"[cargo.phosphorus]\nsmoke_ground_share = {5 / 104}")
    assert swing["at_high"] == approx(deaths(more), rel=0.01)


def test_a_tanks_swings_match_too(tmp_path):
    tank = OIL + "\nnext_tank_m3 = 20_000"
    found = assess(tmp_path, ONE_WIND, site("T", tank), "[uncertainty]")
    swings = by_name(found["uncertainty"]["ranking"])
    assert swings["site.burst_share"]["at_low"] == approx(deaths(found) / 10)
    assert swings["site.burst_share"]["at_high"] == approx(deaths(found))
    for key, value in (("domino_share", 0.5), ("bund_m2", 20_000)):
        changed = assess(tmp_path, ONE_WIND, site("T", f"{tank}\n{key} = {value}"))
        assert swings[f"site.{key}"]["at_high"] == approx(deaths(changed), rel=1e-3)


def test_both_plans_share_their_draws(tmp_path):
    """The rate's interval is far wider than the gain, but it scales both plans alike."""
    table = '[uncertainty]\nfactors = { "frequency.per_wagon_km" = 1000 }'
    found = routerisk.optimise(detour_study(tmp_path, DEPOT + table)).to_dict()
    assert found["uncertainty"]["better_share"] == 1
    saved = deaths(found["baseline"]) - deaths(found["optimised"])
    assert found["uncertainty"]["deaths_saved"]["value"] == approx(saved)


def test_ties_are_neither_better_nor_worse():
    odds = _compare(np.array([9.0, 2, 2, 2, 2]), np.array([1.0, 1, 1, 2, 3]))
    assert (odds.better_share, odds.worse_share) == (0.5, 0.25)


def test_an_unknown_input_is_refused_with_the_nearest(tmp_path):
    with pytest.raises(routerisk.InputError, match=r"Did you mean 'frequency\.yards'"):
        assess(tmp_path, DEPOT, '[uncertainty]\nfactors = { "frequency.yard" = 2 }')
