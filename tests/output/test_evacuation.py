import csv
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pyogrio
import pytest

from routerisk.api.evacuation import evacuate
from tests.evacuation import worlds
from tests.evacuation.worlds import HERE, spot

HOSTILE = '=1+1</script><img src=x onerror=alert(1)>]]>&amp;"$\\frac{$'
KML = {"k": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A crowded sheet for one accident and one for a route, with hostile names throughout."""
    folder = tmp_path_factory.mktemp("evacuation")
    places = spot(HOSTILE, f"hospital {HOSTILE}", 150, 0)
    places += "".join(
        spot(f"School {k} " + "long " * 30, "school", 200 + 90 * k, 0) for k in range(14)
    )
    extra = f"credit = '''{HOSTILE}'''\n{places}"
    study = worlds.railway(folder, worlds.patchy, extra, HOSTILE, "petrol = 2, my-gas = 1")
    results = {
        "spot": evacuate(study, **HERE, cargo="chlorine", wind_from_deg=270, wind_speed_ms=5),
        "route": evacuate(study, train=HOSTILE, wind_speed_ms=5),
    }
    for name, result in results.items():
        result.save(folder / name)
    return {name: (result, folder / name) for name, result in results.items()}


@pytest.mark.parametrize("mode", ["spot", "route"])
def test_the_page_works_offline_and_prints_on_one_sheet(saved, open_page, mode):
    result, folder = saved[mode]
    page = open_page(folder / "evacuation.html")
    assert page.locator("#map path.band").count() == len(result.zones)
    assert "not a certified response tool" in page.inner_text("header")
    assert HOSTILE in page.inner_text("main")
    page.locator("#map .place, #map .spot").first.dispatch_event("click")
    assert (HOSTILE if mode == "spot" else "Isolate") in page.inner_text(".leaflet-popup")
    assert page.locator("img[src=x]").count() == 0

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    page.emulate_media(media="print")
    assert (
        page.evaluate("(m => m.scrollHeight - m.clientHeight)(document.querySelector('main'))") <= 1
    )


def test_the_geopackage_holds_the_figures_and_is_styled(saved):
    result, folder = saved["spot"]
    path = folder / "evacuation.gpkg"
    zones = pyogrio.read_dataframe(path, layer="zones")
    assert list(zones.people) == pytest.approx([z["people"] for z in result.to_dict()["zones"]])
    styled = set(pyogrio.read_dataframe(path, layer="layer_styles").f_table_name)
    assert styled == {"zones", "guidebook", "contours", "places", "accident"}


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="no ogrinfo on PATH")
@pytest.mark.parametrize(
    "file", ["spot/evacuation.gpkg", "route/evacuation.gpkg", "spot/evacuation.kml"]
)
def test_gdal_reads_the_files_without_a_warning(saved, file):
    path = saved["spot"][1].parent / file
    done = subprocess.run(["ogrinfo", "-ro", "-al", path], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "POLYGON" in done.stdout


class Tags(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.text = set(), ""

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("mode", ["spot", "route"])
def test_names_stay_text_in_kml_even_where_it_is_read_as_html(saved, mode):
    root = ElementTree.parse(saved[mode][1] / "evacuation.kml")
    shown = Tags()
    for element in root.findall(".//k:description", KML) + root.findall(".//k:name", KML):
        shown.feed(element.text)
    assert shown.tags == {"b", "br"}
    assert f"hospital {HOSTILE.lower()}" in shown.text
    assert root.findall(".//k:Polygon", KML)


def test_names_stay_text_in_the_table_and_the_figure(saved):
    result, folder = saved["spot"]
    with (folder / "evacuation_places.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), rows[0]["name"]) == (15, "'" + HOSTILE)
    figure = result.plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert len(figure.axes[0].patches) == len(result.zones) + len(result.guidebook)
