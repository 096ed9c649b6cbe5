"""What an HMM family supplies to the shared aligner and tree grower."""

from typing import ClassVar, Protocol, Self

from synthesis.arrays import Bools, Floats, Ints
from synthesis.generation.sources import Source
from synthesis.models.base import Arrays
from synthesis.models.tracks import ALL_FRAMES, Track


class Leaves(Protocol):
    """One stream's trained parameters, a row for each leaf."""

    KIND: ClassVar[str]
    SOURCE: ClassVar[type]

    def __len__(self) -> int: ...

    def frame_scores(self, track: Track, rows: Ints, frames: slice = ALL_FRAMES) -> Floats:
        """Log likelihood (frames, len(rows)) of each of these frames under each of these leaves."""

    def source(self, rows: Ints, starts: Bools) -> Source:
        """The distribution over trajectories when frame t uses leaf `rows[t]`."""

    def to_arrays(self) -> Arrays: ...

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self: ...


class Estimator(Protocol):
    """One stream's accumulator and M step. Statistics add up, and column 0 is the occupancy."""

    @property
    def parameters(self) -> int:
        """How many a leaf has, for the MDL criterion."""

    def accumulate(self, track: Track, occupancy: Floats) -> Floats:
        """Statistics (S, F) of the S states that share the frames by `occupancy` (T, S)."""

    def score(self, statistics: Floats) -> Floats:
        """The best log likelihood (n,) that one leaf can give each row of statistics."""

    def estimate(self, statistics: Floats) -> Leaves: ...
