import math

import numpy as np
import pytest

from routerisk.physics.exposure import Exposure

TIMES_S = np.arange(0, 12 * 3600, 10.0)
HOUR = Exposure(TIMES_S, np.outer((TIMES_S > 600) & (TIMES_S <= 4200), [100.0, 0.0]))


def test_a_square_pulse_has_its_times_and_loads():
    assert HOUR.peak_mg_m3.tolist() == [100, 0]
    assert HOUR.arrival_s(50) == pytest.approx([605, np.nan], nan_ok=True)
    assert HOUR.departure_s(50) == pytest.approx([4205, np.nan], nan_ok=True)
    assert HOUR.arrival_s() == pytest.approx([600.5, np.nan], nan_ok=True)
    assert HOUR.load(2) == pytest.approx([100**2 * 60, 0])
    assert HOUR.load(1, end_s=1205) == pytest.approx([100 * 10, 0])
    assert HOUR.worst_load(2) == pytest.approx([100**2 * 30, 0])


@pytest.mark.parametrize("air_changes", [1, 3])
def test_shelter_lowers_the_peak_but_not_the_dose_of_those_who_never_air_the_house(air_changes):
    inside = HOUR.indoors(air_changes)
    assert inside.peak_mg_m3[0] == pytest.approx(100 * (1 - math.exp(-air_changes)), rel=0.005)
    assert inside.load(1) == pytest.approx(HOUR.load(1), rel=0.005)
    assert inside.load(2)[0] < HOUR.load(2)[0]
