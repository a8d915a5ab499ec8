"""A plan in words, shared by the terminal, the sheet and the KML."""

import math
from collections.abc import Sequence
from itertools import groupby, takewhile

from routerisk.evacuation import Band, Plan
from routerisk.evacuation.guide import Guide
from routerisk.evacuation.passage import Contour, Passing
from routerisk.evacuation.places import Named
from routerisk.output import words

NOTICE = "This is a planning aid, not a certified response tool."
DASH = "\N{EN DASH}"

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_ADVICE = {
    "isolate": "Cordon off. Get everyone out; enter only with protection.",
    "evacuate": "Leave now, away from the wagon and across the wind. No sparks.",
    "shelter": "Stay indoors, away from windows. Ventilation off.",
    "warn": "Tell people to keep away and be ready to go indoors.",
}
_TOXIC_ADVICE = _ADVICE | {
    "isolate": "Cordon off; enter only with breathing apparatus. Get people out once safe.",
    "evacuate": "Leave across the wind before the cloud comes. If too late, seal a room upstairs.",
    "shelter": "Go indoors, shut windows, ventilation off. Air the rooms afterwards.",
}


def title(plan: Plan) -> str:
    """What, and where."""
    cargo = words.listed(
        [f"{words.counted(f.wagons, 'wagon')} of {f.cargo.name}" for f in plan.failures]
    )
    if plan.accident.route:
        return f"{cargo}, anywhere on the route of {plan.accident.route.run.train.name}"
    near = plan.accident.near
    return f"{cargo} {near if near else 'at ' + position(plan)}"


def position(plan: Plan) -> str:
    """Latitude and longitude."""
    return f"{plan.accident.where.y:.5f}, {plan.accident.where.x:.5f}"


def facts(plan: Plan) -> list[tuple[str, str]]:
    """What the plan takes as given."""
    route = plan.accident.route
    place = ("Route", words.distance(route.length_m)) if route else ("Position", position(plan))
    numbers = [f"UN {each.cargo.un}" for each in plan.failures if each.cargo.un]
    covered = ["the study's own zones"]
    if any(each.cargo.wagon for each in plan.failures):
        covered = [plan.request.release or "leak or rupture"]
        if any(each.can_burst for each in plan.failures):
            covered.append("BLEVE in a fire")
        elif any(each.cargo.wagon and each.cargo.wagon.is_gas for each in plan.failures):
            covered.append("no BLEVE fragments" if plan.request.fire is None else "no fire")
    return [
        place,
        ("Time", _time(plan)),
        ("Wind", _wind(plan)),
        ("Covers", ", ".join(numbers + covered)),
    ]


def answer(plan: Plan) -> str:
    """The head counts in a sentence."""
    if all(band.unknown_share > 0.999 and not band.people for band in plan.bands):
        return "The number of people is unknown: the population's map has no data here."
    bands = plan.worst[0].bands if plan.worst else plan.bands
    parts = [
        f"{words.people(sum(band.people for band in chosen))} {verb}"
        for names, verb in (
            (("isolate", "evacuate"), "to get out"),
            (("shelter",), "to shelter indoors"),
            (("warn",), "to warn"),
        )
        if (chosen := [band for band in bands if band.name in names])
    ]
    lead = "People along the whole route" if plan.segments else "People"
    if plan.worst:
        lead = f"Worst single accident, {plan.worst[0].near}"
    partial = any(band.unknown_share > 0.005 or band.cut for band in bands)
    return f"{lead}: {'at least ' * partial}{words.listed(parts)}."


def advice(plan: Plan, band: Band) -> str:
    """What to tell the people in a band."""
    kinds = {each.cargo.kind for each in plan.failures}
    # A sealed room is no refuge from a fireball.
    toxic = kinds & {"toxic-gas", "toxic-liquid", "phosphorus"} and "flammable-gas" not in kinds
    return (_TOXIC_ADVICE if toxic else _ADVICE)[band.name]


def reach(band: Band) -> str:
    """With a plus if the band is cut."""
    return words.distance(band.reach_m) + "+" * band.cut


def head_count(band: Band) -> str:
    """No data is never shown as nobody."""
    return (
        "unknown" if band.unknown_share > 0.999 and not band.people else words.people(band.people)
    )


def band_facts(plan: Plan, band: Band) -> list[tuple[str, str]]:
    """All about one band."""
    return [
        ("People", head_count(band)),
        ("Reach", reach(band) + " (cut; it goes farther)" * band.cut),
        ("Area", f"{words.number(band.area_km2)} km²"),
        ("No population data", words.percent(band.unknown_share)),
        ("Threshold", band.threshold),
        ("Advice", advice(plan, band)),
    ]


def place_facts(plan: Plan, place: Named) -> list[tuple[str, str]]:
    """All about one place."""
    rows = [
        ("Kind", place.kind),
        ("Zone", place.band),
        ("People", DASH if place.people is None else words.people(place.people)),
        ("Distance", words.distance(place.distance_m)),
    ]
    return rows + list(zip(cloud_heads(plan), cloud_cells(plan, place.passing), strict=True))


def cloud_heads(plan: Plan) -> list[str]:
    """The columns that `cloud_cells` fills: none without a cloud, and a dose if it is toxic."""
    toxic = any(at.lower_dose for _, at in plan.downwind)
    return ["Cloud arrives", "Gone", "Lower dose"][: 2 * bool(plan.downwind) + toxic]


