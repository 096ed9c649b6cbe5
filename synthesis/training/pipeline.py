"""From a corpus folder to a voice folder."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace as changed
from pathlib import Path

from filelock import FileLock

from synthesis.array_files import save_arrays, write_atomically
from synthesis.errors import InputError
from synthesis.text.prompts import read_prompts
from synthesis.text.questions import QuestionSet, english_questions
from synthesis.training.corpus import Recording, read_corpus
from synthesis.training.job import Progress
from synthesis.training.preparation import Prepared, corpus_identity, prepare, report, without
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
    """
    voice, cache = Path(voice), Path(cache)
    recipes = _bases_first([load_recipe(model) for model in models])
    recordings, question_set, spec = training_set(
        corpus, held_out, labels, questions, sample_rate, order
    )
    identity = corpus_identity(recordings, spec)
    if not replace:
        _require_same_data(voice, identity, question_set)
    prepared = prepare(recordings, question_set, spec, cache, progress)
    fresh = Manifest(
        description=f"A voice trained on {len(prepared.data)} recordings.",
        credit="",
        front_end="labels" if labels else "english",
        features=spec,
        f0_range=prepared.f0_range,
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
    found = read_corpus(corpus, labels=labels)
    report(found.skipped)
    rate = sample_rate or found.sample_rate
    spec = FeatureSpec(rate, order or (49 if rate > 32_000 else 39))
    return without(found.recordings, read_prompts(held_out) if held_out else []), question_set, spec


def start_voice(voice: Path, manifest: Manifest, prepared: Prepared) -> None:
    """An empty voice, in place of any that was there."""
    old = Manifest.read(voice).models if (voice / MANIFEST).exists() else {}
    manifest.write(voice)
    for name in old:
        model_path(voice, name).unlink(missing_ok=True)
    write_atomically(voice / QUESTIONS, prepared.data.questions.to_hed().encode())
    save_arrays(voice / MONOPHONES, prepared.monophones.to_arrays())


def add_model(voice: Path, trainer: Trainer, recipe: Recipe) -> None:
    model, path = trainer.calibrated(recipe), model_path(voice, recipe.name)
    save_arrays(path, model.to_arrays())
    entry = ModelEntry(
        family=recipe.family,
        description=recipe.description,
        source=model.model.source_type.__name__.lower(),
        aligner=trainer.aligner(recipe).name,
        digest=hashlib.sha256(path.read_bytes()).hexdigest(),
        recipe=dict(recipe.identity()),
    )
    manifest = Manifest.read(voice)
    changed(manifest, models={**manifest.models, recipe.name: entry}).write(voice)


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
