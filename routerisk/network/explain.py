"""Why a train has no route, and where the network breaks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from routerisk.arrays import Bools, Floats, Ints
from routerisk.errors import InfeasibleError
from routerisk.geodesy import earth_centred_m
from routerisk.network.model import Network
from routerisk.network.search import Search
from routerisk.study.trains import TrainSpec

_DEAR_M = 1e9


@dataclass(frozen=True, eq=False)
class Rule:
    """Sections that are closed to a train."""

    reason: str
    """Completes "closed by ..."."""
    closed: Bools


def no_route(
    network: Network, train: TrainSpec, stops: Sequence[Ints], rules: Sequence[Rule]
) -> InfeasibleError:
    """The error for a train that can't visit its stops."""
    reason = _reason(network, train, stops, rules)
    along = " along its path" if train.path else ""
    return InfeasibleError(f'Train "{train.name}" has no route{along}: {reason}')


def _reason(
    network: Network, train: TrainSpec, stops: Sequence[Ints], rules: Sequence[Rule]
) -> str:
    broken = sum((rule.closed for rule in rules), np.zeros(len(network.ends)))
    cost = np.repeat(network.length_m + 1000 * _DEAR_M * broken, 2)
    arcs = Search(network, cost, _DEAR_M).through(stops)
    if arcs is None:
        return _break(network, stops)
    clashes = [
        f"{rule.reason} ({_spot(network, network.nodes[network.tail[arcs[closed.argmax()]]])})"
        for rule in rules
        if (closed := rule.closed[arcs // 2]).any()
    ]
    if clashes:
        return (
            f"every way is closed. The least obstructed is closed by {' and '.join(clashes)}. "
            "Lift that rule, or move the train's ends."
        )
    reverses = network.turns.reverses[network.turns.between(arcs)]
    first = network.nodes[network.head[arcs[reverses.argmax()]]]
    return (
        f"it needs {reverses.sum()} reversal(s), the first {_spot(network, first)}, but "
        f'max_reversals is {train.max_reversals}. Raise that, or set network.turns = "free" if '
        "the network is schematic."
    )


def _break(network: Network, stops: Sequence[Ints]) -> str:
    parts = np.unique(network.component[stops[0]])
    for stop in stops[1:]:
        shared = np.intersect1d(parts, network.component[stop])
        if not len(shared):
            return _gap(network, parts, network.component[stop])
        parts = shared
    # The track is connected, so only the crossings can be in the way.
    unmarked = replace(network, mark=np.full_like(network.mark, ""))
    arcs = Search(unmarked, np.repeat(network.length_m, 2), 0.0).through(stops)
    assert arcs is not None
    crossing = network.nodes[network.head[arcs[(network.turns.between(arcs) < 0).argmax()]]]
    return (
        f"the tracks meet only at a diamond crossing {_spot(network, crossing)}, where a train "
        "can't change from one to the other. If it is a slip, tag it as a switch."
    )


def _gap(network: Network, here: Ints, there: Ints) -> str:
    lines = network.lines
    part = network.component[network.ends[lines.owner, 0]]
    near, far = (lines.lonlat[np.isin(part, side)] for side in (here, there))
    distances, nearest = KDTree(earth_centred_m(far)).query(earth_centred_m(near))
    closest = int(distances.argmin())
    here_km, there_km = (network.component_m[np.unique(s)].sum() / 1000 for s in (here, there))
    return (
        f"the network breaks. The {here_km:,.1f} km of track that it can reach are not connected "
        f"to the {there_km:,.1f} km where it must go. They come within {distances[closest]:,.0f} m "
        f"of each other, {_spot(network, near[closest])} and "
        f"{_spot(network, far[nearest[closest]])}. Use a larger extract, or draw the missing "
        "track in the file that `routerisk network` saves."
    )


def _spot(network: Network, lonlat: Floats) -> str:
    position, words = f"at {lonlat[1]:.5f}, {lonlat[0]:.5f}", network.describe(lonlat)
    return position if words == position else f"{words} {position}"
