"""From a corpus folder to a voice folder."""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace as changed
from pathlib import Path
from typing import Any

from filelock import FileLock

from synthesis.array_files import save_arrays, write_atomically
from synthesis.errors import InputError
from synthesis.models.calibrated import CalibratedModel
from synthesis.text.questions import QuestionSet, english_questions
from synthesis.training.corpus import Recording
from synthesis.training.job import Progress
from synthesis.training.preparation import Prepared, corpus_identity, prepare, usable
from synthesis.training.recipe import Recipe, load_recipe
from synthesis.training.trainer import Trainer
from synthesis.vocoders.features import FeatureSpec
from synthesis.voice import Voice
from synthesis.voice_folder import (
    MANIFEST,
    MONOPHONES,
    QUESTIONS,
    Manifest,
    ModelEntry,
    model_path,
)


def train(
    corpus: Path,
    voice: Path,
    *,
    cache: Path,
    models: Sequence[str | Path] = ("hsmm",),
    others: Sequence[Path] = (),
    held_out: Path | None = None,
    labels: Path | None = None,
    questions: Path | None = None,
    sample_rate: int | None = None,
    order: int | None = None,
    description: str | None = None,
    credit: str | None = None,
    best: str | None = None,
    replace: bool = False,
    progress: Progress = lambda stage, done, total: None,
) -> Voice:
    """Train `models`, which are recipes' names or files, into the folder `voice`.

    Every stage is kept in `cache`, so the same call goes on where a killed one stopped. A voice
    made from the same data gains the models; one made from other data is left alone unless
    `replace` is set. Recordings that cannot be used are logged as warnings.

    `others` are further speakers' corpora, for the models that learn from several speakers.
    """
    voice, cache = Path(voice), Path(cache)
    recipes = _bases_first([load_recipe(model) for model in models])
    names = _speaker_names([corpus, *others])
    if others and not any(recipe.several_speakers for recipe in recipes):
        raise InputError("of several corpora only the models cat and average make use; name one")
    if others and labels:
        raise InputError("labels go with one corpus, not with several")
    recordings, question_set, spec = training_set(
        corpus, held_out, labels, questions, sample_rate, order
    )
    identity = corpus_identity(recordings, spec)
    if not replace:
        _require_same_data(voice, identity, question_set)
    speech = [recordings, *(usable(other, held_out, expected=False).recordings for other in others)]
    speakers = [
        changed(prepare(own, question_set, spec, cache, progress), speaker=name)
        for name, own in zip(names, speech, strict=True)
    ]
    prepared = changed(speakers[0], others=tuple(speakers[1:]))
    heard = _heard_by(recipes[0], prepared)
    fresh = Manifest(
        description=f"A voice trained on {sum(len(each.data) for each in heard)} recordings.",
        credit="",
        front_end="labels" if labels else "english",
        features=spec,
        f0_range=(min(each.f0_range[0] for each in heard), max(each.f0_range[1] for each in heard)),
        corpus=identity,
        sentences=[utterance.id for utterance in prepared.data.utterances],
    )
    trainer = Trainer(prepared, progress)
    asked = {load_recipe(model).name for model in models}
    lock = FileLock(cache / f"{hashlib.sha256(bytes(voice.resolve())).hexdigest()[:16]}.lock")
    for recipe in recipes:
        if not replace and recipe.name not in asked and _has(voice, recipe):
            continue
        trainer.calibrated(recipe)
        with lock:
            if replace or not (voice / MANIFEST).exists():
                start_voice(voice, fresh, prepared)
            add_model(voice, trainer, recipe)
        replace = False
    with lock:
        manifest = Manifest.read(voice)
        changed(
            manifest,
            description=description or manifest.description,
            credit=credit or manifest.credit,
            best=Voice.load(voice).resolve(best) if best else manifest.best,
        ).write(voice)
    return Voice.load(voice)


