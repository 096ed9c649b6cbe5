"""The site's voices: those in the store, those in the home, and those bundled.

Of two with one name, the first in that order is used, so that all machines agree where they can.
"""

import functools
import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from django.conf import settings
from django.utils import timezone

from listening_tests import storage
from listening_tests.models.voice import StoredVoice
from synthesis.errors import InputError
from synthesis.voice_folder import list_voices

if TYPE_CHECKING:
    from synthesis.voice import Voice

MAX_LOADED_VOICES = 8
MAX_VOICE_BYTES = 1024 * 2**20
NAME = re.compile(r"\w[\w.-]{0,59}")
FILE_NAME = re.compile(r"[^./\0][^/\0]*\.(json|hed|npz|htsvoice)", re.IGNORECASE)
WARM_UP_TEXT = "2 zorbs."  # wakes the number reader and the letter-to-sound model too


def voice_names() -> list[str]:
    return sorted({*local_voices(), *StoredVoice.objects.values_list("name", flat=True)})


def local_voices() -> dict[str, Path]:
    return list_voices([settings.VOICES_FOLDER])


def load_voice(name: str) -> "Voice":
    """The voice of this name, kept loaded until it changes. A path is not a name."""
    path = voice_path(name)
    return _load(path, max(file.stat().st_mtime_ns for file in [path, *voice_files(path)]))


def voice_path(name: str) -> Path:
    """Where the voice is on this machine. One in the store is fetched first."""
    if NAME.fullmatch(name) and (stored := StoredVoice.objects.filter(name=name).first()):
        return _fetched(stored)
    if name not in (local := local_voices()):
        raise InputError(f"there is no voice {name!r}; the voices are {', '.join(voice_names())}")
    return local[name]


def voice_files(path: Path) -> list[Path]:
    """What makes up the voice in a folder or a single file. Anything else there is not ours."""
    if not path.is_dir():
        return [path]
    files = sorted(filter(Path.is_file, path.iterdir()))
    return [file for file in files if FILE_NAME.fullmatch(file.name)]


def add_voice(path: Path) -> str:
    """Make the voice at this path available to every worker, and return its name on the site.

    That is its own name, with a suffix if a different voice has that name already.
    """
    path = path.resolve()
    name = re.sub(r"[^\w.-]+", "-", path.name if path.is_dir() else path.stem).strip("-.")[:50]
    name = name or "voice"
    if not storage.is_remote() and name in voice_names() and voice_path(name).resolve() == path:
        return name
    files = _store_files(path)
    if name in voice_names() and _keys(voice_path(name)) != files:
        name = f"{name}-{_digest(files)[:8]}"
    _record(name, files)
    return name


def store_voice(path: Path, name: str) -> None:
    """Put the voice in the store under this name, in place of any that has it."""
    check_name(name)
    _record(name, _store_files(path))


def remove_voice(name: str) -> None:
    """Stimuli that it has made are kept."""
    if not StoredVoice.objects.filter(name=name).delete()[0]:
        raise InputError(f"there is no voice {name!r} in the store")
    (settings.FETCHED_VOICES_FOLDER / name).unlink(missing_ok=True)


def check_name(name: str) -> None:
    if not NAME.fullmatch(name):
        raise InputError(f"name a voice with up to 60 letters, digits and hyphens, not {name!r}")


def warm_up() -> Iterator[Callable[[], object]]:
    """Short steps that load each voice, and compile the kernels of each model and method."""
    seen: set[str] = set()
    for name in voice_names()[:MAX_LOADED_VOICES]:
        with suppress(InputError):  # a damaged voice is reported to whoever asks for it
            voice = load_voice(name)
            if not voice.speaks_text:
                continue
            yield functools.partial(voice.say, WARM_UP_TEXT)
            for system in voice.systems():
                if not seen >= {system.model, system.method}:
                    seen |= {system.model, system.method}
                    yield functools.partial(voice.say, WARM_UP_TEXT, system.name)


@functools.lru_cache(MAX_LOADED_VOICES)
def _load(path: Path, changed: int) -> "Voice":
    from synthesis.voice import Voice

    return Voice.load(path)


def _store_files(path: Path) -> dict[str, str]:
    from synthesis.voice import Voice

    files = voice_files(path)
    if sum(file.stat().st_size for file in files) > MAX_VOICE_BYTES:
        raise InputError(f"a voice can be at most {MAX_VOICE_BYTES // 2**20:,} MB")
    Voice.load(path)
    return {file.name: storage.store(file.read_bytes()) for file in files}


def _keys(path: Path) -> dict[str, str]:
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in voice_files(path)}


def _record(name: str, files: Mapping[str, str]) -> None:
    fields = {"files": files, "added_at": timezone.now()}
    _fetched(StoredVoice.objects.update_or_create(name=name, defaults=fields)[0])


def _digest(files: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(files, sort_keys=True).encode()).hexdigest()


def _fetched(voice: StoredVoice) -> Path:
    """A copy in the cache. It is linked by name too, for commands that open no database."""
    root: Path = settings.FETCHED_VOICES_FOLDER
    folder = root / ".versions" / _digest(voice.files) / voice.name
    link = root / voice.name
    if not (folder.exists() and link.resolve() == folder.resolve()):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            if not folder.exists():
                _download(voice.files, Path(scratch, "voice"), folder)
            Path(scratch, "link").symlink_to(folder.relative_to(root))
            Path(scratch, "link").replace(link)
    return folder if len(voice.files) > 1 else folder / next(iter(voice.files))


def _download(files: Mapping[str, str], draft: Path, folder: Path) -> None:
    draft.mkdir()
    for name in filter(FILE_NAME.fullmatch, files):
        with storage.open_file(files[name]) as source, (draft / name).open("wb") as copy:
            shutil.copyfileobj(source, copy)
    try:
        draft.rename(folder)
    except OSError:
        if not folder.exists():  # or else another process was quicker
            raise
