"""The study's ``[frequency]``, ``[maps]`` and ``[criteria]`` tables."""

from typing import Annotated, Literal

from pydantic import Field

from routerisk.study.base import NonNegative, Positive, Section


class FrequencySpec(Section):
    """How often wagons have accidents."""

    preset: Literal["hart", "purple-book"] = "hart"
    """Rates by speed and switches; ``purple-book`` adds level crossings to them."""
    per_wagon_km: Annotated[float, Field(ge=0, le=1e-2)] | None = None
    """If given: the accident rate everywhere, with no factor or addition."""
    standing_km_per_hour: NonNegative = 10
    """An hour standing en route counts as this many km run (assumption)."""


class MapsSpec(Section):
    """The risk maps."""

    cell_m: Annotated[float, Field(ge=1, le=5000)] = 25
    """Cell size of the GeoTIFFs."""


class CriteriaSpec(Section):
    """What results are held against."""

    individual_risk: Positive = 1e-6
    """Yearly chance of death at a spot (Dutch Bevt, 2015)."""
    societal_per_km: Positive = 1e-2
    """C of the line F = C / N^2 for a km of route, from N = 10 (Dutch Bevt, 2015)."""
    societal_site: Positive = 1e-3
    """C of the same line for a fixed site (second-hand)."""