def training_set(
    corpus: Path,
    held_out: Path | None = None,
    labels: Path | None = None,
    questions: Path | None = None,
    sample_rate: int | None = None,
    order: int | None = None,
) -> tuple[list[Recording], QuestionSet, FeatureSpec]:
    """What `prepare` needs. Wide-band speech gets 50 mel-cepstra: Oura et al. (2010), Table 1."""
    if labels and not questions:
        raise InputError("labels need a question file to go with them")
    question_set = QuestionSet.read(questions) if questions else english_questions()
    found = usable(corpus, held_out, labels)
    rate = sample_rate or found.sample_rate
    spec = FeatureSpec(rate, order or (49 if rate > 32_000 else 39))
    return list(found.recordings), question_set, spec


def start_voice(voice: Path, manifest: Manifest, prepared: Prepared) -> None:
    """An empty voice, in place of any that was there."""
    old = Manifest.read(voice).models if (voice / MANIFEST).exists() else {}
    manifest.write(voice)
    for name in old:
        model_path(voice, name).unlink(missing_ok=True)
    write_atomically(voice / QUESTIONS, prepared.data.questions.to_hed().encode())
    save_arrays(voice / MONOPHONES, prepared.monophones.to_arrays())


def add_model(voice: Path, trainer: Trainer, recipe: Recipe) -> None:
    heard, description = _heard_by(recipe, trainer.prepared), recipe.description
    if len(heard) > 1:
        description += f" Speakers: {', '.join(each.speaker for each in heard)}."
    store_model(
        voice,
        recipe.name,
        trainer.calibrated(recipe),
        family=recipe.family,
        description=description,
        aligner=trainer.aligner(recipe).name,
        recipe=recipe.identity(),
        sentences=[utterance.id for each in heard for utterance in each.data.utterances],
    )


def store_model(
    voice: Path,
    name: str,
    model: CalibratedModel,
    *,
    family: str,
    description: str,
    aligner: str,
    recipe: Mapping[str, Any],
    sentences: Sequence[str] = (),
) -> None:
    """Write a model into a voice. `sentences` join the ids that the voice was trained on."""
    path = model_path(voice, name)
    save_arrays(path, model.to_arrays())
    entry = ModelEntry(
        family=family,
        description=description,
        source=model.model.source_type.__name__.lower(),
        aligner=aligner,
        digest=hashlib.sha256(path.read_bytes()).hexdigest(),
        recipe=dict(recipe),
    )
    manifest = Manifest.read(voice)
    ids = list(dict.fromkeys([*manifest.sentences, *sentences]))
    changed(manifest, sentences=ids, models={**manifest.models, name: entry}).write(voice)


def _heard_by(recipe: Recipe, prepared: Prepared) -> list[Prepared]:
    return [prepared, *prepared.others] if recipe.several_speakers else [prepared]


def _speaker_names(corpora: Sequence[Path]) -> list[str]:
    """Each speaker is named after their corpus's folder, as `say --speakers` can spell it."""
    folders = [Path(os.path.abspath(corpus)) for corpus in corpora]  # noqa: PTH100 - a link keeps its name
    names = [re.sub(r"[\s,=]+", "-", folder.name).casefold() or "speaker" for folder in folders]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two corpora are both named {name}; a speaker is named by the folder")
    return names


def _bases_first(recipes: Sequence[Recipe]) -> list[Recipe]:
    if not recipes:
        raise InputError("name at least one model to train")
    ordered: dict[str, Recipe] = {}

    def add(recipe: Recipe) -> None:
        if recipe.base:
            add(recipe.base)
        if ordered.setdefault(recipe.name, recipe).identity() != recipe.identity():
            raise InputError(f"two different recipes are both named {recipe.name}; rename one")

    for recipe in recipes:
        add(recipe)
    return list(ordered.values())


def _has(voice: Path, recipe: Recipe) -> bool:
    entry = Manifest.read(voice).models.get(recipe.name) if (voice / MANIFEST).exists() else None
    return entry is not None and entry.recipe == json.loads(json.dumps(recipe.identity()))


def _require_same_data(voice: Path, identity: str, questions: QuestionSet) -> None:
    if not (voice / MANIFEST).exists():
        return
    manifest = Manifest.read(voice)
    if manifest.models and (
        manifest.corpus != identity
        or (voice / QUESTIONS).read_bytes() != questions.to_hed().encode()
    ):
        raise InputError(
            f"the voice {voice} was trained on other recordings, settings or questions; "
            "choose another name, or start it afresh with --replace"
        )
