"""The study's ``[money]`` table."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from routerisk.study.base import Section

Amount = Annotated[float, Field(ge=0, le=1e15)]


class MoneySpec(Section):
    """Prices. With this table, results also give risk in money."""

    currency: Annotated[str, Field(min_length=1, max_length=20)]
    """Shown beside every amount."""
    value_of_life: tuple[Amount, Amount, Amount]
    """What preventing one death is worth: a low, a middle and a high value."""
    material_loss: Amount | dict[str, Amount] | None = None
    """Damage each time that a wagon or a site loses its load: one amount, or one for each cargo."""
    environmental_loss: Amount | dict[str, Amount] | None = None
    """The same for harm to the environment."""
    per_train_km: Amount | None = None
    """The cost of running a train one km, to price a detour."""
    per_train_hour: Amount | None = None
    """The cost of one more hour on the way."""

    @model_validator(mode="after")
    def _values_rise(self) -> Self:
        if list(self.value_of_life) != sorted(self.value_of_life):
            raise ValueError("give value_of_life in the order low, middle, high")
        return self
