"""The manual's commands and examples run, in a folder where the demo has run."""

import json
import re
import shlex
import shutil
import socket
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import routerisk
from routerisk.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.xdist_group("manual")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def run(arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, (arguments, result.stderr)
    return result


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "demo"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(socket.socket, "connect", lambda *_: pytest.fail("the demo went online"))
        run(["demo", "--out", str(folder)])
    return folder


def test_the_demo_writes_every_file_and_finds_a_better_plan(demo):
    assert {path.name for path in demo.iterdir()} >= {
        "study.toml", "risk.gpkg", "individual_risk.tif", "societal_risk.tif", "timetable.csv",
        "fn.csv", "summary.json", "report.html",
    }  # fmt: skip
    summary = json.loads((demo / "summary.json").read_text(encoding="utf-8"))
    assert summary["objective"]["optimised"] < summary["objective"]["baseline"]


def test_the_demo_never_replaces_an_edited_study(tmp_path):
    (tmp_path / "study.toml").write_text("# mine")
    with pytest.raises(routerisk.InputError, match="left as it is"):
        routerisk.demo(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# mine"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs(page, demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml" and (saved := re.match(r"# (\S+\.toml)\n", code)):
            Path(saved[1]).write_text(code, encoding="utf-8")
        elif language == "toml":
            assert tomllib.loads(code)
        elif language == "console":
            for line in re.findall(r"^\$ (.*)", code.replace("\\\n", ""), re.M):
                program, *arguments = shlex.split(line, comments=True)
                assert program == "routerisk"
                if arguments != ["demo", "--out", "demo"]:
                    assert run(arguments).output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            slugs = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
            assert anchor in slugs, f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_commands_page_names_every_command_and_option():
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    for name in main.list_commands(None):
        assert f"routerisk {name}" in page
        options = [each.opts[0] for each in main.get_command(None, name).params]
        assert [each for each in options if each.startswith("--") and each not in page] == []
