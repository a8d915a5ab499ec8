import csv

import pytest

from routerisk.cargo.guidebook import guidance


def test_table_3_is_the_reference_table(shared):
    rows = list(csv.DictReader((shared / "reference/erg_table3_rail.csv").read_text().split()))
    assert len(rows) == 2
    for row in rows:
        for period in ("day", "night"):
            for wind, kmh in (("low", 9.9), ("moderate", 10), ("moderate", 20), ("high", 20.1)):
                found = guidance(row["un"], None, night=period == "night", wind_speed_ms=kmh / 3.6)
                cell = row[f"{period}_{wind}_km"]
                assert found.downwind_m == pytest.approx(1000 * float(cell.rstrip("+")))
                assert found.or_more == cell.endswith("+")
                assert found.isolate_m == float(row["isolate_m"])


def test_other_cargoes_go_by_their_guide():
    gas = guidance(1978, 115, night=False, wind_speed_ms=3)
    assert (gas.isolate_m, gas.downwind_m, gas.fire_m) == (100, 800, 1600)
    assert guidance(1381, "136", night=True, wind_speed_ms=3).downwind_m is None
    assert guidance(1092, "131P", night=True, wind_speed_ms=3) is None
    assert guidance(None, None, night=True, wind_speed_ms=3) is None
