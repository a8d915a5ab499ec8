"""The built-in data, against two libraries of properties."""

import chemicals
import pytest
from chemicals.dippr import EQ101
from CoolProp.CoolProp import PropsSI

from routerisk.cargo import Catalogue, library
from routerisk.study.cargo import CargoSpec

FLUIDS = {
    "propane": "Propane", "butane": "n-Butane", "isobutane": "IsoButane", "propylene": "Propylene",
    "pentane": "n-Pentane", "lng": "Methane", "ethanol": "Ethanol", "chlorine": "Chlorine",
    "ammonia": "Ammonia",
}  # fmt: skip
FUELS = {
    "propane": ("74-98-6", "C3H8"), "butane": ("106-97-8", "C4H10"),
    "isobutane": ("75-28-5", "C4H10"), "propylene": ("115-07-1", "C3H6"),
    "pentane": ("109-66-0", "C5H12"), "lng": ("74-82-8", "CH4"), "ethanol": ("64-17-5", "C2H6O"),
    "acrylonitrile": ("107-13-1", "C3H3N"), "acrolein": ("107-02-8", "C3H4O"),
}  # fmt: skip


@pytest.mark.parametrize(("name", "fluid"), FLUIDS.items())
def test_properties_agree_with_coolprop(name, fluid):
    ours = Catalogue().find(name).substance
    boils = PropsSI("T", "P", 101_325, "Q", 0, fluid)
    carried = boils if name == "lng" else 282

    def saturated(what, kelvin, quality=0):
        return PropsSI(what, "T", kelvin, "Q", quality, fluid)

    assert ours.molar_mass_kg_mol == pytest.approx(PropsSI("M", fluid), rel=1e-3)
    assert ours.boiling_point_k == pytest.approx(boils, abs=0.2)
    latent = saturated("H", boils, 1) - saturated("H", boils)
    assert ours.latent_heat_j_kg == pytest.approx(latent, rel=0.01)
    assert ours.liquid_density_kg_m3 == pytest.approx(saturated("D", carried), rel=0.03)
    assert ours.vapour_pressure_pa(carried) == pytest.approx(saturated("P", carried), rel=0.02)
    middle = min((boils + carried) / 2, carried)
    assert ours.liquid_heat_capacity_j_kg_k == pytest.approx(saturated("C", middle), rel=0.02)
    assert ours.vapour_heat_capacity_j_kg_k == pytest.approx(saturated("CP0MASS", middle), rel=0.02)


@pytest.mark.parametrize("name", FUELS)
def test_combustion_agrees_with_chemicals(name):
    ours, (cas, formula) = Catalogue().find(name).substance, FUELS[name]
    burnt = chemicals.combustion_data(formula, Hf=chemicals.Hfg(cas))
    assert ours.molar_mass_kg_mol == pytest.approx(burnt.MW / 1000, rel=1e-3)
    assert ours.heat_of_combustion_j_kg == pytest.approx(-1000 * burnt.LHV / burnt.MW, rel=0.01)
    limits = ours.lower_flammable_limit, ours.upper_flammable_limit
    assert limits == pytest.approx((chemicals.LFL(CASRN=cas), chemicals.UFL(CASRN=cas)))


@pytest.mark.parametrize("name", ["acrylonitrile", "acrolein"])
def test_toxic_liquids_agree_with_chemicals(name):
    ours, cas = Catalogue().find(name).substance, FUELS[name][0]
    perry = chemicals.vapor_pressure.Psat_data_Perrys2_8.loc[cas, ["C1", "C2", "C3", "C4", "C5"]]
    assert ours.vapour_pressure_pa(282) == pytest.approx(EQ101(282, *perry), rel=0.02)
    assert ours.boiling_point_k == pytest.approx(chemicals.Tb(cas), abs=0.5)


def test_the_data_would_pass_as_a_study():
    for entry in (*library._data()["cargo"].values(), *library._data()["kind"].values()):
        numbers = {key: fact.value for key, fact in library._sourced(entry).items()}
        assert CargoSpec(**numbers).model_fields_set == set(numbers)


def test_every_number_is_listed_with_its_source():
    catalogue = Catalogue()
    facts = catalogue.assumptions(catalogue.names)
    assert all(fact.source and fact.mark != "user" for fact in facts)
    assert {f"cargo.{name}.mass_kg" for name in catalogue.names} <= {fact.name for fact in facts}
