import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from routerisk.cli import main
from tests.builders import MY_GAS


def run(*words):
    return CliRunner().invoke(main, ["hazard", *map(str, words)])


def test_it_prints_each_outcome_with_its_chance_and_distances():
    result = run("UN 1203")
    assert result.exit_code == 0 and "petrol (UN 1203)" in result.stdout
    row = next(line for line in result.stdout.splitlines() if line.startswith("pool fire (leak)"))
    assert row.split()[3:7] == ["D", "5", "0.084", "0.0118"]


def test_json_has_the_blast_of_the_bleve_paper(tmp_path):
    (tmp_path / "study.toml").write_text("[cargo.propane]\nmass_kg = 67584")
    figures = json.loads(run("propane", "--study", tmp_path, "--stability", "d", "--json").stdout)
    hot = figures["outcomes"][-1]
    assert (hot["name"], hot["probability"]) == ("hot BLEVE", None)
    (case,) = hot["cases"]
    reach = {e["level"]: e["reach_m"] for e in case["effects"] if e["quantity"] == "overpressure"}
    assert (reach[100], reach[5]) == pytest.approx((23, 165), rel=0.07)
    assert sum(o["probability"] or 0 for o in figures["outcomes"]) == pytest.approx(0.0028)


def test_a_cut_zone_is_reported_as_cut():
    result = run("hart-b3", "--wind-speed", 1.5, "--stability", "F")
    assert "10,000+" in result.stdout and "cut at 10 km" in result.stderr
    case = json.loads(run("hart-b3", "--json").stdout)["outcomes"][0]["cases"][1]
    assert "injury" in case["cut"] and case["weather"]["stability"] == "F"


def test_own_cargo_and_plots(tmp_path):
    study = tmp_path / "own.toml"
    study.write_text(MY_GAS + 'name = "$x^$"\n[network]\nsource = "absent.pbf"')
    assert run("my-gas", "--study", study, "--out", tmp_path / "out").exit_code == 0
    for picture in ("effects.png", "outlines.png"):
        assert (tmp_path / "out" / picture).read_bytes().startswith(b"\x89PNG")
    (outcome,) = json.loads((tmp_path / "out" / "hazard.json").read_text())["outcomes"]
    reach = outcome["cases"][0]["reach_m"]
    assert (reach["death_99_percent"], reach["death_50_percent"], reach["injury"]) == (0, 300, 300)


@pytest.mark.parametrize(
    ("words", "study", "message"),
    [
        (["propan"], "", "Did you mean propane"),
        (["propane", "--wind-speed", "nan"], "", "wind speed"),
        (["propane", "--stability", "G"], "", "A to F"),
        (["propane", "--wagons", "0"], "", "1 or more"),
        (["propane"], "[cargo.propane]\nmas_kg = 1", "mass_kg"),
        (["propane"], "[model]\nescape = true", "models"),
        (["propane"], "[cargo", "study.toml"),
    ],
)
def test_bad_input_exits_2(tmp_path, words, study, message):
    (tmp_path / "study.toml").write_text(study + "\n[maps]")
    result = run(*words, "--study", tmp_path)
    assert result.exit_code == 2 and message in result.stderr


def test_it_needs_no_heavy_library():
    code = "import sys; from routerisk.api.hazard import hazard; hazard('hart-c3').summary(); "
    printed = subprocess.check_output(
        [sys.executable, "-c", code + "print(*sys.modules)"], text=True
    )
    assert not {"scipy", "pandas", "matplotlib", "rasterio", "pyproj", "numba"} & set(
        printed.split()
    )
