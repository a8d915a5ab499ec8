"""The railway, and the routes that trains can run on it."""

from routerisk.network.gaps import Gap, find_gaps
from routerisk.network.journey import Journey, PassingTime, Run
from routerisk.network.load import load_network
from routerisk.network.model import Network
from routerisk.network.router import Router
from routerisk.network.turns import Turns

__all__ = [
    "Gap",
    "Journey",
    "Network",
    "PassingTime",
    "Router",
    "Run",
    "Turns",
    "find_gaps",
    "load_network",
]
