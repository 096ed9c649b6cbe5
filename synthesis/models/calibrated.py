"""A model together with what the generation methods need to know of its training data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from synthesis.arrays import Bools, Ints
from synthesis.generation.calibration import Calibration
from synthesis.generation.prediction import STREAMS, StreamPrediction
from synthesis.models.base import Arrays, Contexts, Model, Prediction, prefixed, section
from synthesis.models.registry import family
from synthesis.text.questions import QuestionSet
from synthesis.vocoders.features import FeatureSpec


@dataclass(frozen=True)
class Forecast:
    """All that is decided before a method runs: timing (N, states), voicing (T,) and streams."""

    durations: Ints
    voiced: Bools
    streams: Mapping[str, StreamPrediction]


@dataclass(frozen=True)
class CalibratedModel:
    """`calibrations` has an entry for each stream, or is empty while they are being learnt."""

    model: Model
    calibrations: Mapping[str, Calibration]

    def forecast(
        self, contexts: Contexts, durations: Ints, voiced: Bools | None = None
    ) -> Forecast:
        prediction = self.model.predict(contexts, durations, voiced)
        speech = np.repeat(~contexts.silent, durations.sum(axis=1))
        return Forecast(durations, prediction.voiced, self.streams(prediction, speech))

    def streams(self, prediction: Prediction, speech: Bools) -> dict[str, StreamPrediction]:
        """`speech` marks the prediction's frames that are not silence."""
        return {
            name: StreamPrediction(
                name,
                prediction.sources[name],
                speech[prediction.voiced] if name == "log_f0" else speech,
                self.calibrations.get(name),
            )
            for name in STREAMS
        }

    def check_shapes(self, questions: QuestionSet, spec: FeatureSpec) -> None:
        """Raise ValueError unless the parts fit together. Compiled kernels take that on trust."""
        contexts = Contexts(["x^x-pau+x=x"], questions)
        durations = np.ones_like(self.model.durations(contexts), dtype=np.int64)
        voiced = self.forecast(contexts, durations).voiced
        forecast = self.forecast(contexts, durations, np.ones_like(voiced))
        for name, size in zip(STREAMS, (spec.order + 1, 1, spec.bands), strict=True):
            stream = forecast.streams[name]
            arrays = [stream.source.mean(), *stream.calibrated().to_arrays().values()]
            if any(array.shape[-1:] != (size,) for array in arrays):
                raise ValueError(f"its {name} does not have the voice's {size} dimensions")

    def to_arrays(self) -> Arrays:
        arrays = prefixed("model", self.model.to_arrays())
        for name, calibration in self.calibrations.items():
            arrays |= prefixed(f"calibration/{name}", calibration.to_arrays())
        return arrays

    @classmethod
    def from_arrays(cls, family_name: str, arrays: Arrays) -> Self:
        calibrations = {
            name: Calibration.from_arrays(section(f"calibration/{name}", arrays))
            for name in STREAMS
        }
        return cls(family(family_name).load(section("model", arrays)), calibrations)
