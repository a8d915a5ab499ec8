"""One train's risk along its route and through the day. Each takes the train in every plan."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from routerisk.arrays import Floats
from routerisk.output import palette
from routerisk.output.figures import canvas
from routerisk.output.figures.plans import looks
from routerisk.risk.results import TrainRisk

ALONG = "km from the start"
_BINS = 120


def along_route(versions: Sequence[TrainRisk], *, deaths: bool) -> Figure:
    """People in the zone, or expected deaths, by distance."""
    title = "Expected deaths" if deaths else "People in the zone"
    figure, axes = canvas.chart(f"{title} along the route", ALONG, "")
    entries = draw_along_route(axes, versions, deaths=deaths)
    if len(versions) > 1:
        canvas.legend(figure, entries)
    return canvas.finish(figure)


def draw_along_route(
    axes: Axes, versions: Sequence[TrainRisk], *, deaths: bool
) -> list[tuple[Artist, str]]:
    """`along_route` on given axes. Returns the legend's entries."""
    longest_km = max(train.length_km for train in versions)
    entries: list[tuple[Artist, str]] = []
    largest = 0.0
    for look, train in zip(looks(len(versions)), versions, strict=True):
        by_row = train.societal.deaths_per_year.sum(axis=1) if deaths else train.exposure
        edges, values = per_km(train, by_row, round(_BINS * train.length_km / longest_km) or 1)
        middles = np.r_[0, (edges[1:] + edges[:-1]) / 2, edges[-1]]
        values = np.r_[values[0], values, values[-1]]
        axes.fill_between(middles, values, color=look.colour, alpha=0.14, linewidth=0)
        entries.append((axes.plot(middles, values, **look.line(1.2))[0], look.name))
        largest = max(largest, values.max())
    axes.set_xlim(0, longest_km)
    canvas.from_zero(axes, "Deaths per km a year" if deaths else "People", largest)
    return entries


def per_km(train: TrainRisk, by_row: Floats, bins: int) -> tuple[Floats, Floats]:
    """Edges of equal stretches, and the rows' sum per km in each. Standing counts where it is."""
    run_km = np.cumsum(np.where(train.rows.standing, 0.0, train.rows.km))
    edges = np.linspace(0, run_km[-1], bins + 1)
    so_far = np.interp(edges, np.r_[0, run_km], np.r_[0, np.cumsum(by_row)])
    so_far[[0, -1]] = 0, by_row.sum()
    return edges, np.diff(so_far) / np.diff(edges)


def by_hour(versions: Sequence[TrainRisk], *, deaths: bool) -> Figure:
    """The same run at each hour of the day, with a dot at its departure."""
    title = "Expected deaths" if deaths else "Exposure"
    figure, axes = canvas.chart(f"{title} by hour of departure", "Departure, local time", "")
    entries: list[tuple[Artist, str]] = []
    largest = 0.0
    for look, train in zip(looks(len(versions)), versions, strict=True):
        values = train.fatalities_by_hour if deaths else train.exposure_by_hour
        own = train.expected_fatalities_per_year if deaths else train.exposure_person_km
        (line,) = axes.plot(np.arange(25), np.r_[values, values[0]], **look.line())
        (dot,) = axes.plot(_hour(train.depart), own, "o", clip_on=False, zorder=4)
        dot.set(color=look.colour, markeredgecolor=palette.PAPER, markersize=9)
        entries.append((line, f"{look.name}, leaves at {train.depart:%H:%M}"))
        largest = max(largest, values.max(), own)
    axes.set_xlim(0, 24.4)
    axes.set_xticks(range(0, 25, 4), [f"{hour:02}:00" for hour in range(0, 25, 4)])
    canvas.from_zero(axes, "Deaths a year" if deaths else "Person-km a trip", largest)
    canvas.legend(figure, entries)
    return canvas.finish(figure)


def _hour(moment: datetime) -> float:
    return moment.hour + moment.minute / 60
