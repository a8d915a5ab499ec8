import json

from click.testing import CliRunner

from routerisk.cli import main
from routerisk.study import load_study


def init(*arguments):
    return CliRunner().invoke(main, ["init", *map(str, arguments)])


def test_the_study_that_it_writes_is_valid(tmp_path):
    study = load_study(json.loads(init(tmp_path / "a" / "b", "--json").stdout)["study"])
    assert (study.path.parent.name, len(study.trains), study.warnings) == ("b", 1, ())


def test_it_never_overwrites(tmp_path):
    (tmp_path / "study.toml").write_text("mine")
    for folder, message in [(tmp_path, "exists already"), (tmp_path / "study.toml", "can't write")]:
        result = init(folder)
        assert result.exit_code == 2
        assert message in result.stderr
    assert (tmp_path / "study.toml").read_text() == "mine"
