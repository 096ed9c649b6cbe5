"""Explicit state durations: Gaussians normalised over whole frames, Shannon (2014), eq. 3.4."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from synthesis.arrays import Floats, Ints

LONGEST = 400  # frames that one state can last
VARIANCE_FLOOR = 1.0
_VARIANCE_CEILING = 1e5
_FRAMES = np.arange(1.0, LONGEST + 1)


@dataclass(frozen=True)
class DurationLeaves:
    """P(d) proportional to exp(linear * d - d^2 / (2 * variance)) for d = 1..LONGEST.

    Both arrays are (leaves, states): one tree ties all the states of a phone together.
    """

    linear: Floats
    variance: Floats

    def __post_init__(self) -> None:
        if self.linear.ndim != 2 or self.linear.shape != self.variance.shape:
            raise ValueError("a table of durations has the wrong shape")

    @classmethod
    def estimate(cls, statistics: Floats) -> "DurationLeaves":
        """Maximum likelihood from rows of [1, d per state, d^2 per state].

        The distribution is cut off below one frame, so its parameters are not the sample's mean
        and variance. They are found by matching moments, which keeps EM monotonic.
        """
        mean, variance = _sample_moments(statistics)
        mean = np.clip(mean, 1 + 1e-6, LONGEST - 1e-3)
        linear, spread = _match_moments(mean.ravel(), variance.ravel())
        return cls(linear.reshape(mean.shape), spread.reshape(mean.shape))

    @staticmethod
    def score(statistics: Floats) -> Floats:
        """Log likelihood for clustering, in closed form as if durations were continuous."""
        variance = _sample_moments(statistics)[1]
        floored = np.maximum(variance, VARIANCE_FLOOR)
        per_phone = (np.log(2 * np.pi * floored) + variance / floored).sum(axis=1)
        return -0.5 * statistics[:, 0] * per_phone

    def log_probabilities(self, rows: Ints) -> Floats:
        """(N * states, LONGEST) for the phones that use the leaves `rows` (N,)."""
        return self._table[rows].reshape(-1, LONGEST)

    def expected(self, rows: Ints) -> Floats:
        """Mean durations (N, states)."""
        return self._means[rows]

    def sample(self, rows: Ints, rng: np.random.Generator) -> Ints:
        below = np.cumsum(np.exp(self._table[rows]), axis=-1)
        draws = rng.random(below.shape[:2]) * below[..., -1]
        return (below < draws[..., None]).sum(axis=-1) + 1

    @cached_property
    def _table(self) -> Floats:
        scores = self.linear[..., None] * _FRAMES - _FRAMES**2 / (2 * self.variance[..., None])
        scores -= scores.max(axis=-1, keepdims=True)
        return scores - np.log(np.exp(np.maximum(scores, -100)).sum(axis=-1, keepdims=True))

    @cached_property
    def _means(self) -> Floats:
        return _all_means(self.linear.ravel(), self.variance.ravel()).reshape(self.linear.shape)


def duration_statistics(moments: Floats, states: int) -> Floats:
    """A row per phone, as `estimate` takes them, from moments (N * states, 3) of 1, d and d^2."""
    by_phone = moments.reshape(-1, states, 3)
    return np.hstack([by_phone[:, :1, 0], by_phone[:, :, 1], by_phone[:, :, 2]])


def whole_frames(durations: Floats) -> Ints:
    """Round to at least one frame each, carrying the remainder on so that the total holds."""
    flat = durations.ravel()
    count = np.arange(1, len(flat) + 1)
    spare = np.maximum.accumulate(np.maximum(np.rint(np.cumsum(flat)) - count, 0))
    return np.diff(spare + count, prepend=0).astype(np.int64).reshape(durations.shape)


def _sample_moments(statistics: Floats) -> tuple[Floats, Floats]:
    mean, square = np.hsplit(statistics[:, 1:] / np.maximum(statistics[:, :1], 1e-300), 2)
    return mean, np.maximum(square - mean**2, 0.0)


@njit(cache=True, nogil=True)
def _match_moments(means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Bisect on the variance parameter: with the mean matched, the variance rises with it."""
    linears, spreads = np.empty(len(means)), np.empty(len(means))
    for i in range(len(means)):
        low, high = VARIANCE_FLOOR, _VARIANCE_CEILING
        linear, spread = 0.0, low
        for _ in range(22):
            spread = np.sqrt(low * high)
            linear, variance = _match_mean(means[i], spread)
            if variance < variances[i]:
                low = spread
            else:
                high = spread
        linears[i], spreads[i] = linear, spread
    return linears, spreads


@njit(cache=True, nogil=True)
def _match_mean(target: float, spread: float) -> tuple[float, float]:
    """The linear parameter that gives the mean `target`, and the variance then (Newton)."""
    # A geometric distribution's rate bounds the answer below.
    low, high = np.log1p(-1.0 / target), (LONGEST + 20.0) / spread + 20.0
    linear, variance = low + target / spread, 0.0
    for _ in range(100):
        error, variance = _moments(linear, spread, target)
        if abs(error) < 1e-10:
            break
        if error < 0:
            low = linear
        else:
            high = linear
        step = linear - error / max(variance, 1e-300)
        linear = step if low < step < high else (low + high) / 2
    return linear, variance


@njit(cache=True, nogil=True)
def _all_means(linears: Floats, spreads: Floats) -> Floats:
    means = np.empty(len(linears))
    for i in range(len(means)):
        means[i] = _moments(linears[i], spreads[i], 0.0)[0]
    return means


@njit(cache=True, nogil=True, error_model="numpy")
def _moments(linear: float, spread: float, origin: float) -> tuple[float, float]:
    """The mean, measured from `origin`, and the variance."""
    peak = min(max(linear * spread, 1.0), LONGEST)
    total = first = second = 0.0
    for d in range(1, LONGEST + 1):
        score = (d - peak) * (linear - (d + peak) / (2 * spread))
        if score > -36:
            weight = np.exp(score)
            total += weight
            first += weight * (d - origin)
            second += weight * (d - origin) ** 2
        elif d > peak:
            break
    return first / total, second / total - (first / total) ** 2
