"""A linear dynamical model for each tied state: Zen (2015), section 3.2.

It keeps its base's trees, durations and median alignments. Every stream is dynamical, so no dynamic
features are used. Log F0's hidden state runs on unobserved through unvoiced frames.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np

from synthesis.arrays import Bools, Floats, Ints
from synthesis.errors import InputError
from synthesis.generation.prediction import STREAMS
from synthesis.generation.sources import Frames
from synthesis.models.base import Arrays, Contexts, Prediction, prefixed, section
from synthesis.models.durations import DurationLeaves
from synthesis.models.forest import Forest
from synthesis.models.kalman import Dynamics
from synthesis.models.ldm_estimation import Aligned, DynamicsEstimator, expect
from synthesis.models.tied import DURATION
from synthesis.models.tracks import ALL_FRAMES
from synthesis.training.job import Job, Trained
from synthesis.training.settings import Between


@dataclass(frozen=True)
class Settings:
    """docs/ldm.md explains them."""

    iterations: Annotated[int, Between(0, 1000)] = 15
    max_pole: Annotated[float, Between(0.0, 0.999)] = 0.6
    observation: Literal["shared", "leaf"] = "shared"
    variance_floor: Annotated[float, Between(1e-6, 1.0)] = 1e-4


@dataclass(frozen=True)
class Stream:
    """`dynamics` describe the stream's values less `centre` and over `scale`, each (D,)."""

    dynamics: Dynamics
    centre: Floats
    scale: Floats

    def __post_init__(self) -> None:
        if not self.centre.shape == self.scale.shape == self.dynamics.initial.shape[:1]:
            raise ValueError("a stream's scale does not match its dimensions")

    def to_arrays(self) -> Arrays:
        arrays = {name: table.astype(np.float16) for name, table in vars(self.dynamics).items()}
        return arrays | {"centre": self.centre, "scale": self.scale}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        tables = (np.ascontiguousarray(arrays[each.name], np.float64) for each in fields(Dynamics))
        return cls(Dynamics(*tables), arrays["centre"], arrays["scale"])


@dataclass(frozen=True, eq=False)
class DynamicalFrames(Frames):
    """The mean of the frames that are `present` among those whose leaves are `rows`."""

    stream: Stream
    rows: Ints
    present: Bools

    def log_density(self, natural: Floats) -> float:
        """Of a whole utterance's natural values, with the hidden states summed out (eq. 26)."""
        stream = self.stream
        values = (natural.astype(np.float64) - stream.centre) / stream.scale
        found = stream.dynamics.smooth(self.rows, values, self.present)
        return found.log_likelihood - len(values) * float(np.log(stream.scale).sum())


@dataclass(frozen=True)
class LinearDynamicalModel:
    """`voiced` says whether each leaf of log F0 is."""

    forests: Mapping[str, Forest]
    streams: Mapping[str, Stream]
    voiced: Bools
    duration_leaves: DurationLeaves

    def __post_init__(self) -> None:
        states = self.duration_leaves.linear.shape[1]
        tables = [(name, len(stream.dynamics), states) for name, stream in self.streams.items()]
        tables += [("log_f0", len(self.voiced), states)]
        for name, count, trees in [*tables, (DURATION, len(self.duration_leaves.linear), 1)]:
            if (self.forests[name].leaf_count, len(self.forests[name].roots)) != (count, trees):
                raise ValueError(f"the {name} trees do not match their leaves")

    @property
    def source_type(self) -> type:
        return Frames

    @property
    def leaf_count(self) -> int:
        return self.forests["spectrum"].leaf_count

    def durations(self, contexts: Contexts, rng: np.random.Generator | None = None) -> Floats:
        rows = self.forests[DURATION].find(contexts.answers)[:, 0]
        if rng is None:
            return self.duration_leaves.expected(rows)
        return self.duration_leaves.sample(rows, rng).astype(np.float64)

    def predict(
        self, contexts: Contexts, durations: Ints, voiced: Bools | None = None
    ) -> Prediction:
        return next(self.emit(contexts, durations, [ALL_FRAMES], voiced))

    def emit(
        self,
        contexts: Contexts,
        durations: Ints,
        pieces: Iterable[slice],
        voiced: Bools | None = None,
    ) -> Iterator[Prediction]:
        """Only the hidden states pass from one piece to the next."""
        rows = {
            name: np.repeat(self.forests[name].find(contexts.answers), durations.ravel())
            for name in STREAMS
        }
        states = {name: stream.dynamics.initial.copy() for name, stream in self.streams.items()}
        for piece in pieces:
            voicing = self.voiced[rows["log_f0"][piece]] if voiced is None else voiced[piece]
            sources = {}
            for name, stream in self.streams.items():
                own = rows[name][piece]
                present = voicing if name == "log_f0" else np.ones_like(voicing)
                values = stream.dynamics.advance(states[name], own)[present]
                mean = stream.centre + stream.scale * values
                sources[name] = DynamicalFrames(mean, stream, own, present)
            yield Prediction(voicing, sources)

    def to_arrays(self) -> Arrays:
        leaves = self.duration_leaves
        arrays = prefixed(DURATION, {"linear": leaves.linear, "variance": leaves.variance})
        for name, forest in self.forests.items():
            arrays |= prefixed(f"trees/{name}", {"nodes": forest.nodes, "roots": forest.roots})
        for name, stream in self.streams.items():
            arrays |= prefixed(name, stream.to_arrays())
        return arrays | {"voiced": self.voiced}


