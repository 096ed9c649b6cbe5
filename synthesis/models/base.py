"""What every model takes and gives, whatever its family."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from synthesis.arrays import Bools, Floats, Ints
from synthesis.generation.sources import Source
from synthesis.text.labels import centre_phone, is_silence
from synthesis.text.questions import QuestionSet

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Contexts:
    """An utterance's N full-context labels, as a voice's questions see them."""

    labels: Sequence[str]
    questions: QuestionSet

    @cached_property
    def answers(self) -> Bools:
        return self.questions.answers(self.labels)

    @cached_property
    def numeric(self) -> Floats:
        return self.questions.numeric(self.labels)

    @cached_property
    def phones(self) -> list[str]:
        return [centre_phone(label) for label in self.labels]

    @cached_property
    def silent(self) -> Bools:
        return np.array([is_silence(phone) for phone in self.phones], dtype=bool)


@dataclass(frozen=True)
class Prediction:
    """Which of T frames are voiced, and a source per stream. Log F0's has only those frames."""

    voiced: Bools
    sources: Mapping[str, Source]


class Model(Protocol):
    """A trained duration model and acoustic model."""

    @property
    def source_type(self) -> type:
        """The kind of source that the spectrum comes as. It decides which methods apply."""

    @property
    def leaf_count(self) -> int | None:
        """Spectral leaves, or None for a model without trees."""

    def durations(self, contexts: Contexts, rng: np.random.Generator | None = None) -> Floats:
        """Frames (N, states): the expected number, or with `rng` a sample."""

    def predict(
        self, contexts: Contexts, durations: Ints, voiced: Bools | None = None
    ) -> Prediction:
        """Distributions over trajectories. `voiced` overrules the model's own voicing."""

    def to_arrays(self) -> Arrays:
        """Everything that the family's `load` needs."""


@runtime_checkable
class Emitting(Protocol):
    """A model that makes its frames in order, voicing too, without looking at later ones."""

    def emit(
        self, contexts: Contexts, durations: Ints, pieces: Iterable[slice]
    ) -> Iterator[Prediction]:
        """What `predict` gives, as `Frames`, for consecutive pieces, each made on demand."""


def prefixed(prefix: str, arrays: Arrays) -> dict[str, NDArray[Any]]:
    return {f"{prefix}/{name}": array for name, array in arrays.items()}


def section(prefix: str, arrays: Arrays) -> dict[str, NDArray[Any]]:
    """The inverse of `prefixed`."""
    start = f"{prefix}/"
    return {name.removeprefix(start): arrays[name] for name in arrays if name.startswith(start)}
