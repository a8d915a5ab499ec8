import numpy as np
import pytest

from routerisk.physics.jet_fire import jet_flux_w_m2


@pytest.mark.parametrize(
    ("x", "y", "gap"), [(40, 30, 30), (150, 0, 70), (-30, 0, 30), (110, -40, 50)]
)
def test_flux_is_the_sum_of_point_sources(x, y, gap):
    points = (np.arange(1000) + 0.5) * 0.08
    power = 200e3 * np.pi * 12 * 80
    summed = np.mean(power / (4 * np.pi * ((x - points) ** 2 + y**2)))
    assert jet_flux_w_m2(80, x, y) == pytest.approx(summed * np.exp(-7e-4 * (gap - 6)), rel=1e-4)


def test_in_the_flame_the_flux_is_its_emissive_power():
    assert jet_flux_w_m2(80, [0, 40, 80]).tolist() == [200e3] * 3
