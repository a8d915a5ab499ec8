"""Cargoes, their event trees, and the hazards in which those end."""

from routerisk.cargo.catalogue import Catalogue
from routerisk.cargo.effects import Hazard
from routerisk.cargo.explosions import Blast, Bleve, CloudExplosion, FlashFire
from routerisk.cargo.fires import JetFire, PoolFire
from routerisk.cargo.model import Cargo, Wagon
from routerisk.cargo.outcome import Outcome
from routerisk.cargo.poisons import SmokingFire, ToxicCloud

__all__ = [
    "Blast",
    "Bleve",
    "Cargo",
    "Catalogue",
    "CloudExplosion",
    "FlashFire",
    "Hazard",
    "JetFire",
    "Outcome",
    "PoolFire",
    "SmokingFire",
    "ToxicCloud",
    "Wagon",
]
