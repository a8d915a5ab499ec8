"""What is asked of the people in the bins: the right-hand side of the matrix product."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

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


def blend(patterns: Sequence[Pattern], weights: Iterable[float]) -> Pattern:
    """A weighted sum of patterns."""
    rings = widest(patterns)
    terms = zip(patterns, weights, strict=True)
    return Pattern(rings, np.sum([weight * each.on(rings) for each, weight in terms], axis=0))


def widest(patterns: Iterable[Pattern]) -> Rings:
    """Rings that hold all of the patterns."""
    return max((pattern.rings for pattern in patterns), key=lambda rings: rings.count)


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
            rings=widest(patterns),
            start=np.cumsum([0, *map(len, bins)]),
            bins=np.concatenate(bins).astype(np.int32),
            chance=np.concatenate(chances).astype(np.float32),
            pattern=np.repeat(np.arange(len(patterns)), [len(each) for each in turns]),
            turn=np.concatenate(turns),
        )

    def __len__(self) -> int:
        return len(self.pattern)

    def __getstate__(self) -> dict[str, object]:
        """Workers are sent the patterns, which are far smaller than the matrix."""
        return {name: value for name, value in vars(self).items() if name != "matrix"}

    @cached_property
    def digest(self) -> str:
        """A name for the content."""
        content = hashlib.sha256(repr(self.rings).encode())
        for part in (self.start, self.bins, self.chance, self.pattern, self.turn):
            content.update(part.tobytes())
        return content.hexdigest()

    @cached_property
    def matrix(self) -> csr_array:
        """Shape (column, bin), with every turn written out."""
        spans = [slice(self.start[k], self.start[k + 1]) for k in self.pattern]
        bins = [
            self.rings.turned[turn][self.bins[span]]
            for turn, span in zip(self.turn, spans, strict=True)
        ]
        chances = np.concatenate([self.chance[span] for span in spans])
        layout = chances, np.concatenate(bins), np.cumsum([0, *map(len, bins)], dtype=np.int32)
        return csr_array(layout, shape=(len(self), self.rings.size))
