"""A speaker's recordings with their transcripts or labels, from the usual folder layouts."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from synthesis.audio.files import AUDIO_SUFFIXES, audio_info
from synthesis.errors import InputError
from synthesis.training.corpus_layouts import find_transcripts, match_key, read_text
from synthesis.vocoders.features import MAX_VOICE_RATE, MIN_VOICE_RATE

MAX_RECORDING_SECONDS = 60
"""Alignment's cost grows with the square of a recording's length."""
MIN_RECORDING_SECONDS = 0.1

_AUDIO_FOLDERS = ("wav", "wavs")
_TEXT_SUFFIXES = (".normalized.txt", ".txt", ".lab")


@dataclass(frozen=True)
class Recording:
    """An audio file with either its text or its full-context labels, one for each phone."""

    id: str
    path: Path
    text: str | None = None
    labels: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Skipped:
    """A recording that cannot be used, and why, in one sentence."""

    id: str
    reason: str


@dataclass(frozen=True)
class Corpus:
    """`sample_rate` is the recordings' commonest, kept within what a voice can have."""

    recordings: tuple[Recording, ...]
    skipped: tuple[Skipped, ...]
    sample_rate: int


def read_corpus(folder: Path | str, *, labels: Path | str | None = None) -> Corpus:
    """Read a Festvox, LJSpeech or audio-beside-text folder, in order of id.

    With `labels`, a folder of `ID.lab` files takes the place of the transcripts. Only the audio
    files' headers are read here; analysis names those that turn out damaged or silent.
    """
    files = _files_under(Path(folder))
    audio = _audio_files(files)
    if not audio:
        raise InputError(f"{folder} holds no WAV, FLAC, MP3, Ogg or Opus files.")
    if labels is not None:
        entries = _with_labels(audio, Path(labels))
    elif (transcripts := find_transcripts(files)) is not None:
        entries = _with_transcripts(audio, transcripts)
    else:
        entries = _with_text_files(audio, files)

    recordings, skipped = [], []
    rates: Counter[int] = Counter()
    for entry in sorted(entries, key=lambda entry: entry.id):
        if isinstance(entry, Skipped):
            skipped.append(entry)
            continue
        try:
            rates[_checked_rate(entry)] += 1
            recordings.append(entry)
        except InputError as error:
            skipped.append(Skipped(entry.id, str(error)))
    if not recordings:
        raise InputError(f"{folder} has no usable recording. {skipped[0].id}: {skipped[0].reason}")
    rate = max(rates, key=lambda rate: (rates[rate], -rate))
    return Corpus(tuple(recordings), tuple(skipped), min(max(rate, MIN_VOICE_RATE), MAX_VOICE_RATE))


def _files_under(folder: Path) -> list[Path]:
    """Every visible file, the shallowest first. Links are followed, each folder only once."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    files: list[Path] = []
    seen = set()
    for parent, children, names in os.walk(folder, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            children.clear()
            continue
        seen.add(real)
        children[:] = sorted(name for name in children if not name.startswith((".", "__MACOSX")))
        files += (Path(parent, name) for name in names if not name.startswith("."))
    return sorted(files, key=lambda path: (len(path.parts), path))


def _audio_files(files: list[Path]) -> list[Path]:
    """One file for each name in each folder: lossless before lossy, `wav/` before other folders."""
    audio = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    audio.sort(
        key=lambda path: (
            path.parent.name.lower() not in _AUDIO_FOLDERS,
            AUDIO_SUFFIXES.index(path.suffix.lower()),
        )
    )
    chosen: dict[tuple[Path, str], Path] = {}
    for path in audio:
        chosen.setdefault((path.parent, match_key(path.stem)), path)
    return list(chosen.values())


def _with_transcripts(
    audio: list[Path], transcripts: list[tuple[str, str | None]]
) -> Iterator[Recording | Skipped]:
    by_name: dict[str, list[Path]] = {}
    for path in audio:
        by_name.setdefault(match_key(path.stem), []).append(path)
    used = set()
    for name, text in transcripts:
        *folders, last = match_key(name).split("/")
        paths = by_name.get(last, [])
        path = next(
            (path for path in paths if folders[-1:] == [match_key(path.parent.name)]),
            paths[0] if paths else None,
        )
        if text is None:
            yield Skipped(name, "This line of the transcripts cannot be read.")
        elif path is None:
            yield Skipped(name, "It has a transcript but no audio file.")
        elif path in used:
            yield Skipped(name, "It is listed twice; the first transcript is used.")
        else:
            used.add(path)
            yield Recording(name if folders and len(paths) > 1 else path.stem, path, text)
    for paths in by_name.values():
        if used.isdisjoint(paths):
            yield Skipped(paths[0].stem, f"{paths[0].name} has no transcript.")


def _with_text_files(audio: list[Path], files: list[Path]) -> Iterator[Recording | Skipped]:
    for name, path, text_file in _pair(audio, files, _TEXT_SUFFIXES):
        if text_file is None:
            yield Skipped(
                name, f"There is no {path.stem}.txt, etc/txt.done.data or metadata.csv for it."
            )
            continue
        try:
            yield Recording(name, path, " ".join(read_text(text_file).split()))
        except InputError as error:
            yield Skipped(name, str(error))


def _with_labels(audio: list[Path], folder: Path) -> Iterator[Recording | Skipped]:
    from synthesis.text.labels import read_labels

    # The HTS demo keeps labels/full beside labels/mono, under the same names.
    files = sorted(_files_under(folder), key=lambda path: path.parent.name != "full")
    for name, path, label_file in _pair(audio, files, (".lab",)):
        if label_file is None:
            yield Skipped(name, f"There is no {path.stem}.lab in {folder}.")
            continue
        try:
            yield Recording(name, path, labels=tuple(read_labels(label_file).labels))
        except InputError as error:
            yield Skipped(name, str(error))


def _pair(
    audio: list[Path], files: list[Path], suffixes: tuple[str, ...]
) -> Iterator[tuple[str, Path, Path | None]]:
    """Each recording's id, its audio and its file of the same name, if it has one.

    A name that recurs in several folders is matched only within its folder, and its id is its
    path. A second copy with no file beside it is taken for the same recording and left out.
    """
    beside = {(path.parent, match_key(path.name)): path for path in files}
    anywhere = {match_key(path.name): path for path in reversed(files)}
    root = os.path.commonpath([path.parent for path in audio])
    by_name: dict[str, list[Path]] = {}
    for path in audio:
        by_name.setdefault(match_key(path.stem), []).append(path)
    for stem, paths in by_name.items():
        names = [stem + suffix for suffix in suffixes]
        local = {
            path: beside[path.parent, name]
            for path in paths
            for name in reversed(names)
            if (path.parent, name) in beside
        }
        for path, companion in local.items():
            name = path.relative_to(root).with_suffix("").as_posix()
            yield name if len(local) > 1 else path.stem, path, companion
        if not local:
            elsewhere = next((anywhere[name] for name in names if name in anywhere), None)
            yield paths[0].stem, paths[0], elsewhere


def _checked_rate(recording: Recording) -> int:
    if not (recording.text or recording.labels):
        raise InputError("Its transcript is empty.")
    info = audio_info(recording.path)
    if not MIN_RECORDING_SECONDS <= info.seconds <= MAX_RECORDING_SECONDS:
        raise InputError(
            f"{recording.path.name} lasts {info.seconds:.2f} seconds; a recording must last from "
            f"{MIN_RECORDING_SECONDS} to {MAX_RECORDING_SECONDS}."
        )
    return info.rate
