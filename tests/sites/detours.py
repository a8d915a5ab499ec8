"""A 12 km line through a town, and one of 14 km around it."""

import numpy as np

from tests.builders import paper_case, write_lines, write_people


def detour_study(folder, extra):
    path = paper_case(folder, f"max_delay_minutes = 30\n{extra}", 12_000)
    path.write_text(
        path.read_text().replace("[network]", '[network]\nturns = "free"\nspeed_kmh = 60')
    )
    around = [(0, 0), (3000, 4000), (3000, 8000), (0, 12_000)]
    write_lines(folder / "rail.geojson", [[(0, 0), (0, 12_000)], around])
    write_people(
        folder / "people.tif",
        lambda east, north: np.where(np.hypot(east, north - 6000) < 1500, 8000, 100),
        (-4000, -4000, 7000, 16_000),
    )
    return path
