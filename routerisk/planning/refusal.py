"""Why there is no plan."""

from collections.abc import Sequence

import numpy as np

from routerisk.errors import InfeasibleError
from routerisk.planning.caps import Caps
from routerisk.planning.clashes import clashes, listed
from routerisk.planning.request import Request, Slot, meets

_MOST_REASONS = 5


def no_slot(request: Request, *, proven: bool) -> InfeasibleError:
    """The error for a train that can't run even alone."""
    departures_s = request.limits.departures_s
    met = [
        closure[0].label
        for closure in request.closures
        if any(meets(way.run, closure, departures_s).any() for way in request.ways)
    ]
    verdict = "has no path" if proven else "has no path that the search could find"
    obstacle = f" and keeps clear of {listed(met)}" if met else ""
    return InfeasibleError(
        f'Train "{request.name}" {verdict}: none leaves between its earliest and latest, arrives '
        f"within its max_delay_minutes and arrive_by{obstacle}. Widen those limits, or add an "
        "[[optimise.holding_point]] where it can wait."
    )


def no_plan(
    alone: Sequence[Slot],
    partial: Sequence[Slot | None],
    caps: Caps,
    *,
    proven: bool,
    timed_out: bool,
) -> InfeasibleError:
    """The error for trains that don't fit together; ``partial`` places as many as were fitted."""
    missing = [number for number, slot in enumerate(partial) if slot is None]
    plan = [slot or own for slot, own in zip(partial, alone, strict=True)]
    found = clashes(alone[0].way.request.rules, [slot.run() for slot in plan])
    reasons = [f"Trains {clash}." for clash in found.values()]
    for cut in caps.broken_by(plan):
        names = [f'"{slot.way.request.name}"' for slot in plan if cut.share(slot) > 0]
        total = np.sum([cut.share(slot) for slot in plan])
        reasons.append(f"The risk of {listed(names)} is {total:.3g} times the {cut.label}.")
    verdict = "No plan keeps every rule."
    if timed_out and not proven:
        verdict = (
            "No plan was found in time, though one may exist: raise optimise.time_limit_seconds."
        )
    elif not proven:
        verdict = "No plan was found among the paths searched, though one may exist."
    if missing:
        names = [f'"{alone[number].way.request.name}"' for number in missing]
        verdict += f" The nearest has no room for {listed(names)}. At best:"
    remedy = "Widen earliest and latest, allow more delay, add a holding point, or ease the rule."
    if any("single track" in reason for reason in reasons):
        remedy += " If the map draws double track as one line, set optimise.single_track = false."
    return InfeasibleError(" ".join([verdict, *reasons[:_MOST_REASONS], remedy]))
