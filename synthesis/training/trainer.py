"""Turns recipes into calibrated models, bases first, with every stage cached."""

import hashlib
import json
import shutil
from dataclasses import dataclass, field

import numpy as np

from synthesis.generation.calibration import Calibration, calibrate
from synthesis.generation.prediction import STREAMS, Example
from synthesis.models.base import Arrays, prefixed, section
from synthesis.models.calibrated import CalibratedModel
from synthesis.models.registry import family
from synthesis.models.tracks import tracks_of
from synthesis.training.job import Job, Progress, Stages, Trained
from synthesis.training.preparation import Prepared
from synthesis.training.recipe import Recipe

_CALIBRATION_UTTERANCES = 400  # at most, evenly spaced; a network's predictions are large


@dataclass
class Trainer:
    prepared: Prepared
    progress: Progress = lambda stage, done, total: None
    _trained: dict[Stages, Trained] = field(default_factory=dict, init=False)

    def trained(self, recipe: Recipe) -> Trained:
        """The model as it is once stored, so that a resumed run equals an unbroken one."""
        stages = self._stages(recipe)
        if stages not in self._trained:
            steps = Stages(stages.folder / "steps")
            stored = stages.run("trained", lambda: self._train(recipe, steps))
            shutil.rmtree(steps.folder, ignore_errors=True)
            model = family(recipe.family).load(section("model", stored))
            self._trained[stages] = Trained(model, stored["alignments"])
        return self._trained[stages]

    def calibrated(self, recipe: Recipe) -> CalibratedModel:
        trained = self.trained(recipe)
        stored = self._stages(recipe).run("calibration", lambda: self._calibrate(recipe, trained))
        calibrations = {name: Calibration.from_arrays(section(name, stored)) for name in STREAMS}
        return CalibratedModel(trained.model, calibrations)

    def aligner(self, recipe: Recipe) -> Recipe:
        """The recipe whose model made this one's alignments: itself, or a base."""
        base = recipe.base
        if base and np.array_equal(self.trained(recipe).alignments, self.trained(base).alignments):
            return self.aligner(base)
        return recipe

    def _stages(self, recipe: Recipe) -> Stages:
        digest = hashlib.sha256(json.dumps(recipe.identity(), sort_keys=True).encode())
        return Stages(self.prepared.stages / f"{recipe.name}-{digest.hexdigest()[:12]}")

    def _train(self, recipe: Recipe, steps: Stages) -> Arrays:
        base = self.trained(recipe.base) if recipe.base else None
        job = Job(
            recipe.name,
            self.prepared.data,
            base.model if base else None,
            base.alignments if base else self.prepared.alignments,
            steps,
            self.progress,
        )
        result = family(recipe.family).train(job, recipe.settings)
        return {"alignments": result.alignments, **prefixed("model", result.model.to_arrays())}

    def _calibrate(self, recipe: Recipe, trained: Trained) -> Arrays:
        data, model = self.prepared.data, CalibratedModel(trained.model, {})
        count = min(len(data), _CALIBRATION_UTTERANCES)
        examples: dict[str, list[Example]] = {name: [] for name in STREAMS}
        self.progress(f"{recipe.name}: calibrating", 0, len(STREAMS))
        for index in (step * len(data) // count for step in range(count)):
            features = data.utterances[index].features
            durations = trained.alignments[data.span(index)]
            forecast = model.forecast(data.contexts(index), durations, features.voiced)
            for name, track in tracks_of(features).items():
                examples[name].append((forecast.streams[name], track.values))
        arrays: dict[str, np.ndarray] = {}
        for done, name in enumerate(STREAMS, start=1):
            arrays |= prefixed(name, calibrate(examples[name]).to_arrays())
            self.progress(f"{recipe.name}: calibrating", done, len(STREAMS))
        return arrays
