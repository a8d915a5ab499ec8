"""Results as a few lines for the terminal."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from routerisk.risk.kilometres import Kilometre
from routerisk.risk.results import Risk, TrainRisk

if TYPE_CHECKING:
    from routerisk.planning import Plan

_MOST_TRAINS = 20
_HEADER = (
    "Train",
    "Departs",
    "km",
    "Minutes",
    "Reversals",
    "People exposed",
    "Person-km",
    "Deaths a year",
)


def columns(rows: Sequence[Sequence[str]], left: int = 1) -> Iterator[str]:
    """Lines of a table whose first ``left`` columns are text, and the rest figures."""
    rows = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        yield "  ".join(c.ljust(w) if k < left else c.rjust(w) for k, (c, w) in cells).rstrip()


def assessment(risk: Risk) -> str:
    """Each train and site, then the totals."""
    lines = []
    if risk.trains:
        rows = [_row(train.name, train) for train in risk.trains[:_MOST_TRAINS]]
        lines += [*columns([_HEADER, *rows], left=2), *_more(risk), ""]
    if risk.sites:
        sites = [(site.name, f"{site.expected_fatalities_per_year:.3g}") for site in risk.sites]
        lines += [*columns([("Site", "Deaths a year"), *sites]), ""]
    return "\n".join([*lines, *_totals(risk)])


def optimisation(baseline: Risk, optimised: Risk, plan: "Plan") -> str:
    """Each train in both plans, then the gain and its cost."""
    rows = []
    for before, after in list(zip(baseline.trains, optimised.trains, strict=True))[:_MOST_TRAINS]:
        rows += [_row(before.name, before), _row("  optimised", after)]
    km = sum(t.length_km for t in optimised.trains) - sum(t.length_km for t in baseline.trains)
    minutes = sum(map(_minutes, optimised.trains)) - sum(map(_minutes, baseline.trains))
    change = plan.value / plan.baseline_value - 1 if plan.baseline_value else 0.0
    lines = [
        *columns([_HEADER, *rows], left=2),
        *_more(optimised),
        "",
        f"Objective ({plan.objective}): {_figure(plan.baseline_value)} to {_figure(plan.value)} "
        f"{plan.unit} ({change:+.1%}), within {plan.gap:.1%} of the lower bound.",
        f"Cost: {km:+,.1f} km and {minutes:+,.0f} minutes, over one trip of each train.",
        "",
        "With the optimised plan:",
        *(f"  {line}" for line in _totals(optimised)),
        "",
        *plan.notes,
    ]
    return "\n".join(lines).rstrip()


def hot_spots(kilometres: Sequence[Kilometre]) -> Iterator[str]:
    """A table of the worst kilometres."""
    rows = [
        (km.place, f"{km.criterion_ratio:.3g}", f"{km.expected_fatalities_per_year:.3g}")
        for km in kilometres
    ]
    return columns([("Hot spot (1 km)", "Times the F-N criterion", "Deaths a year"), *rows])


def _totals(risk: Risk) -> Iterator[str]:
    yield f"Expected deaths: {risk.expected_fatalities_per_year:.3g} a year"
    if risk.trains:
        yield f"Exposure: {_figure(risk.exposure_person_km_per_year)} person-km a year"
    reaches = (
        f"{level} reaches {reach_m:,.0f} m" if reach_m else f"{level} nowhere"
        for level, reach_m in risk.individual_risk_reach_m.items()
    )
    yield f"Individual risk: {', '.join(reaches)}"
    for worst in risk.hot_spots[:1]:
        yield f"Worst km: {worst.place}, at {worst.criterion_ratio:.2g} times the F-N criterion"


def _row(label: str, train: TrainRisk) -> tuple[str, ...]:
    return (
        label,
        f"{train.depart:%Y-%m-%d %H:%M}",
        f"{train.length_km:,.1f}",
        f"{_minutes(train):,.0f}",
        str(train.reversals),
        f"{train.people_exposed:,.0f}",
        f"{train.exposure_person_km:,.0f}",
        f"{train.expected_fatalities_per_year:.3g}",
    )


def _more(risk: Risk) -> Iterator[str]:
    if len(risk.trains) > _MOST_TRAINS:
        yield f"... and {len(risk.trains) - _MOST_TRAINS} more trains: see --json or --out."


def _minutes(train: TrainRisk) -> float:
    return (train.run.arrive_s - train.run.depart_s) / 60


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