def cloud_cells(plan: Plan, at: Passing) -> list[str]:
    """Arrival is rounded down and departure up."""
    cells = [DASH] * 3
    if at.arrival_s is not None and at.departure_s is not None:
        come, gone = at.arrival_s // 60, math.ceil(at.departure_s / 60)
        cells = [after(plan, come), after(plan, gone), at.lower_dose or DASH]
        if at.lower_dose == "shelter" and at.shelter_until_s is not None:
            cells[2] = f"stay in until {after(plan, math.ceil(at.shelter_until_s / 60))}"
        elif at.shelter_is_enough:
            cells[2] = "leave (or stay in)"
    return cells[: len(cloud_heads(plan))]


def after(plan: Plan, minutes: float) -> str:
    """By the clock if the accident's time is known, or else as the time since."""
    if plan.accident.route or not plan.accident.moments.has_hour:
        return words.duration(minutes) if minutes else "at once"
    start, then = (plan.study.clock.local(plan.time_s + 60 * m) for m in (0, minutes))
    return (
        f"{then:%H:%M}"
        if then.date() == start.date()
        else f"{then:%H:%M} +{(then.date() - start.date()).days}d"
    )


def contour(plan: Plan, line: Contour) -> str:
    """A contour's label."""
    return f"{'arrives' if line.kind == 'arrival' else 'gone'} {after(plan, line.minutes)}"


def verdict(guide: Guide) -> str:
    """Ours beside the guidebook's."""
    if guide.shorter:
        return "ours SMALLER"
    return "ours NARROWER" if guide.smaller else "covered"


def guide_facts(guide: Guide) -> list[tuple[str, str]]:
    """One of the guidebook's distances."""
    return [
        ("Guidebook", words.distance(guide.distance_m) + "+" * guide.or_more),
        ("Ours", words.distance(guide.ours_m)),
        ("People", words.people(guide.people)),
        ("Check", verdict(guide)),
    ]


def choice(plan: Plan) -> str:
    """Where leaving gives the lower dose, and where sheltering does."""
    rows = [(metres, at.lower_dose) for metres, at in plan.downwind if at.lower_dose]
    if not rows:
        return ""
    spans: dict[str, list[str]] = {}
    for best, group in groupby(rows, key=lambda row: row[1]):
        spans.setdefault(best, []).append(_span([metres for metres, _ in group]))
    verbs = {"leave": "leaving on foot across the wind", "shelter": "staying indoors"}
    where = "; ".join(f"{verbs[best]} at {words.listed(each)}" for best, each in spans.items())
    warned = words.duration(float(plan.warning.value)) + " (assumed)" * (
        plan.warning.mark != "user"
    )
    sentence = f"Lower dose, with a warning after {warned}: {where}."
    enough = list(takewhile(lambda row: row[1].shelter_is_enough, reversed(plan.downwind)))
    if enough:
        sentence += f" From {words.distance(enough[-1][0])} on, staying in prevents lasting harm."
    return sentence


def cloud_note(plan: Plan) -> str:
    """What counts as the cloud."""
    if any(at.lower_dose for _, at in plan.downwind):
        return "Gas above level 1. Measure the air before calling people out."
    return "Unlit gas above 10% of its flammable limit. Fire and blast can come at any time."


def clock_time(plan: Plan, time_s: float) -> str:
    """Local hours and minutes."""
    return f"{plan.study.clock.local(time_s):%H:%M}"


def credits(plan: Plan) -> list[str]:
    """Whom a map must name."""
    network, spec = plan.accident.network, plan.study.network
    railway = network.credit if network else spec.credit if spec and plan.accident.stations else ""
    named = {"Railway": railway, "Population": plan.population.credit}
    return [f"{what}: {credit}" for what, credit in named.items() if credit]


def _span(distances_m: Sequence[float]) -> str:
    near, far = words.distance(distances_m[0]), words.distance(distances_m[-1])
    return near if near == far else f"{near} to {far}"


def _time(plan: Plan) -> str:
    clock, route = plan.study.clock, plan.accident.route
    moment = clock.local(plan.time_s)
    if route:
        start = clock.local(route.run.depart_s)
        return f"{start:%a %d %b %Y, %H:%M} to {clock_time(plan, route.run.arrive_s)} {start:%Z}"
    return {
        "both": f"{moment:%a %d %b %Y, %H:%M %Z}",
        "hour": f"{moment:%H:%M} ({clock.timezone}), date not given",
        "date": f"{moment:%a %d %b %Y}, busiest hour ({moment:%H:%M})",
        "neither": f"not given; people at the busiest hour ({moment:%a %H:%M})",
    }[plan.accident.moments.given]


def _wind(plan: Plan) -> str:
    wind = plan.wind
    speed = "speed unknown" if wind.speed_ms is None else f"{wind.speed_ms:g} m/s"
    whence = "calm" if wind.calm else "direction unknown"
    if wind.from_deg is not None:
        wander = max(map(wind.wander_deg, wind.airs))
        point = _POINTS[round(wind.from_deg / 45) % 8]
        whence = f"from the {point} ({wind.from_deg:g}° ± {wander:.0f}°)"
    return f"{whence}, {speed}, class {'/'.join(wind.stability)}"
