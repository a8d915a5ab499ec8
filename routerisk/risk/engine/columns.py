"""What is asked of the people in the bins: the right-hand side of the matrix product."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from routerisk.arrays import Floats, Ints
from routerisk.risk.engine.rings import Rings


@dataclass(frozen=True, eq=False)
class Pattern:
    """What one person counts for in each bin: a chance of death, or of being in a zone."""

    rings: Rings
    chance: Floats

    @cached_property
    def digest(self) -> str:
        """A name for the content."""
        content = repr(self.rings).encode() + self.chance.astype(np.float32).tobytes()
        return hashlib.sha256(content).hexdigest()[:32]

    def on(self, rings: Rings) -> Floats:
        """The chances on as many rings or more."""
        return np.pad(self.chance, (0, rings.size - self.rings.size))


@dataclass(frozen=True, eq=False)
class Columns:
    """Sparse patterns, and which pattern at which turn makes each column."""

    rings: Rings
    start: Ints
    bins: Ints
    chance: Floats
    pattern: Ints
    turn: Ints

    @classmethod
    def of(cls, patterns: Sequence[Pattern], turns: Sequence[Ints] | None = None) -> Self:
        """A column for each pattern, or for each of its ``turns``."""
        turns = turns or [np.zeros(1, int)] * len(patterns)
        bins = [np.flatnonzero(pattern.chance) for pattern in patterns]
        chances = [pattern.chance[used] for pattern, used in zip(patterns, bins, strict=True)]
        return cls(
            rings=max((pattern.rings for pattern in patterns), key=lambda rings: rings.count),
            start=np.cumsum([0, *map(len, bins)]),
            bins=np.concatenate(bins).astype(np.uint32),
            chance=np.concatenate(chances).astype(np.float32),
            pattern=np.repeat(np.arange(len(patterns)), [len(each) for each in turns]),
            turn=np.concatenate(turns),
        )

    def __len__(self) -> int:
        return len(self.pattern)

    def times(self, people: Floats) -> Floats:
        """Shape (point, column), from float32 people by (bin, point)."""
        from routerisk.risk.engine.kernels import multiply

        product = np.zeros((len(self), people.shape[1]), np.float32)
        layout = (self.start, self.bins, self.chance, self.pattern, self.turn, self.rings.turned)
        multiply(people, *layout, product)
        return product.T
