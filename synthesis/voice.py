"""A voice: text or labels in, speech out, by any of its systems."""

import hashlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from synthesis.array_files import load_arrays
from synthesis.audio.files import Audio
from synthesis.errors import InputError
from synthesis.generation.methods import METHODS, Method, Options, find_method, generate
from synthesis.generation.predictive import predictive
from synthesis.generation.sources import Autoregressive, Frames, Windowed
from synthesis.models.base import Contexts
from synthesis.models.calibrated import CalibratedModel, Forecast
from synthesis.models.durations import whole_frames
from synthesis.speech import Inspection, Segment, Speech
from synthesis.text.english import sentences
from synthesis.text.labels import full_context
from synthesis.text.questions import QuestionSet
from synthesis.vocoders.features import Features, FeatureSpec
from synthesis.vocoders.world import synthesise
from synthesis.voice_folder import (
    MANIFEST,
    QUESTIONS,
    Manifest,
    find_voice,
    list_voices,
    model_path,
)

__all__ = ["SystemInfo", "Voice", "find_voice", "list_voices"]

RATE_RANGE = (0.1, 4.0)
PITCH_RANGE = (-12.0, 12.0)
MAX_UTTERANCE_FRAMES = 200_000
_PEAK = 0.99
_SOURCES = {source.__name__.lower(): source for source in (Windowed, Autoregressive, Frames)}


@dataclass(frozen=True)
class SystemInfo:
    """A model and a method that work together, named MODEL.METHOD."""

    name: str
    description: str
    model: str
    method: str
    low_latency: bool


@dataclass(frozen=True)
class ModelInfo:
    """What is known of a model before it is loaded. `source` is its spectrum's kind of source."""

    description: str
    source: type
    load: Callable[[], CalibratedModel]


@dataclass(frozen=True)
class Delivery:
    """How to speak: `rate` times as fast, `pitch` semitones higher, with this random `seed`."""

    rate: float = 1.0
    pitch: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, (low, high) in (("rate", RATE_RANGE), ("pitch", PITCH_RANGE)):
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"{name} must be from {low:g} to {high:g}, not {getattr(self, name)}"
                )
        if self.seed < 0:
            raise InputError(f"the seed cannot be negative, as {self.seed} is")


