"""One door for every kind of network file."""

from routerisk.network.build import build
from routerisk.network.layers import layer_types, read_lines
from routerisk.network.model import Network
from routerisk.study.network import NetworkSpec


def load_network(spec: NetworkSpec) -> Network:
    """Read, mend and cut the railway that a study names."""
    return build(read_lines(spec, layer_types(spec.source)), spec)
