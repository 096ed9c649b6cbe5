"""An `.htsvoice` file as a voice with one model, `hsmm`."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from synthesis.errors import InputError
from synthesis.generation.methods import METHODS
from synthesis.hts.calibration import CalibratedHtsModel, calibrate_on_english
from synthesis.hts.model import HtsModel
from synthesis.hts.reader import MAX_VOICE_BYTES, HtsFile, parse_hts_voice
from synthesis.voice import ModelInfo, SystemInfo, Voice

MODEL = "hsmm"
_ENGLISH_LABELS = "HTS_TTS_ENG"
_PLAIN_METHODS = frozenset({"mean", "postfilter", "sample", "recursive"})
_GV_METHODS = frozenset({"scaled", "gv", "gv-exact", "gv-fixed", "gv-expected", "lspa-gv"})
_NEEDS_RECORDINGS = frozenset({"modulation"})


@dataclass(frozen=True, eq=False)
class HtsVoice(Voice):
    """Offers just the `methods` for which the file holds enough."""

    methods: frozenset[str] = _PLAIN_METHODS

    def systems(self) -> list[SystemInfo]:
        return [system for system in super().systems() if system.method in self.methods]

    def resolve(self, system: str) -> str:
        name = super().resolve(system)
        if (method := name.partition(".")[2]) not in self.methods:
            raise InputError(
                f"the method {method} needs statistics of natural speech that the HTS voice "
                f"{self.name} does not hold"
            )
        return name


def load_hts_voice(path: Path) -> HtsVoice:
    try:
        with path.open("rb") as source:
            data = source.read(min(path.stat().st_size, MAX_VOICE_BYTES) + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    file = parse_hts_voice(data, path.name)
    methods, english = _methods(file), file.label_format == _ENGLISH_LABELS

    def load() -> CalibratedHtsModel:
        model = HtsModel(file)
        return CalibratedHtsModel(model, calibrate_on_english(model) if english else {})

    return HtsVoice(
        name=path.stem,
        description=file.comment or "An HTS voice.",
        credit="",
        folder=path,
        fingerprint=hashlib.sha256(data).hexdigest(),
        spec=file.spec,
        questions=file.questions,
        models={MODEL: ModelInfo("The HSMM in the HTS voice file.", HtsModel.source_type, load)},
        speaks_text=english,
        preferred=f"{MODEL}.{'gv' if 'gv' in methods else 'postfilter'}",
        methods=methods,
    )


def _methods(file: HtsFile) -> frozenset[str]:
    if file.spectrum.gv is None:
        return _PLAIN_METHODS
    if file.log_f0.gv is None or file.label_format != _ENGLISH_LABELS:
        return _PLAIN_METHODS | _GV_METHODS
    return frozenset(METHODS) - _NEEDS_RECORDINGS