@dataclass(frozen=True, eq=False)
class Voice:
    """Get one with `Voice.load`. Models are read when first used, and then kept."""

    name: str
    description: str
    credit: str
    folder: Path
    fingerprint: str
    spec: FeatureSpec
    questions: QuestionSet
    models: Mapping[str, ModelInfo]
    speaks_text: bool = True
    preferred: str = ""
    _loaded: dict[str, CalibratedModel] = field(default_factory=dict, init=False, repr=False)

    @staticmethod
    def load(name_or_path: str | Path = "slt") -> "Voice":
        """A bundled voice by name, or the voice in a folder."""
        folder = find_voice(name_or_path)
        manifest = Manifest.read(folder)
        if not manifest.models:
            raise InputError(f"the voice {folder} has no model yet")
        return Voice(
            name=folder.resolve().name,
            description=manifest.description,
            credit=manifest.credit,
            folder=folder,
            fingerprint=hashlib.sha256((folder / MANIFEST).read_bytes()).hexdigest(),
            spec=manifest.features,
            questions=QuestionSet.read(folder / QUESTIONS),
            models={name: _stored_model(folder, manifest, name) for name in manifest.models},
            speaks_text=manifest.front_end == "english",
            preferred=manifest.best,
        )

    @property
    def sample_rate(self) -> int:
        return self.spec.sample_rate

    @cached_property
    def best(self) -> str:
        """The system that `best` stands for: the one chosen at training, or a sound default."""
        names = [system.name for system in self.systems()]
        first = next(iter(self.models))
        choices = (self.preferred, *(f"{first}.{method}" for method in ("lspa", "gv", "scaled")))
        return next(name for name in choices if name in names)

    def systems(self) -> list[SystemInfo]:
        return [
            SystemInfo(
                f"{model}.{method.name}",
                f"{info.description} Generation: {method.description}.",
                model,
                method.name,
                method.low_latency,
            )
            for model, info in self.models.items()
            for method in METHODS.values()
            if method.accepts(info.source)
        ]

    def resolve(self, system: str) -> str:
        """The system's full name. An unknown or impossible one is refused."""
        name = system.strip().lower()
        if name == "best":
            return self.best
        model, dot, method = name.partition(".")
        self._require_model(model)
        if not dot:
            raise InputError(f"a system is MODEL.METHOD, such as {model}.mean, not just {model}")
        find_method(method).require(self.models[model].source, model)
        return name

    def model(self, name: str) -> CalibratedModel:
        self._require_model(name)
        if name not in self._loaded:
            self._loaded[name] = self.models[name].load()
        return self._loaded[name]

    def say(
        self,
        text: str,
        system: str = "best",
        *,
        rate: float = 1.0,
        pitch: float = 0.0,
        seed: int = 0,
    ) -> Speech:
        """The whole text at once. `pitch` is in semitones."""
        delivery = Delivery(rate, pitch, seed)
        return Speech.join([self._speak(x, system, delivery)[0] for x in self._labels(text)])

    def say_labels(
        self,
        labels: Sequence[str],
        system: str = "best",
        *,
        rate: float = 1.0,
        pitch: float = 0.0,
        seed: int = 0,
    ) -> Speech:
        """One utterance, from full-context labels of the kind the voice was trained on."""
        return self._speak(labels, system, Delivery(rate, pitch, seed))[0]

    def stream(
        self,
        text: str,
        system: str = "best",
        *,
        rate: float = 1.0,
        pitch: float = 0.0,
        seed: int = 0,
    ) -> Iterator[Audio]:
        """The audio of `say` in pieces, each made only when it is asked for."""
        delivery = Delivery(rate, pitch, seed)
        for labels in self._labels(text):
            yield self._speak(labels, system, delivery)[0].audio

    def inspect(
        self,
        text: str,
        system: str = "best",
        *,
        rate: float = 1.0,
        pitch: float = 0.0,
        seed: int = 0,
    ) -> Inspection:
        """The speech of `say`, with the distribution that its spectrum came from."""
        delivery = Delivery(rate, pitch, seed)
        spoken = [self._speak(labels, system, delivery) for labels in self._labels(text)]
        speech = Speech.join([speech for speech, _ in spoken])
        bands = [predictive(forecast.streams["spectrum"].source) for _, forecast in spoken]
        known = [band for band in bands if band is not None]
        if not known:
            return Inspection(speech, speech.features.spectrum, None, None)
        mean, sd = np.vstack([band.mean for band in known]), np.vstack([band.sd for band in known])
        return Inspection(speech, speech.features.spectrum, mean, sd)

    def vocode(self, features: Features, seed: int) -> Audio:
        return synthesise(features, self.spec, seed=seed)

    def _require_model(self, name: str) -> None:
        if name not in self.models:
            known = ", ".join(self.models)
            raise InputError(f"the voice {self.name} has no model {name!r}; it has {known}")

    def _labels(self, text: str) -> Iterator[list[str]]:
        if not self.speaks_text:
            raise InputError(f"the voice {self.name} was trained on labels, so give it labels")
        return (full_context(sentence) for sentence in sentences(text))

    def _forecast(
        self, labels: Sequence[str], system: str, delivery: Delivery
    ) -> tuple[Contexts, Forecast, Method]:
        name, method_name = self.resolve(system).split(".")
        model, method = self.model(name), find_method(method_name)
        if not labels:
            raise InputError("there are no labels to speak")
        contexts = Contexts(labels, self.questions)
        rng = np.random.default_rng(delivery.seed) if method.samples else None
        durations = model.model.durations(contexts, rng) / delivery.rate
        if not max(durations.sum(), durations.size) <= MAX_UTTERANCE_FRAMES:
            raise InputError(f"one utterance can last {MAX_UTTERANCE_FRAMES} frames at most")
        return contexts, model.forecast(contexts, whole_frames(durations)), method

    def _speak(
        self, labels: Sequence[str], system: str, delivery: Delivery
    ) -> tuple[Speech, Forecast]:
        contexts, forecast, method = self._forecast(labels, system, delivery)
        options = Options(seed=delivery.seed, alpha=self.spec.alpha)
        made = {
            name: generate(stream, method, options) for name, stream in forecast.streams.items()
        }
        log_f0 = np.zeros(len(forecast.voiced))
        log_f0[forecast.voiced] = made["log_f0"][:, 0] + delivery.pitch * math.log(2) / 12
        features = Features(made["spectrum"], log_f0, forecast.voiced, made["aperiodicity"])
        audio = self.vocode(features, delivery.seed)
        peak = float(np.abs(audio.samples).max())
        if peak > _PEAK:
            audio = Audio(audio.samples * np.float32(_PEAK / peak), audio.rate)
        ends = (np.cumsum(forecast.durations.sum(axis=1)) * self.spec.frame_period).tolist()
        segments = tuple(map(Segment, contexts.phones, [0.0, *ends[:-1]], ends))
        return Speech(audio, features, segments), forecast


def _stored_model(folder: Path, manifest: Manifest, name: str) -> ModelInfo:
    entry, path = manifest.models[name], model_path(folder, name)
    if entry.source not in _SOURCES:
        raise InputError(f"the model {name} of {folder} needs a newer Voxjury")

    def load() -> CalibratedModel:
        try:
            return CalibratedModel.from_arrays(entry.family, load_arrays(path))
        except InputError:
            raise
        except (ValueError, TypeError, LookupError) as error:
            raise InputError(f"{path} is damaged: {error}") from error

    return ModelInfo(entry.description, _SOURCES[entry.source], load)
