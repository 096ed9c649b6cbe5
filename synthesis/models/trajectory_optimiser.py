"""Training a trajectory HMM's leaves by L-BFGS, on a fixed alignment."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from synthesis.arrays import Floats
from synthesis.generation.sources import Windowed
from synthesis.models.trajectory_likelihood import Aligned, expected_moments, observed_moments
from synthesis.training.parallel import in_parallel

PRECISION_FLOOR = 1e-4
"""The least share of its starting value that a precision keeps, so that P stays definite."""

# Fixed, so that the sums and therefore the trained model do not depend on the number of cores.
_CHUNKS = 8


class Objective:
    """The negative log likelihood, in coordinates where its curvature is about one.

    The coordinates are an affine function of the natural parameters, so the problem stays convex,
    and zero is the starting model. Each expert is centred on its starting mean, which uncouples b
    from the precision, and each coordinate is scaled by its empirical Fisher information.
    `prior_frames` is the strength of a Gaussian prior at zero, in frames of data per leaf.
    """

    def __init__(self, utterances: Sequence[Aligned], prior_frames: float) -> None:
        self.sources = [source for source, _ in utterances]
        self.precision = self.sources[0].precision.astype(np.float64)
        self.centre = self.sources[0].b / self.precision
        self.observed = observed_moments(utterances)

        count = self.observed[0]
        variance = 1 / self.precision / len(self.sources[0].windows)
        per_frame = np.stack([variance, variance**2 / 2])
        information = (1 + 0.01 * count + prior_frames) * per_frame
        for utterance in utterances:
            expected, _ = expected_moments([utterance[0]])
            information += self._gradient(observed_moments([utterance]) - expected) ** 2
        self.scale = 1 / np.sqrt(information)
        self.prior = (prior_frames * per_frame * self.scale**2).ravel()

    def lower_bounds(self) -> Floats:
        bounds = np.full(self.scale.shape, -np.inf)
        bounds[1] = (PRECISION_FLOOR - 1) * self.precision / self.scale[1]
        return bounds.ravel()

    def tables(self, point: Floats) -> tuple[Floats, Floats]:
        """The b and precision (L, W, D) at a point."""
        shift, change = point.reshape(self.scale.shape) * self.scale
        precision = self.precision + change
        return shift + precision * self.centre, precision

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        b, precision = self.tables(point)
        sources: list[Windowed] = [replace(s, b=b, precision=precision) for s in self.sources]
        chunks = [sources[first::_CHUNKS] for first in range(min(_CHUNKS, len(sources)))]
        moments, normalisers = zip(*in_parallel(expected_moments, chunks), strict=True)
        energy = (b * self.observed[1] - precision * self.observed[2] / 2).sum()
        gradient = self.scale * self._gradient(self.observed - sum(moments))
        value = np.sum(normalisers) - energy + self.prior @ point**2 / 2
        return float(value), self.prior * point - gradient.ravel()

    def _gradient(self, surplus: Floats) -> Floats:
        """The log likelihood's gradient (2, L, W, D), from observed less expected moments."""
        return np.stack([surplus[1], self.centre * surplus[1] - surplus[2] / 2])


def optimise_leaves(
    utterances: Sequence[Aligned],
    *,
    iterations: int,
    prior_frames: float,
    progress: Callable[[int], None] = lambda done: None,
) -> tuple[Floats, Floats]:
    """The b and precision (L, W, D) of greatest likelihood, from the sources' shared tables."""
    from scipy.optimize import Bounds, minimize

    objective, steps = Objective(utterances, prior_frames), iter(range(1, iterations + 1))
    lower = objective.lower_bounds()
    result = minimize(
        objective,
        np.zeros_like(lower),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(lower, np.inf),
        callback=lambda _: progress(next(steps)),
        options={"maxiter": iterations, "ftol": 1e-13, "gtol": 1e-6},
    )
    return objective.tables(result.x)
