"""Mixtures of autoregressions, with Gaussian selection: Quillen (2012), sections 2 and 2.3.

Each spectral leaf of an autoregressive base is split into components, which EM trains on the
base's median alignments. Synthesis selects one component for each frame.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Self

import numpy as np

from synthesis.arrays import Bools, Floats, Ints
from synthesis.errors import InputError
from synthesis.generation.sources import Autoregressive
from synthesis.generation.windows import single_run
from synthesis.models import autoregressive
from synthesis.models.autoregressive_stable import Stability
from synthesis.models.base import Arrays, Contexts, Prediction, prefixed, section
from synthesis.models.regression import (
    RegressionEstimator,
    RegressionLeaves,
    frame_statistics,
    lagged_values,
)
from synthesis.models.stability import StableEstimator
from synthesis.models.tied import TiedHsmm
from synthesis.models.tracks import Track, tracks_of
from synthesis.training.embedded import add_rows
from synthesis.training.job import Job, Trained
from synthesis.training.parallel import in_parallel
from synthesis.training.settings import Between

_SPLIT = 0.2  # standard deviations between a new component's bias and its leaf's
_MOST_SELECTIONS = 10


@dataclass(frozen=True)
class Settings(Stability):
    """docs/quillen.md explains them."""

    components: Annotated[int, Between(1, 16)] = 2
    iterations: Annotated[int, Between(1, 100)] = 6
    prior_frames: Annotated[float, Between(1e-6, 1e6)] = 20.0
    variance_floor: Annotated[float, Between(1e-6, 1.0)] = 0.01


@dataclass(frozen=True)
class Mixtures:
    """Component m of leaf l has the weight `weights[l, m]`, and is row l * M + m of `table`."""

    weights: Floats
    table: RegressionLeaves

    def __post_init__(self) -> None:
        if self.weights.ndim != 2 or self.weights.size != len(self.table):
            raise ValueError("the mixture weights do not match their components")

    @classmethod
    def split(cls, leaves: RegressionLeaves, count: int) -> Self:
        coefficients, bias, variance = (
            np.repeat(array, count, axis=0)
            for array in (leaves.coefficients, leaves.bias, leaves.variance)
        )
        bias += _SPLIT * np.sqrt(variance) * np.random.default_rng(0).standard_normal(bias.shape)
        table = RegressionLeaves(coefficients, bias, variance, leaves.initial)
        return cls(np.full((len(leaves), count), 1 / count), table)

    def components(self, rows: Ints) -> Ints:
        """The rows (T, M) of `table` that belong to each of the leaves `rows`."""
        count = self.weights.shape[1]
        return rows[:, None] * count + np.arange(count)

    def scores(self, values: Floats, rows: Ints) -> Floats:
        """The log (T, M) of each term of eq. 3, for a trajectory whose frames have these leaves."""
        table, own = self.table, self.components(rows)
        past = lagged_values(Track(values, np.ones(len(values), bool)), table.depth, table.initial)
        predicted = np.einsum("tmkd,tkd->tmd", table.coefficients[own], past) + table.bias[own]
        squares = ((values[:, None] - predicted) ** 2 * table.precision[own]).sum(axis=-1)
        return np.log(self.weights[rows]) + table.log_peak[own] - 0.5 * squares

    def select(self, trajectory: Floats, rows: Ints) -> Autoregressive:
        """Choose each frame's best component, generate from the choices, and repeat.

        Neither step lowers the joint probability of components and trajectory.
        """
        own, chosen = self.components(rows), None
        for _ in range(_MOST_SELECTIONS):
            best = own[np.arange(len(rows)), self.scores(trajectory, rows).argmax(axis=1)]
            if chosen is not None and np.array_equal(best, chosen):
                break
            chosen = best
            source = self.table.source(chosen, single_run(len(rows)))
            trajectory = source.mean()
        return source

    def to_arrays(self) -> Arrays:
        return {"weights": self.weights, **self.table.to_arrays()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        return cls(arrays["weights"], RegressionLeaves.from_arrays(arrays))


@dataclass(frozen=True)
class MixtureModel:
    """`single` gives all but the spectrum, and the trajectory that selection starts from."""

    single: TiedHsmm
    mixtures: Mixtures

    def __post_init__(self) -> None:
        if len(self.mixtures.weights) != self.single.leaf_count:
            raise ValueError("the spectrum trees do not match their mixtures")

    @property
    def source_type(self) -> type:
        return Autoregressive

    @property
    def leaf_count(self) -> int:
        return self.single.leaf_count

    def durations(self, contexts: Contexts, rng: np.random.Generator | None = None) -> Floats:
        return self.single.durations(contexts, rng)

    def predict(
        self, contexts: Contexts, durations: Ints, voiced: Bools | None = None
    ) -> Prediction:
        prediction = self.single.predict(contexts, durations, voiced)
        rows = self.single.frame_rows("spectrum", contexts, durations)
        spectrum = self.mixtures.select(prediction.sources["spectrum"].mean(), rows)
        return replace(prediction, sources={**prediction.sources, "spectrum": spectrum})

    def to_arrays(self) -> Arrays:
        return {**self.single.to_arrays(), **prefixed("mixtures", self.mixtures.to_arrays())}


def train(job: Job, settings: Settings) -> Trained:
    base = job.tied_base()
    leaves = base.parameters.streams["spectrum"]
    if not isinstance(leaves, RegressionLeaves):
        raise InputError(f"the recipe {job.name} needs an autoregressive base, such as ar-stable")
    tracks = job.data.tracks("spectrum")
    plain = RegressionEstimator.for_tracks(tracks, leaves.depth, settings.variance_floor, 1e-6)
    estimator = settings.estimator(job.data, "spectrum", plain)
    mixtures = Mixtures.split(leaves, settings.components)
    for step in range(settings.iterations):
        job.progress(f"{job.name}: EM", step, settings.iterations)
        update = partial(_update, job, mixtures, estimator, settings.prior_frames)
        mixtures = Mixtures.from_arrays(job.stages.run(f"step-{step}", update))
    return Trained(MixtureModel(base, mixtures), job.alignments)


def load(arrays: Arrays) -> MixtureModel:
    mixtures = Mixtures.from_arrays(section("mixtures", arrays))
    return MixtureModel(autoregressive.load(arrays), mixtures)


def _update(job: Job, mixtures: Mixtures, estimator: StableEstimator, prior: float) -> Arrays:
    """One EM iteration. Each component is also given `prior` average frames of its leaf."""
    data, plain = job.data, estimator.plain
    tying = job.tied_base().forests["spectrum"].find(data.answers)

    def work(index: int) -> tuple[Ints, Floats, Floats]:
        track, span = tracks_of(data.utterances[index].features)["spectrum"], data.span(index)
        rows = np.repeat(tying[span], job.alignments[span].ravel())
        scores = mixtures.scores(track.values, rows)
        shares = np.exp(scores - np.logaddexp.reduce(scores, axis=1, keepdims=True))
        return rows, shares, frame_statistics(track, plain.depth, plain.initial)

    sums = np.zeros((len(mixtures.table), len(plain.prior)))
    for rows, shares, statistics in in_parallel(work, range(len(data))):
        for own, share in zip(mixtures.components(rows).T.copy(), shares.T, strict=True):
            add_rows(sums, own, share[:, None] * statistics)
    by_leaf = sums.reshape(*mixtures.weights.shape, -1)
    whole = by_leaf.sum(axis=1, keepdims=True) + plain.prior
    by_leaf += prior * whole / whole[..., :1]
    weights = by_leaf[..., 0] / by_leaf[..., 0].sum(axis=1, keepdims=True)
    return Mixtures(weights, estimator.estimate(sums)).to_arrays()
