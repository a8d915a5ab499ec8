import numpy as np
import pytest
from scipy.integrate import quad

from routerisk.physics import wave


@pytest.mark.parametrize("distance", [21, 100, 250])
def test_arrival_is_the_integral_of_the_papers_equation(distance):
    seconds, _ = quad(lambda r: (2 * 9.81 * (20_000 / (np.pi * r**2) - 0.1)) ** -0.5, 20, distance)
    assert wave.wave_arrival_s(20_000, 20, distance) == pytest.approx(seconds)


def test_the_wave_starts_at_the_wall_and_stops_at_its_reach():
    assert wave.wave_arrival_s(20_000, 20, [0, 20, 253]).tolist() == [0, 0, np.inf]
    assert wave.wave_speed_ms(20_000, 253) == 0
