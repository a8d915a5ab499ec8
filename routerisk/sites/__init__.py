"""Fixed sites: yards, storage tanks and installations; and risk in money."""

from routerisk.sites.assess import SiteRisk, Sites, assess_sites
from routerisk.sites.buildings import BuildingRisk
from routerisk.sites.money import Detour, Money, detour, in_money
from routerisk.sites.scenario import Scenario

__all__ = [
    "BuildingRisk",
    "Detour",
    "Money",
    "Scenario",
    "SiteRisk",
    "Sites",
    "assess_sites",
    "detour",
    "in_money",
]
