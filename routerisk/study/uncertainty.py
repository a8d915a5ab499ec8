"""The study's ``[uncertainty]`` table."""

from typing import Annotated

from pydantic import Field

from routerisk.study.base import Section


class UncertaintySpec(Section):
    """With this table, even empty, results also say how sure they are."""

    samples: Annotated[int, Field(ge=100, le=100_000)] = 2000
    """How many sets of inputs are drawn."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same results."""
    recounted_inputs: Annotated[int, Field(ge=0, le=100)] = 6
    """The most inputs to vary that change zones. Each costs two more counts of the people."""
    factors: dict[str, Annotated[float, Field(ge=1, le=1000)]] = Field(default_factory=dict)
    """By an input's name, in quotes: the factor within which it lies, up or down, nine times in
    ten. It replaces the [default](uncertainty.md#what-is-varied); 1 holds the input fixed."""
