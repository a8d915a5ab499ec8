"""After an accident: who must leave, who should stay indoors, and how soon."""

from routerisk.evacuation.bands import Band
from routerisk.evacuation.plan import Plan, make_plan
from routerisk.evacuation.request import Request

__all__ = ["Band", "Plan", "Request", "make_plan"]
