"""A model under evaluation, and its predictions for natural speech."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synthesis.arrays import Ints
from synthesis.errors import InputError
from synthesis.generation.methods import Options
from synthesis.generation.prediction import StreamPrediction
from synthesis.models.base import Contexts, Model
from synthesis.models.calibrated import CalibratedModel, Forecast
from synthesis.models.durations import whole_frames
from synthesis.models.tied import TiedHsmm
from synthesis.text.questions import QuestionSet
from synthesis.training.data import Utterance
from synthesis.training.forward_backward import NoAlignmentError
from synthesis.vocoders.features import FeatureSpec


@dataclass(frozen=True)
class Subject:
    """`aligner` aligns natural speech for the model: the model itself, or the HSMM it builds on."""

    name: str
    model: CalibratedModel
    aligner: Model
    questions: QuestionSet
    spec: FeatureSpec

    def options(self, seed: int = 0) -> Options:
        return Options(seed=seed, alpha=self.spec.alpha if self.spec.spectrum == "mcep" else None)


@dataclass(frozen=True)
class Case:
    """One model on one utterance that it was not trained on."""

    subject: Subject
    utterance: Utterance

    @cached_property
    def contexts(self) -> Contexts:
        return Contexts(self.utterance.labels, self.subject.questions)

    @cached_property
    def alignment(self) -> Ints:
        """The median alignment (N, states). Shannon (2014), section 4.5."""
        aligner = self.subject.aligner
        if not isinstance(aligner, TiedHsmm):
            raise InputError(f"no model can align natural speech for {self.subject.name}")
        try:
            posterior = aligner.posterior(self.contexts, self.utterance.features)
        except NoAlignmentError as error:
            raise InputError(f"{self.utterance.id} cannot be aligned: {error}") from error
        return posterior.median_durations().reshape(len(self.utterance.labels), -1)

    @cached_property
    def aligned(self) -> Forecast:
        """The prediction with the speaker's own timing."""
        return self.subject.model.forecast(self.contexts, self.alignment)

    @cached_property
    def free(self) -> Forecast:
        """The prediction with the model's timing, as in synthesis."""
        model = self.subject.model
        return model.forecast(self.contexts, whole_frames(model.model.durations(self.contexts)))

    @property
    def spectrum(self) -> StreamPrediction:
        return self.aligned.streams["spectrum"]

    @property
    def natural(self) -> np.ndarray:
        return self.utterance.features.spectrum
