"""What a model hands over for one stream of one utterance.

Tables have a row per leaf (per frame, for a network), and `rows` (T,) gives each frame's row.
`starts` (T,) marks the frames that begin an independent run: frame 0 and, for log F0, where only
voiced frames are given, the first frame after each gap.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from synthesis.arrays import Bools, Floats, Ints
from synthesis.generation.banded import BandedGaussian, Factor
from synthesis.generation.windows import STANDARD_WINDOWS, Windows, apply_windows, lagged, run_ages

__all__ = ["STANDARD_WINDOWS", "Autoregressive", "Frames", "Source", "Windowed", "apply_windows"]


@dataclass(frozen=True, eq=False)
class Windowed:
    """A Gaussian expert on each windowed value. Shannon (2014), eqs. 3.39 to 3.42.

    `precision` and `b` (precision times mean) are (L, W, D). The first window is the static one.
    """

    b: Floats
    precision: Floats
    rows: Ints
    starts: Bools
    windows: Windows = STANDARD_WINDOWS

    def __post_init__(self) -> None:
        if self.b.shape != self.precision.shape or self.b.shape[1:2] != (len(self.windows),):
            raise ValueError("b and precision must both be rows x windows x dimensions")
        if len(self.rows) != len(self.starts):
            raise ValueError("rows and starts must have one entry for each frame")

    def __len__(self) -> int:
        return len(self.rows)

    def blank(self, length: int) -> BandedGaussian:
        """Zero natural parameters for so many frames, for `add_experts` to fill."""
        width, dimensions = max(map(len, self.windows)), self.b.shape[2]
        return BandedGaussian(np.zeros((length, dimensions)), np.zeros((length, width, dimensions)))

    def add_experts(self, target: BandedGaussian, ages: Ints, first: int, stop: int) -> None:
        """Add to `target` the experts whose windows end in frames `first` to `stop` - 1."""
        tables = self.b, self.precision, self.rows
        _add_experts(*tables, ages, *lagged(self.windows), first, stop, target.b, target.precision)

    def gaussian(self) -> BandedGaussian:
        gaussian = self.blank(len(self))
        self.add_experts(gaussian, run_ages(self.starts), 0, len(self))
        return gaussian

    def mean(self) -> Floats:
        """Standard generation. Shannon (2014), section 3.2.4."""
        gaussian = self.gaussian()
        return Factor.overwriting(gaussian.precision).solve(gaussian.b)

    def static_precision(self) -> Floats:
        return self.precision[self.rows, 0]


@dataclass(frozen=True, eq=False)
class Autoregressive:
    """c[t] ~ N(sum_k coefficients[k] c[t - 1 - k] + bias, 1 / precision). Shannon (2014), eq. 4.14.

    `coefficients` is (L, K, D); `bias` and `precision` are (L, D). Before the start of a run the
    past equals `initial` (D,).
    """

    coefficients: Floats
    bias: Floats
    precision: Floats
    rows: Ints
    starts: Bools
    initial: Floats

    def __post_init__(self) -> None:
        # The recursion is compiled without bounds checks.
        table = self.coefficients.shape[::2]
        if not table == self.bias.shape == self.precision.shape or table[1:] != self.initial.shape:
            raise ValueError("the autoregressive tables differ in rows or dimensions")
        if len(self.rows) != len(self.starts):
            raise ValueError("rows and starts must have one entry for each frame")

    def __len__(self) -> int:
        return len(self.rows)

    def gaussian(self) -> BandedGaussian:
        """The same distribution in natural parameters. Shannon (2014), section 4.3.3."""
        length, depth = len(self), self.coefficients.shape[1]
        coefficients = self.coefficients[self.rows].astype(np.float64)
        outside = (np.arange(depth) >= run_ages(self.starts)[:, None])[:, :, None]
        bias = self.bias[self.rows] + (coefficients * outside).sum(axis=1) * self.initial
        # The innovation of frame t is sum_j taps[t, j] c[t - j] - bias[t].
        taps = np.concatenate([np.ones_like(bias)[:, None], -coefficients * ~outside], axis=1)
        b, band = np.zeros_like(bias), np.zeros_like(taps)
        precision = self.precision[self.rows]
        for lag in range(min(depth + 1, length)):
            weighted = (precision * taps[:, lag])[lag:]
            b[: length - lag] += weighted * bias[lag:]
            band[: length - lag, : depth + 1 - lag] += weighted[:, None] * taps[lag:, lag:]
        return BandedGaussian(b, band)

    def blank_past(self) -> Floats:
        """Room (K, D) for the latest frames, newest first."""
        return np.tile(self.initial.astype(np.float64), (self.coefficients.shape[1], 1))

    def advance(self, past: Floats, first: int, stop: int) -> Floats:
        """The mean of frames `first` to `stop` - 1, updating `past`. Shannon (2014), eq. 4.15."""
        rows, starts = self.rows[first:stop], self.starts[first:stop]
        values = self.bias[rows].astype(np.float64)
        _recur(self.coefficients, rows, starts, self.initial, past, values)
        return values

    def mean(self) -> Floats:
        return self.advance(self.blank_past(), 0, len(self))


@dataclass(frozen=True, eq=False)
class Frames:
    """A trajectory (T, D) that a model emits directly, with no distribution around it."""

    values: Floats

    def __len__(self) -> int:
        return len(self.values)

    def gaussian(self) -> BandedGaussian:
        raise TypeError("a model that emits frames has no distribution over trajectories")

    def mean(self) -> Floats:
        return self.values.astype(np.float64)


Source = Windowed | Autoregressive | Frames


@njit(cache=True, nogil=True)
def _add_experts(
    b_table: Floats,
    precision_table: Floats,
    rows: Ints,
    ages: Ints,
    coefficients: Floats,
    spans: Ints,
    first: int,
    stop: int,
    b: Floats,
    band: Floats,
) -> None:
    dimensions = b.shape[1]
    for end in range(first, stop):
        for window in range(len(spans)):
            span = spans[window]
            if ages[end] < span:
                continue
            row = rows[end - span // 2]
            if not 0 <= row < len(b_table):
                raise IndexError("a frame's row lies outside the table")
            for i in range(span + 1):
                coefficient = coefficients[window, i]
                if coefficient == 0.0:
                    continue
                for d in range(dimensions):
                    b[end - i, d] += coefficient * b_table[row, window, d]
                for j in range(i, span + 1):
                    product = coefficient * coefficients[window, j]
                    if product != 0.0:
                        for d in range(dimensions):
                            band[end - i, j - i, d] += product * precision_table[row, window, d]


@njit(cache=True, nogil=True)
def _recur(
    coefficients: Floats, rows: Ints, starts: Bools, initial: Floats, past: Floats, values: Floats
) -> None:
    depth, dimensions = past.shape
    for t in range(len(rows)):
        row = rows[t]
        for k in range(depth):
            for d in range(dimensions):
                if starts[t]:
                    past[k, d] = initial[d]
                values[t, d] += coefficients[row, k, d] * past[k, d]
        for k in range(depth - 1, -1, -1):
            for d in range(dimensions):
                past[k, d] = past[k - 1, d] if k else values[t, d]
