"""Diagonal Gaussians over static and dynamic features: Shannon (2014), sections 3.2.1 to 3.2.3.

Log F0 is multi-space (section 3.2.7): each window also has the probability that it exists, which
it does when all the frames it covers are voiced.

A row of statistics is [frames, count per window (W), sums (W * D), sums of squares (W * D)].
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numba import njit

from synthesis.arrays import Bools, Floats, Ints
from synthesis.generation.sources import STANDARD_WINDOWS, Windowed
from synthesis.generation.windows import lagged, run_ages
from synthesis.models.base import Arrays
from synthesis.models.tracks import ALL_FRAMES, Track, weighted_sums

WINDOWS = len(STANDARD_WINDOWS)
_LEAST_WEIGHT = 1e-4  # keeps a stray voicing decision from making a state impossible
_HALF_PRECISION_FROM = 10_000  # values in a table; smaller tables are not worth the rounding


@dataclass(frozen=True)
class GaussianLeaves:
    """`mean` and `variance` are (L, W, D). `weight` (L, W) exists in a multi-space stream."""

    KIND: ClassVar[str] = "gaussian"
    SOURCE: ClassVar[type] = Windowed

    mean: Floats
    variance: Floats
    weight: Floats | None = None

    def __len__(self) -> int:
        return len(self.mean)

    @cached_property
    def precision(self) -> Floats:
        return 1 / self.variance

    @cached_property
    def b(self) -> Floats:
        return self.mean * self.precision

    @cached_property
    def coefficients(self) -> Floats:
        """(L, F): a frame's log likelihood is their dot product with its statistics."""
        per_window = -0.5 * (np.log(2 * np.pi * self.variance) + self.mean * self.b).sum(axis=2)
        per_frame = np.zeros((len(self), 1))
        if self.weight is not None:
            per_window += np.log(self.weight) - np.log1p(-self.weight)
            per_frame += np.log1p(-self.weight).sum(axis=1, keepdims=True)
        tables = (per_frame, per_window, self.b, -0.5 * self.precision)
        return np.hstack([table.reshape(len(self), -1) for table in tables])

    def frame_scores(self, track: Track, rows: Ints, frames: slice = ALL_FRAMES) -> Floats:
        return frame_statistics(track)[frames] @ self.coefficients[rows].T

    def source(self, rows: Ints, starts: Bools) -> Windowed:
        return Windowed(self.b, self.precision, rows, starts, STANDARD_WINDOWS)

    def to_arrays(self) -> Arrays:
        dtype = np.float16 if self.mean.size >= _HALF_PRECISION_FROM else np.float32
        # Means are stored about their average, where half precision is finest.
        centre = np.median(self.mean, axis=0).astype(np.float32)
        log_variance = np.log(self.variance)
        typical = np.median(log_variance, axis=0).astype(np.float32)
        fits = np.abs(self.mean - centre).max() < 1e3
        arrays = {
            "centre": centre,
            "mean": (self.mean - centre).astype(dtype if fits else np.float32),
            "typical_log_variance": typical,
            "log_variance": (log_variance - typical).astype(dtype),
        }
        return arrays if self.weight is None else {**arrays, "weight": self.weight}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        mean = arrays["mean"].astype(np.float64) + arrays["centre"]
        variance = np.exp(
            arrays["log_variance"].astype(np.float64) + arrays["typical_log_variance"]
        )
        weight = arrays.get("weight")
        weights = mean.shape[:2] if weight is None else weight.shape
        if mean.ndim != 3 or mean.shape != variance.shape or weights != (len(mean), WINDOWS):
            raise ValueError("a table of Gaussians has the wrong shape")
        return cls(mean, variance, weight)


