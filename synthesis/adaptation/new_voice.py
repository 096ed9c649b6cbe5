"""From a few minutes of one person's speech, and a voice to start from, to a voice of their own."""

from dataclasses import asdict
from pathlib import Path

from synthesis.adaptation.mgelr import mgelr
from synthesis.adaptation.mllr import Regression, mllr
from synthesis.adaptation.moments import is_adaptable
from synthesis.errors import InputError
from synthesis.models.calibrated import CalibratedModel
from synthesis.models.tied import TiedHsmm
from synthesis.training.calibrating import calibrate_model
from synthesis.training.job import Progress
from synthesis.training.pipeline import start_voice, store_model
from synthesis.training.preparation import corpus_identity, prepare, usable
from synthesis.voice import Voice
from synthesis.voice_folder import MANIFEST, Manifest

CLASSES_RANGE = (1, 256)

_DESCRIPTIONS = {
    "mgelr": "Another voice moved towards this speaker, until what it generates is closest.",
    "mllr": "Another voice moved towards this speaker, until their speech is likeliest.",
}


def adapt(
    corpus: Path,
    voice: Path,
    *,
    cache: Path,
    source: str | Path = "average",
    model: str | None = None,
    held_out: Path | None = None,
    labels: Path | None = None,
    classes: int = Regression.classes,
    description: str | None = None,
    credit: str | None = None,
    replace: bool = False,
    progress: Progress = lambda stage, done, total: None,
) -> Voice:
    """Make the folder `voice`, with the models `mgelr` and `mllr`, from `model` of `source`.

    By default that is the first of its models that can be adapted. Nothing is written until both
    are ready, and a voice that is there already is left alone unless `replace` is set.
    """
    voice, origin = Path(voice), Voice.load(source)
    _check(voice, origin, labels, classes, replace)
    name, start = _starting_model(origin, model)
    recordings = usable(corpus, held_out, labels).recordings
    prepared = prepare(recordings, origin.questions, origin.spec, Path(cache), progress)

    spectrum = origin.model(name).spectrum
    data, regression = prepared.data.in_spectrum(spectrum), Regression(classes)
    likeliest = mllr(
        start, data, prepared.alignments, regression, progress=lambda *n: progress("MLLR", *n)
    )
    closest = mgelr(start, likeliest, data, progress=lambda *n: progress("MGELR", *n))
    models = {}
    for done, (method, adapted) in enumerate({"mgelr": closest, "mllr": likeliest.model}.items()):
        progress("calibrating", done, 2)
        calibrations = calibrate_model(adapted, data, likeliest.alignments)
        models[method] = CalibratedModel(adapted, calibrations, spectrum)
    progress("calibrating", 2, 2)

    inherited = f"Adapted from the voice {origin.name}. {origin.credit}"
    manifest = Manifest(
        description=description or f"A voice adapted to {len(data)} recordings.",
        credit=f"{credit or ''} {inherited}".strip(),
        front_end="labels" if labels else "english",
        features=origin.spec,
        f0_range=prepared.f0_range,
        corpus=corpus_identity(recordings, origin.spec),
        sentences=[utterance.id for utterance in data.utterances],
    )
    start_voice(voice, manifest, prepared)
    how = {"from": origin.name, "model": name, "fingerprint": origin.fingerprint}
    for method, calibrated in models.items():
        store_model(
            voice,
            method,
            calibrated,
            family="hsmm",
            description=_DESCRIPTIONS[method],
            aligner="mllr",
            recipe={"adaptation": method, "spectrum": spectrum, **how, **asdict(regression)},
        )
    return Voice.load(voice)


def _check(voice: Path, origin: Voice, labels: Path | None, classes: int, replace: bool) -> None:
    low, high = CLASSES_RANGE
    if not low <= classes <= high:
        raise InputError(f"there can be from {low} to {high} regression classes, not {classes}")
    if not (origin.folder / MANIFEST).is_file():
        raise InputError(f"only a voice that Voxjury trained can be adapted, not {origin.name}")
    if voice.resolve() == origin.folder.resolve():
        raise InputError(f"the new voice needs another name than {origin.name}, which it is from")
    if not origin.speaks_text and labels is None:
        raise InputError(f"the voice {origin.name} was trained on labels, so give it --labels")
    if not replace and (voice / MANIFEST).exists() and Manifest.read(voice).models:
        raise InputError(f"the voice {voice} exists; choose another name, or use --replace")


def _starting_model(origin: Voice, wanted: str | None) -> tuple[str, TiedHsmm]:
    for name in [wanted.lower()] if wanted else origin.models:
        if is_adaptable(model := origin.model(name).model):
            return name, model
    which = f"the model {wanted}" if wanted else f"the voice {origin.name}"
    raise InputError(f"{which} cannot be adapted: that takes a model like average or hsmm")
