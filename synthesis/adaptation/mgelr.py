"""Minimum generation error linear regression (MGELR): Oura et al. (2010), section 3.2, step 4.

MLLR's transforms of the means are the start, and its variances and alignments stay. The generated
trajectory (eq. 4) is then linear in the transforms, so its error is a quadratic with one minimum.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synthesis.adaptation.mllr import Adapted, Transforms
from synthesis.adaptation.moments import tables_of
from synthesis.arrays import Floats, Ints
from synthesis.models.gaussian import GaussianLeaves
from synthesis.models.mge_error import generation_error
from synthesis.models.tied import TiedHsmm
from synthesis.models.tracks import Track
from synthesis.training.data import TrainingData

MGELR_STREAMS = ("spectrum", "log_f0")
PRIOR_FRAMES = 300.0
ITERATIONS = 20


@dataclass(frozen=True)
class Objective:
    """One stream's generation error, as a function of a change to its `transforms`.

    `utterances` pairs each natural track with the leaf of each of its frames. Errors are in units
    of the usual variance, and `prior` frames hold the transforms at their start. The change is
    whitened by how much speech bears on each direction, so that a few steps are enough.
    """

    source: GaussianLeaves
    transforms: Transforms
    utterances: Sequence[tuple[Ints, Track]]
    prior: float

    @cached_property
    def _inputs(self) -> list[tuple[Ints, Floats]]:
        """For each class, its leaves and their regressors (W, n, E)."""
        inputs, classes = self.transforms.regressors.of(self.source.mean), self.transforms.classes
        members = (np.flatnonzero(classes == index) for index in range(classes.max() + 1))
        return [(rows, inputs[rows].transpose(1, 0, 2)) for rows in members]

    @cached_property
    def _whitening(self) -> Floats:
        """(C, W, E, E)."""
        every = np.concatenate([rows for rows, _ in self.utterances])
        frames = np.bincount(every, minlength=len(self.source))
        grams = np.stack([x.swapaxes(1, 2) * frames[rows] @ x for rows, x in self._inputs])
        return np.linalg.inv(np.linalg.cholesky(grams + self.prior * np.eye(grams.shape[-1])))

    @cached_property
    def _deviation(self) -> Floats:
        return np.sqrt(self.source.variance.mean(axis=0))

    def leaves(self, step: Floats) -> GaussianLeaves:
        matrices = self.transforms.matrices + self._deviation[..., None] * self._change(step)
        return replace(self.transforms, matrices=matrices).apply(self.source)

    def __call__(self, step: Floats) -> tuple[float, Floats]:
        """The value and its gradient, for a flat `step` the size of the transforms' matrices."""
        leaves, change = self.leaves(step), self._change(step)
        aligned = [(leaves.source(rows, own.starts), own.values) for rows, own in self.utterances]
        error, by_mean = generation_error(aligned)
        unit = self._deviation[0] ** 2
        by_mean = by_mean * self._deviation / unit
        by_change = np.stack([by_mean[rows].transpose(1, 2, 0) @ x for rows, x in self._inputs])
        by_change += 2 * self.prior * change
        value = (error / unit).sum() + self.prior * (change**2).sum()
        return float(value), (by_change @ self._whitening.swapaxes(2, 3)).ravel()

    def _change(self, step: Floats) -> Floats:
        return step.reshape(self.transforms.matrices.shape) @ self._whitening


def mgelr(
    source: TiedHsmm,
    start: Adapted,
    data: TrainingData,
    prior_frames: float = PRIOR_FRAMES,
    iterations: int = ITERATIONS,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> TiedHsmm:
    """`start` is `source` after MLLR on `data`. Aperiodicity, voicing and durations stay its."""
    from scipy.optimize import minimize

    streams, tables, adapted = {}, tables_of(source), tables_of(start.model)
    for done, name in enumerate(MGELR_STREAMS):
        progress(done, len(MGELR_STREAMS))
        rows = source.forests[name].find(data.answers)
        utterances = []
        for index, track in enumerate(data.tracks(name)):
            span = data.span(index)
            if track.present.any():
                by_frame = np.repeat(rows[span], start.alignments[span].ravel())
                utterances.append((by_frame[track.present], track))
        objective = Objective(tables[name], start.transforms[name], utterances, prior_frames)
        origin, options = np.zeros(objective.transforms.matrices.size), {"maxiter": iterations}
        best = minimize(objective, origin, jac=True, method="L-BFGS-B", options=options).x
        streams[name] = replace(adapted[name], mean=objective.leaves(best).mean)
    progress(len(MGELR_STREAMS), len(MGELR_STREAMS))
    return start.model.with_leaves(**streams)
