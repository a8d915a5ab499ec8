"""Risk by where the victim is: individual risk, its reach and contours, and the two maps."""

from routerisk.risk.individual.field import RiskField

__all__ = ["RiskField"]
