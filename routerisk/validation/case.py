"""One figure from a publication beside ours, and the one check for all of them."""

import csv
from dataclasses import dataclass
from importlib.resources import files
from typing import Any


@dataclass(frozen=True)
class Case:
    """A published figure, and the same as the models compute it."""

    id: str
    published: float
    computed: float
    within_factor: float
    unit: str
    source: str

    @property
    def ratio(self) -> float:
        """Computed over published."""
        return self.computed / self.published

    @property
    def ok(self) -> bool:
        """Whether the two agree within the factor, either way."""
        return 1 / self.within_factor <= self.ratio <= self.within_factor

    def to_dict(self) -> dict[str, Any]:
        """The case as ``--json`` prints it."""
        return {
            "id": self.id,
            "published": self.published,
            "computed": float(f"{self.computed:.5g}"),
            "within_factor": self.within_factor,
            "ok": self.ok,
            "unit": self.unit,
            "source": self.source,
        }


def reference_rows(name: str) -> list[dict[str, str]]:
    """The rows of a table of published figures that ships with the package."""
    text = (files(__package__) / "reference" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
