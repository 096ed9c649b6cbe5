"""The site's voices: those bundled, and those in the home."""

import functools
from pathlib import Path

from django.conf import settings
from synthesis.voice import Voice, list_voices

from synthesis.errors import InputError

MAX_LOADED_VOICES = 8


def voice_names() -> list[str]:
    return sorted(list_voices([settings.VOICES_FOLDER]))


def load_voice(name: str) -> Voice:
    """The voice of this name, kept loaded until it changes. A path is not a name."""
    folders = list_voices([settings.VOICES_FOLDER])
    if name not in folders:
        raise InputError(f"there is no voice {name!r}; the voices are {', '.join(voice_names())}")
    folder = folders[name]
    return _load(folder, max(path.stat().st_mtime_ns for path in folder.iterdir()))


@functools.lru_cache(MAX_LOADED_VOICES)
def _load(folder: Path, changed: int) -> Voice:
    return Voice.load(folder)
