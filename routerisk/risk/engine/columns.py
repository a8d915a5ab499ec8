"""What is asked of the people in the bins: the right-hand side of the matrix product."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from routerisk.arrays import Floats, Ints, expand
from routerisk.risk.engine.rings import Rings

if TYPE_CHECKING:
    from scipy.sparse import csr_array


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
            bins=np.concatenate(bins).astype(np.uint32),
            chance=np.concatenate(chances).astype(np.float32),
            pattern=np.repeat(np.arange(len(patterns)), [len(each) for each in turns]),
            turn=np.concatenate(turns),
        )

    def matrix(self) -> "csr_array":
        """Shape (bin, column), with every turn written out: for people who fill few bins."""
        from scipy.sparse import csc_array

        sizes = np.diff(self.start)[self.pattern]
        column, rank = expand(sizes)
        entry = self.start[self.pattern][column] + rank
        bins = self.rings.turned[self.turn[column], self.bins[entry]].astype(np.int32)
        layout = self.chance[entry], bins, np.cumsum([0, *sizes], dtype=np.int32)
        return csc_array(layout, shape=(self.rings.size, len(self))).tocsr()

    def __len__(self) -> int:
        return len(self.pattern)

    def times(self, people: Floats) -> Floats:
        """Shape (point, column), from float32 people by (bin, point)."""
        from routerisk.risk.engine.kernels import multiply

        product = np.zeros((len(self), people.shape[1]), np.float32)
        layout = (self.start, self.bins, self.chance, self.pattern, self.turn, self.rings.turned)
        multiply(people, *layout, product)
        return product.T
