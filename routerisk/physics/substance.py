"""What the models need to know of a substance."""

from dataclasses import dataclass

import numpy as np

from routerisk.physics.harm import ToxicProbit

GAS_CONSTANT_J_MOL_K = 8.314462618
ATMOSPHERE_PA = 101_325.0
GRAVITY_M_S2 = 9.81
ZERO_CELSIUS_K = 273.15


@dataclass(frozen=True)
class Substance:
    """The properties of a pure substance, or of a mixture treated as one.

    >>> propane = Substance("propane", 0.0441, 231.09, 528, 2250, 1480, 426e3,
    ...                     antoine=(5.95547, 813.864, 248.116))
    >>> round(propane.vapour_pressure_pa(288.15) / 1000)
    728
    >>> round(propane.saturation_temperature_k(2e6))
    332
    """

    name: str
    molar_mass_kg_mol: float
    boiling_point_k: float
    """At one atmosphere."""
    liquid_density_kg_m3: float
    """As carried."""
    liquid_heat_capacity_j_kg_k: float
    vapour_heat_capacity_j_kg_k: float
    """At constant pressure."""
    latent_heat_j_kg: float
    """At the boiling point."""
    antoine: tuple[float, float, float] | None = None
    """A, B, C of log10(p / kPa) = A - B / (C + t / Celsius). Without them the vapour pressure
    follows from the boiling point and the latent heat (Clausius-Clapeyron)."""
    heat_of_combustion_j_kg: float | None = None
    """The lower heating value."""
    lower_flammable_limit: float | None = None
    """Volume fraction in air: 0.021, not 2.1."""
    upper_flammable_limit: float | None = None
    burning_rate_kg_m2_s: float | None = None
    """Of a large pool."""
    emissive_power_w_m2: tuple[float, ...] = ()
    """Of a pool's flame: one value, or five for pools 10, 20, 30, 40 and 50 m across. Without
    any, the flame is taken for that of a sooty oil."""
    toxic_probit: ToxicProbit | None = None
    """For death."""
    levels_30_min_mg_m3: tuple[float, float, float] | None = None
    """AEGL or ERPG 1, 2 and 3: discomfort, lasting harm, and threat to life."""
    levels_60_min_mg_m3: tuple[float, float, float] | None = None

    def vapour_pressure_pa(self, temperature_k: float) -> float:
        """The pressure of the saturated vapour."""
        a, b, c = self._antoine()
        return float(1000 * 10 ** (a - b / max(c + temperature_k - ZERO_CELSIUS_K, 1e-9)))

    def saturation_temperature_k(self, pressure_pa: float) -> float:
        """The temperature at which the liquid boils under an absolute pressure."""
        a, b, c = self._antoine()
        return float(b / (a - np.log10(pressure_pa / 1000)) - c + ZERO_CELSIUS_K)

    def vapour_density_kg_m3(
        self, temperature_k: float, pressure_pa: float = ATMOSPHERE_PA
    ) -> float:
        """The density of the pure vapour, as an ideal gas."""
        return pressure_pa * self.molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * temperature_k)

    def _antoine(self) -> tuple[float, float, float]:
        if self.antoine:
            return self.antoine
        b = self.latent_heat_j_kg * self.molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * np.log(10))
        return np.log10(ATMOSPHERE_PA / 1000) + b / self.boiling_point_k, b, ZERO_CELSIUS_K
