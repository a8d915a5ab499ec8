"""How sure the figures are: intervals, the inputs that matter, and whether a plan stays better."""

from routerisk.uncertainty.results import Comparison, Interval, Swing, Uncertainty
from routerisk.uncertainty.sampling import sample

__all__ = ["Comparison", "Interval", "Swing", "Uncertainty", "sample"]
