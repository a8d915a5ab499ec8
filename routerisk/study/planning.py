"""The study's ``[optimise]`` table."""

from routerisk.study.base import NonNegative, Positive, Section


class OptimiseSpec(Section):
    """How the optimiser searches, and the rules that trains share."""

    step_minutes: Positive = 15
    """Grid of departures and waits."""
    headway_minutes: NonNegative = 5
    """Least time between two trains on one track."""