def train(job: Job, settings: Settings) -> Trained:
    base = job.tied_base()
    if base.parameters.states != job.alignments.shape[1]:
        raise InputError(f"the recipe {job.name} needs as many states as its base has")
    rows = {name: _frame_rows(job, base.forests[name]) for name in STREAMS}
    streams = {
        name: Stream.from_arrays(
            job.stages.run(name, partial(_train_stream, job, settings, name, rows[name]))
        )
        for name in STREAMS
    }
    votes = np.concatenate([np.where(u.features.voiced, 1, -1) for u in job.data.utterances])
    voiced = np.bincount(np.concatenate(rows["log_f0"]), votes, base.forests["log_f0"].leaf_count)
    model = LinearDynamicalModel(base.forests, streams, voiced > 0, base.parameters.durations)
    return Trained(model, job.alignments)


def load(arrays: Arrays) -> LinearDynamicalModel:
    forests = {name: Forest(**section(f"trees/{name}", arrays)) for name in (*STREAMS, DURATION)}
    streams = {name: Stream.from_arrays(section(name, arrays)) for name in STREAMS}
    durations = DurationLeaves(**section(DURATION, arrays))
    return LinearDynamicalModel(forests, streams, arrays["voiced"].astype(bool), durations)


def _frame_rows(job: Job, forest: Forest) -> list[Ints]:
    tying, spans = forest.find(job.data.answers), map(job.data.span, range(len(job.data)))
    return [np.repeat(tying[span], job.alignments[span].ravel()) for span in spans]


def _train_stream(job: Job, settings: Settings, name: str, rows: list[Ints]) -> Arrays:
    tracks = list(job.data.tracks(name))
    frames = sum(len(track.values) for track in tracks)
    if not frames:
        raise InputError(f"the recipe {job.name} needs some voiced speech")
    centre = np.sum([track.values.sum(axis=0) for track in tracks], axis=0) / frames
    squares = np.sum([((track.values - centre) ** 2).sum(axis=0) for track in tracks], axis=0)
    scale = np.maximum(np.sqrt(squares / frames), 1e-4)
    for track in tracks:
        track.values[:] = (track.values - centre) / scale
    utterances: list[Aligned] = list(zip(rows, tracks, strict=True))
    estimator = DynamicsEstimator.for_utterances(
        utterances, settings.max_pole, settings.variance_floor, settings.observation == "shared"
    )
    dynamics = estimator.start(utterances, job.tied_base().forests[name].leaf_count)
    for done in range(settings.iterations):
        job.progress(f"{job.name}: EM for {name}", done, settings.iterations)
        dynamics = estimator.maximise(dynamics, expect(dynamics, utterances))
    return Stream(dynamics, centre, scale).to_arrays()
