"""What the sites' figures rest on, and what should make their reader wary."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from routerisk.arrays import Ints
from routerisk.provenance import Assumption
from routerisk.risk.results import Fixed
from routerisk.risk.scene import Scene
from routerisk.sites import category, escalation, wave
from routerisk.sites.buildings import BuildingRisk
from routerisk.sites.scenario import Scenario
from routerisk.sites.site import Site
from routerisk.sites.trees import SHORTEST_LEAK_S, THINNEST_POOL_M
from routerisk.sites.week import Week

_NOTICEABLE = 0.05
_NAMED = 5
_PAPER = "Kozlitin, Popov and Kozlitin"
_WAVE = (
    Assumption("wave: time under its heat", wave.EXPOSURE_S, "s", "source", f"{_PAPER}; Eisenberg"),
    Assumption("wave: least flux that harms", wave.THRESHOLD_W_M2, "W/m2", "source", _PAPER),
    Assumption("wave: running speed", wave.RUNNING_MS, "m/s", "source", _PAPER),
)
_VESSELS = (
    Assumption("thinnest pool at a site", THINNEST_POOL_M, "m", "assumption", "routerisk"),
    Assumption("shortest leak at a site", SHORTEST_LEAK_S, "s", "assumption", "routerisk"),
)
_WEEK = Assumption(
    "when sites have accidents", "evenly through an ordinary week", "", "assumption", "routerisk"
)


def assumptions(
    trees: Mapping[Site, Sequence[Scenario]], *, categories: bool
) -> tuple[Assumption, ...]:
    """The numbers behind these sites."""
    return (
        *(fact for site in trees for fact in site.facts.values()),
        _WEEK,
        *(_VESSELS if any(site.spec.form != "yard" for site in trees) else ()),
        *(_WAVE if any(site.can_wave for site in trees) else ()),
        *((escalation.FLUX, escalation.PRESSURE) if len(trees) > 1 else ()),
        *(category.ASSUMPTIONS if categories else ()),
    )


def about_trees(scene: Scene, trees: Mapping[Site, Sequence[Scenario]]) -> Iterator[str]:
    """Defaults that decide the answer, and what the trees leave out."""
    for site in trees:
        if site.spec.form == "yard":
            yield from scene.catalogue.warnings(site.wagons)
    tanks = [
        s.spec.name for s in trees if "burst_share" in s.facts and not s.spec.given("burst_share")
    ]
    if tanks:
        yield (
            f"Every accident at {_listed(tanks)} is taken to be a burst that burns, which is "
            "pessimistic. Give burst_share, or an event tree of your own."
        )
    idle = [site.spec.name for site, tree in trees.items() if not any(s.sources for s in tree)]
    if idle:
        yield f"No accident at {_listed(idle)} can harm anyone. Check the frequency and the tree."


def about_people(
    scene: Scene, near: Ints, week: Week, sites: Sequence[Fixed], buildings: Sequence[BuildingRisk]
) -> Iterator[str]:
    """People who are missed, or counted in two ways that disagree."""
    places = scene.population.places
    never = near[~places.people(week.time_s)[near].any(axis=1)]
    if never.size:
        yield (
            f"Nobody is at {_listed([places.names[k] for k in never])} in an ordinary week, so the "
            "sites' risk counts nobody there. Dated events are left out; give weekly hours."
        )
    total = sum(site.expected_fatalities_per_year for site in sites)
    summed = sum(site.societal.place_deaths_per_year for site in sites)
    pairs = zip(buildings, np.asarray(summed)[len(places) - len(buildings) :], strict=True)
    apart = [
        building.name
        for building, counted in pairs
        if abs(building.expected_fatalities_per_year - counted) > _NOTICEABLE * total
    ]
    if apart:
        yield (
            f"The sites' totals differ by over {_NOTICEABLE:.0%} from the exact figures for "
            f"{_listed(apart)}. The totals blur a zone's edge, and turn an escalation with the "
            "wind. For the staff, use the figures by building."
        )


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
