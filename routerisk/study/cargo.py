"""The study's ``[cargo.NAME]`` and ``[models]`` tables."""

from routerisk.study.base import Positive, Section, Share


class OutcomeSpec(Section):
    """A zone of the user's own."""

    name: str | None = None
    """Shown in results."""
    probability: Share
    """Given an accident to one wagon."""
    radius_m: Positive | None = None
    """A disc around the wagon."""
    downwind_m: Positive | None = None
    """With ``width_m``: an ellipse that starts at the wagon."""
    width_m: Positive | None = None
    """The ellipse's whole width."""
    lethality: Share
    """Chance of death inside the zone."""
    lethality_indoors: Share | None = None
    """Default: the same as outdoors."""


class CargoSpec(Section):
    """A cargo of the user's own, or changes to a built-in one."""

    outcome: tuple[OutcomeSpec, ...] = ()
    """Zones from a guidebook or another model."""


class ModelsSpec(Section):
    """Choices among the physical models."""
