"""`rate` on the whole Rhine-Alpine network, with four cargoes under the default rose."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.country import make_country, measure

CARGOES = ("propane", "petrol", "phosphorus", "chlorine")
FINE_KM = 5000


def run(data: Path, quick: bool) -> Iterator[str]:
    network = "cologne.osm.pbf" if quick else "rhine-alpine.geojson"
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        raster = data.resolve() / "population/rhine-alpine-census-1km.tif"
        study.write_text(
            f"[network]\nsource = '{data.resolve() / 'networks' / network}'\nturns = 'free'\n"
            f"[population]\nraster = '{raster}'\n"
        )
        traffic = [word for cargo in CARGOES for word in ("--wagons", f"{cargo}=1000")]
        first, again = (measure("rate", study, *traffic, cache=folder) for _ in range(2))
        yield f"routerisk rate, {first.figures['length_km']:,.0f} km, empty cache: {first}"
        yield f"Again, from the cache: {again}"
        short, long = (
            measure("rate", make_country(Path(folder, str(km)), km).study(), *traffic)
            for km in (FINE_KM // 10, FINE_KM)
        )
        per_km_s = (long.cpu_s - short.cpu_s) / (0.9 * FINE_KM)
        yield f"On 100 m cells, each further 1,000 km takes {1000 * per_km_s:.1f} s of CPU"
