"""Gaussians over trajectories whose precision matrix is banded.

Each vector component has its own symmetric T x T matrix P of bandwidth K. The D matrices are
stored together as a *band* of shape (T, K + 1, D), with ``band[t, k] = P[t, t - k]`` and zeros
where ``t < k``. Components come last, so that every inner loop vectorises across them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from synthesis.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Factor:
    """The decomposition P = L diag(pivots) L', with L unit lower triangular.

    ``band[t, k]`` is ``L[t, t - k]``, but ``band[t, 0]`` is the reciprocal of pivot t. Unlike
    Cholesky's factor it exists for an indefinite P too, which GV generation needs.
    """

    band: Floats

    @classmethod
    def of(cls, matrix: Floats) -> "Factor":
        return cls.overwriting(np.array(matrix, dtype=np.float64, order="C"))

    @classmethod
    def overwriting(cls, matrix: Floats) -> "Factor":
        """Factorise a float64 band in its own memory."""
        _factorise(matrix)
        return cls(matrix)

    def solve(self, right: Floats) -> Floats:
        """The solution (T, D) of P x = right."""
        solution = np.array(right, dtype=np.float64, order="C")
        _substitute_forwards(self.band, solution)
        _substitute_backwards(self.band, solution)
        return solution

    def colour(self, noise: Floats) -> Floats:
        """Give white noise (T, D) the covariance P^-1."""
        coloured = np.ascontiguousarray(noise / np.sqrt(self.band[:, 0]))
        _substitute_backwards(self.band, coloured)
        return coloured

    def inverse_band(self) -> Floats:
        """The band (T, K + 1, D) of P^-1, in linear time. Shannon (2014), section 3.3.2."""
        inverse = np.zeros_like(self.band)
        _invert(self.band, inverse)
        return inverse

    def log_determinant(self) -> Floats:
        return -np.log(self.band[:, 0]).sum(axis=0)

    def negative_eigenvalues(self) -> Ints:
        """How many eigenvalues of each P are not positive, by Sylvester's law of inertia."""
        return np.count_nonzero(~(self.band[:, 0] > 0), axis=0)


@dataclass(frozen=True, eq=False)
class BandedGaussian:
    """D independent Gaussians with log density -c'Pc/2 + b'c + constant.

    `b` is (T, D) and `precision` is the band of P. Shannon (2014), section 5.3.1.
    """

    b: Floats
    precision: Floats

    @classmethod
    def concatenate(cls, parts: Sequence["BandedGaussian"]) -> "BandedGaussian":
        """Independent utterances as one long one."""
        return cls(
            np.concatenate([part.b for part in parts]),
            np.concatenate([part.precision for part in parts]),
        )

    @cached_property
    def factor(self) -> Factor:
        return Factor.of(self.precision)

    def mean(self) -> Floats:
        return self.factor.solve(self.b)

    def variance(self) -> Floats:
        """The marginal variance (T, D) of each frame."""
        return self.factor.inverse_band()[:, 0]

    def sample(self, rng: np.random.Generator) -> Floats:
        """Shannon (2014), section 3.3.4."""
        return self.mean() + self.factor.colour(rng.standard_normal(self.b.shape))

    def score(self, trajectory: Floats) -> Floats:
        """The log density (D,) up to its constant: A(c) of Shannon (2014), eq. 3.28."""
        return np.einsum("td,td->d", trajectory, self.b - multiply(self.precision, trajectory) / 2)

    def squared_distance(self, trajectory: Floats) -> Floats:
        """The squared Mahalanobis distance (D,) from the mean."""
        error = trajectory - self.mean()
        return np.einsum("td,td->d", error, multiply(self.precision, error))

    def log_density(self, trajectory: Floats) -> Floats:
        """The normalised log density (D,) of each component's trajectory."""
        constant = self.factor.log_determinant() - len(self.b) * np.log(2 * np.pi)
        return (constant - self.squared_distance(trajectory)) / 2


def multiply(band: Floats, vector: Floats) -> Floats:
    """The product (T, D) of symmetric banded matrices and one vector each."""
    product = band[:, 0] * vector
    for lag in range(1, band.shape[1]):
        product[lag:] += band[lag:, lag] * vector[:-lag]
        product[:-lag] += band[lag:, lag] * vector[lag:]
    return product


@njit(cache=True, nogil=True, error_model="numpy")
def _factorise(band: Floats) -> None:
    length, width, dimensions = band.shape
    ratio = np.empty(dimensions)
    for t in range(length):
        for d in range(dimensions):
            band[t, 0, d] = 1.0 / band[t, 0, d]
        for k in range(min(width, length - t) - 1, 0, -1):
            for d in range(dimensions):
                ratio[d] = band[t + k, k, d] * band[t, 0, d]
            for j in range(1, k + 1):
                for d in range(dimensions):
                    band[t + k, k - j, d] -= ratio[d] * band[t + j, j, d]
            for d in range(dimensions):
                band[t + k, k, d] = ratio[d]


@njit(cache=True, nogil=True)
def _substitute_forwards(factor: Floats, values: Floats) -> None:
    length, width, dimensions = factor.shape
    for t in range(length):
        for k in range(1, min(width, t + 1)):
            for d in range(dimensions):
                values[t, d] -= factor[t, k, d] * values[t - k, d]


@njit(cache=True, nogil=True)
def _substitute_backwards(factor: Floats, values: Floats) -> None:
    length, width, dimensions = factor.shape
    for t in range(length - 1, -1, -1):
        for d in range(dimensions):
            values[t, d] *= factor[t, 0, d]
        for k in range(1, min(width, length - t)):
            for d in range(dimensions):
                values[t, d] -= factor[t + k, k, d] * values[t + k, d]


@njit(cache=True, nogil=True)
def _invert(factor: Floats, inverse: Floats) -> None:
    """Takahashi's recursion: each column of the inverse follows from the K after it."""
    length, width, dimensions = factor.shape
    for t in range(length - 1, -1, -1):
        reach = min(width, length - t)
        for d in range(dimensions):
            inverse[t, 0, d] = factor[t, 0, d]
        for j in range(reach - 1, -1, -1):
            for k in range(1, reach):
                row, lag = t + max(j, k), abs(j - k)
                for d in range(dimensions):
                    inverse[t + j, j, d] -= factor[t + k, k, d] * inverse[row, lag, d]
