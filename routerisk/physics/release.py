"""Source terms: what leaves a tank, how much of it flashes, and what reaches the air."""

import math
from dataclasses import dataclass, replace

from routerisk.footprint import Air
from routerisk.physics.evaporation import evaporation_kg_s
from routerisk.physics.substance import ATMOSPHERE_PA, GRAVITY_M_S2, Substance

DISCHARGE_COEFFICIENT = 0.62  # a sharp-edged hole [unverified]
AIRBORNE_PER_FLASH = 6.0
"""Vapour and spray together are this many times the flash; the rest rains out [fitted]."""
RAIN_OUT_DEPTH_M = 0.03  # [assumption]
POOL_LIFE_S = 6 * 3600.0
"""A pool that is not yet dry by now is taken to have been covered [assumption]."""
_FIRST_BOIL_S = 120.0
_RELAXATION_LENGTH_M = 0.1  # Fauske [unverified]


@dataclass(frozen=True)
class Source:
    """Vapour, and any spray with it, that enters the air at a steady rate."""

    mass_kg: float
    duration_s: float
    """0 for all at once."""
    temperature_k: float
    liquid_share: float = 0.0
    """The share of the mass that is spray."""
    pool_m2: float | None = None
    """The area that it rises from. None for a burst or a jet, which draws in air as it expands."""


def flash_fraction(substance: Substance, temperature_k: float) -> float:
    """The share of a liquefied gas that boils off at once: 1 - exp(-cp (T - Tb) / L).

    >>> propane = Substance("propane", 0.0441, 231.09, 528, 2400, 1480, 426e3)
    >>> round(flash_fraction(propane, 282), 2)
    0.25
    """
    superheat_k = max(temperature_k - substance.boiling_point_k, 0.0)
    return -math.expm1(
        -substance.liquid_heat_capacity_j_kg_k * superheat_k / substance.latent_heat_j_kg
    )


def leak_rate_kg_s(
    substance: Substance,
    hole_m: float,
    temperature_k: float,
    *,
    head_m: float = 1.5,
    pipe_m: float = 0.0,
) -> float:
    """The flow from below the surface of a liquid that stands under its own vapour pressure.

    Through a hole in the wall the liquid has no time to boil, and follows Bernoulli. In a pipe it
    flashes and chokes: from 0.1 m on, the flux nears L / (v_fg sqrt(T cp)) (Fauske, unverified).
    The default head is half the height of a tank wagon.
    """
    density = substance.liquid_density_kg_m3
    pressure_pa = substance.vapour_pressure_pa(temperature_k)
    driving_pa = max(pressure_pa - ATMOSPHERE_PA, 0.0) + density * GRAVITY_M_S2 * head_m
    flux = DISCHARGE_COEFFICIENT * math.sqrt(2 * density * driving_pa)
    if pressure_pa > ATMOSPHERE_PA:
        swelling_m3_kg = (
            1 / substance.vapour_density_kg_m3(temperature_k, pressure_pa) - 1 / density
        )
        choked = substance.latent_heat_j_kg / (
            swelling_m3_kg * math.sqrt(temperature_k * substance.liquid_heat_capacity_j_kg_k)
        )
        flux /= math.sqrt(1 + min(pipe_m / _RELAXATION_LENGTH_M, 1.0) * (flux / choked) ** 2)
    return flux * math.pi * hole_m**2 / 4


def flashing_sources(
    substance: Substance,
    mass_kg: float,
    duration_s: float,
    air: Air,
    *,
    liquid_k: float | None = None,
) -> tuple[Source, ...]:
    """A liquid's vapour and spray, and the pool it leaves. By default it is as warm as the air."""
    flash = flash_fraction(substance, liquid_k or air.temperature_k)
    airborne = min(AIRBORNE_PER_FLASH * flash, 1.0)
    sources = []
    if airborne > 0:
        spray = 1 - flash / airborne
        sources.append(Source(airborne * mass_kg, duration_s, substance.boiling_point_k, spray))
    if airborne < 1:
        rained_kg = (1 - airborne) * mass_kg
        area_m2 = rained_kg / substance.liquid_density_kg_m3 / RAIN_OUT_DEPTH_M
        pool = _pool(substance, rained_kg, area_m2, air)
        # A pool can't dry faster than the leak feeds it.
        sources.append(replace(pool, duration_s=max(pool.duration_s, duration_s)))
    return tuple(sources)


def pool_sources(
    substance: Substance, mass_kg: float, area_m2: float, air: Air
) -> tuple[Source, ...]:
    """A pool of a given size: its steady vapour, and a cold liquid's first surge on warm ground."""
    if substance.boiling_point_k >= air.temperature_k:
        return (_pool(substance, mass_kg, area_m2, air),)
    first_kg_s = evaporation_kg_s(substance, mass_kg, area_m2, air, over_s=_FIRST_BOIL_S)
    later_kg_s = evaporation_kg_s(substance, mass_kg, area_m2, air)
    surge_kg = min(
        (first_kg_s - later_kg_s) * _FIRST_BOIL_S, mass_kg * (1 - later_kg_s / first_kg_s)
    )
    surge = Source(surge_kg, _FIRST_BOIL_S, substance.boiling_point_k, pool_m2=area_m2)
    return surge, _pool(substance, mass_kg - surge_kg, area_m2, air)


def _pool(substance: Substance, mass_kg: float, area_m2: float, air: Air) -> Source:
    """The pool keeps the rate of its first half hour until it is dry."""
    rate_kg_s = evaporation_kg_s(substance, mass_kg, area_m2, air)
    duration_s = min(mass_kg / rate_kg_s, POOL_LIFE_S)
    temperature_k = min(air.temperature_k, substance.boiling_point_k)
    return Source(rate_kg_s * duration_s, duration_s, temperature_k, pool_m2=area_m2)