@dataclass(frozen=True)
class GaussianEstimator:
    """Maximum likelihood with variances of at least `floor`. All arrays are (W, D).

    A leaf that never saw a window takes the corpus's `mean` and `variance` for it.
    """

    mean: Floats
    variance: Floats
    floor: Floats
    multi_space: bool = False

    @classmethod
    def for_tracks(cls, tracks: Iterable[Track], floor: float, multi_space: bool = False) -> Self:
        """`floor` is the least variance, as a share of the variance over all of `tracks`."""
        total = np.sum([frame_statistics(track).sum(axis=0) for track in tracks], axis=0)
        _, mean, variance = moments(total[None])
        variance = np.maximum(variance[0], 1e-8)
        return cls(mean[0], variance, floor * variance, multi_space)

    @property
    def parameters(self) -> int:
        return 2 * self.mean.size + WINDOWS * self.multi_space

    def accumulate(self, track: Track, occupancy: Floats) -> Floats:
        return weighted_sums(occupancy, frame_statistics(track))

    def score(self, statistics: Floats) -> Floats:
        score = _floored_log_likelihood(statistics, self.floor)
        if self.multi_space:
            frames, counts = statistics[:, :1], statistics[:, 1 : 1 + WINDOWS]
            weight = window_weights(statistics)
            score += (counts * np.log(weight) + (frames - counts) * np.log1p(-weight)).sum(axis=1)
        return score

    def estimate(self, statistics: Floats) -> GaussianLeaves:
        counts, mean, variance = moments(statistics)
        seen = counts > 1e-6
        return GaussianLeaves(
            np.where(seen, mean, self.mean),
            np.where(seen, np.maximum(variance, self.floor), self.variance),
            window_weights(statistics) if self.multi_space else None,
        )


def frame_statistics(track: Track) -> Floats:
    """A row of statistics (T, F) for each frame."""

    def compute() -> Floats:
        at, ages = np.flatnonzero(track.present), run_ages(track.starts)
        return _windowed(track.values, at, ages, *lagged(STANDARD_WINDOWS), len(track.present))

    return track.derive("windowed", compute)


def moments(statistics: Floats) -> tuple[Floats, Floats, Floats]:
    """Counts (n, W, 1), and sample means and variances (n, W, D)."""
    counts = statistics[:, 1 : 1 + WINDOWS, None]
    sums = statistics[:, 1 + WINDOWS :].reshape(len(statistics), 2, WINDOWS, -1)
    mean, square = (sums / np.maximum(counts, 1e-300)[:, None]).transpose(1, 0, 2, 3)
    return counts, mean, square - mean**2


def window_weights(statistics: Floats) -> Floats:
    share = statistics[:, 1 : 1 + WINDOWS] / np.maximum(statistics[:, :1], 1e-300)
    return np.clip(share, _LEAST_WEIGHT, 1 - _LEAST_WEIGHT)


@njit(cache=True, nogil=True)
def _windowed(
    values: Floats, at: Ints, ages: Ints, coefficients: Floats, spans: Ints, frames: int
) -> Floats:
    windows, dimensions = len(spans), values.shape[1]
    statistics = np.zeros((frames, 1 + windows * (1 + 2 * dimensions)))
    statistics[:, 0] = 1.0
    for end in range(len(values)):
        for w in range(windows):
            if ages[end] < spans[w]:
                continue
            row = statistics[at[end - spans[w] // 2]]
            row[1 + w] = 1.0
            sums = row[1 + windows + w * dimensions :]
            squares = sums[windows * dimensions :]
            for lag in range(spans[w] + 1):
                coefficient, frame = coefficients[w, lag], values[end - lag]
                for d in range(dimensions):
                    sums[d] += coefficient * frame[d]
            for d in range(dimensions):
                squares[d] = sums[d] * sums[d]
    return statistics


@njit(cache=True, nogil=True, error_model="numpy")
def _floored_log_likelihood(statistics: Floats, floor: Floats) -> Floats:
    windows, dimensions = floor.shape
    scores = np.zeros(len(statistics))
    for row in range(len(statistics)):
        for w in range(windows):
            count = statistics[row, 1 + w]
            if count <= 1e-6:
                continue
            sums = statistics[row, 1 + windows + w * dimensions :]
            squares = sums[windows * dimensions :]
            share = 1 / count
            # Multiplying variances up saves most of the logarithms, which would dominate.
            total, product = dimensions * np.log(2 * np.pi), 1.0
            for d in range(dimensions):
                variance = squares[d] * share - (sums[d] * share) ** 2
                if variance >= floor[w, d]:
                    total += 1
                    product *= variance
                else:
                    total += max(variance, 0.0) / floor[w, d]
                    product *= floor[w, d]
                if not 1e-250 < product < 1e250:
                    total += np.log(product)
                    product = 1.0
            scores[row] -= 0.5 * count * (total + np.log(product))
    return scores
