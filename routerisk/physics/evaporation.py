"""How fast a spilled pool gives off vapour. All constants are textbook values [unverified]."""

import math

from routerisk.footprint import Air
from routerisk.physics.atmosphere import wind_ms
from routerisk.physics.substance import ATMOSPHERE_PA, Substance

_SCHMIDT = 0.8
_SOIL_CONDUCTIVITY_W_M_K, _SOIL_DIFFUSIVITY_M2_S = 0.9, 4.3e-7


def wind_flux_kg_m2_s(
    substance: Substance, temperature_k: float, wind_speed_ms: float, diameter_m: float
) -> float:
    """What the wind takes from a pool below its boiling point (Mackay and Matsugu).

    k = 0.004786 u^0.78 d^-0.11 Sc^-0.67 m/s, times the density of the saturated vapour, with
    Stefan's correction for a volatile liquid. Infinite at the boiling point.
    """
    share = substance.vapour_pressure_pa(temperature_k) / ATMOSPHERE_PA
    if share >= 1:
        return math.inf
    transfer_ms = 0.004786 * wind_speed_ms**0.78 * diameter_m**-0.11 * _SCHMIDT**-0.67
    return float(-transfer_ms * substance.vapour_density_kg_m3(temperature_k) * math.log1p(-share))


def evaporation_kg_s(
    substance: Substance, mass_kg: float, area_m2: float, air: Air, *, over_s: float = 1800.0
) -> float:
    """The mean rate at which a pool evaporates or boils in its first ``over_s`` seconds.

    The pool settles at the temperature where the vapour takes away the heat that the ground, the
    air and the cooling liquid give. One balance thus covers diesel and LNG. Sunshine, soaking
    into ballast and spills on water are left out.
    """
    wind, diameter_m = wind_ms(air), math.sqrt(4 * area_m2 / math.pi)
    ground_w_m2_k = (
        2 * _SOIL_CONDUCTIVITY_W_M_K / math.sqrt(math.pi * _SOIL_DIFFUSIVITY_M2_S * over_s)
    )
    air_w_m2_k = 5.7 + 3.8 * wind  # McAdams
    # The liquid ends twice as far below its first temperature as it is on average.
    liquid_w_m2_k = 2 * mass_kg / area_m2 * substance.liquid_heat_capacity_j_kg_k / over_s
    first_k = min(air.temperature_k, substance.boiling_point_k)

    def supplied_kg_m2_s(pool_k: float) -> float:
        around_w_m2 = (ground_w_m2_k + air_w_m2_k) * (air.temperature_k - pool_k)
        return (around_w_m2 + liquid_w_m2_k * (first_k - pool_k)) / substance.latent_heat_j_kg

    cold_k, warm_k = first_k / 2, first_k
    for _ in range(40):
        pool_k = (cold_k + warm_k) / 2
        if wind_flux_kg_m2_s(substance, pool_k, wind, diameter_m) > supplied_kg_m2_s(pool_k):
            warm_k = pool_k
        else:
            cold_k = pool_k
    return area_m2 * supplied_kg_m2_s(cold_k)
