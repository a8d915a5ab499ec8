"""All that is known of a plan, as the outputs take it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from routerisk.risk.results import Risk
from routerisk.sites import Detour, Money, Sites

if TYPE_CHECKING:
    from routerisk.uncertainty import Comparison, Uncertainty


@dataclass(frozen=True, eq=False)
class Findings:
    """One plan. Money and uncertainty are there if the study has their tables."""

    risk: Risk
    sites: Sites
    money: Money | None = None
    uncertainty: "Uncertainty | None" = None


@dataclass(frozen=True, eq=False)
class Gain:
    """The optimised plan against the plan as given, on the same condition."""

    detour: Detour | None = None
    comparison: "Comparison | None" = None
