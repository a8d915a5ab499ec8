"""Risk of dangerous-goods trains: who is exposed, and which routes and hours expose the fewest.

The names in ``__all__`` are the public API. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from routerisk.errors import InfeasibleError, InputError, RouteRiskError

if TYPE_CHECKING:
    from routerisk.api.demo import demo
    from routerisk.api.rating import NetworkRating, rate
    from routerisk.api.results import Assessment, Optimisation
    from routerisk.api.studies import assess, optimise

__version__ = "0.1.0"
__all__ = [
    "Assessment",
    "InfeasibleError",
    "InputError",
    "NetworkRating",
    "Optimisation",
    "RouteRiskError",
    "assess",
    "demo",
    "optimise",
    "rate",
]

_HOMES = {
    "demo": ("demo",),
    "rating": ("NetworkRating", "rate"),
    "results": ("Assessment", "Optimisation"),
    "studies": ("assess", "optimise"),
}


def __dir__() -> list[str]:
    return sorted(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"routerisk.api.{module}"), name)
        raise AttributeError(f"module 'routerisk' has no attribute {name!r}")
