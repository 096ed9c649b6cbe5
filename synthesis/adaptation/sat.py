"""The M step of speaker-adaptive training (SAT), which Oura et al. (2010) cite as [13].

Each speaker sees the shared means through transforms of their own. The shared Gaussians are
estimated with those in place, so their variances hold none of the differences between speakers.
"""

from collections.abc import Sequence

import numpy as np

from synthesis.adaptation.mllr import Transforms
from synthesis.adaptation.moments import Moments
from synthesis.arrays import Floats
from synthesis.models.gaussian import GaussianLeaves


def shared_gaussians(
    leaves: GaussianLeaves,
    speakers: Sequence[tuple[Transforms, Moments]],
    floor: Floats | float,
    inertia: float = 1.0,
) -> GaussianLeaves:
    """The likeliest means, then variances. `inertia` frames hold each mean where it was."""
    precision, dimensions = leaves.precision, leaves.mean.shape[2]
    gram = inertia * precision[..., None] * np.eye(dimensions)
    right = np.zeros_like(leaves.mean)
    for transforms, seen in speakers:
        slopes = transforms.slopes()[transforms.classes]
        weighted = ((seen.count * precision)[..., None] * slopes).swapaxes(2, 3)
        gram += weighted @ slopes
        right += (weighted @ (seen.mean - transforms.move(leaves.mean))[..., None])[..., 0]
    mean = leaves.mean + np.linalg.solve(gram, right[..., None])[..., 0]

    count = np.sum([seen.count for _, seen in speakers], axis=0)
    scatter = np.sum([seen.scatter(moving.move(mean)) for moving, seen in speakers], axis=0)
    variance = np.maximum(scatter / np.maximum(count, 1e-300), floor)
    return GaussianLeaves(mean, np.where(count > 1e-6, variance, leaves.variance), leaves.weight)
