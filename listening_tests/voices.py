"""The site's voices: those bundled, and those in the home."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path

from django.conf import settings

from synthesis.errors import InputError
from synthesis.voice import Voice, list_voices

MAX_LOADED_VOICES = 8
WARM_UP_TEXT = "2 zorbs."  # wakes the number reader and the letter-to-sound model too


def voice_names() -> list[str]:
    return sorted(list_voices([settings.VOICES_FOLDER]))


def load_voice(name: str) -> Voice:
    """The voice of this name, kept loaded until it changes. A path is not a name."""
    folders = list_voices([settings.VOICES_FOLDER])
    if name not in folders:
        raise InputError(f"there is no voice {name!r}; the voices are {', '.join(voice_names())}")
    folder = folders[name]
    return _load(folder, max(path.stat().st_mtime_ns for path in folder.iterdir()))


def warm_up() -> Iterator[Callable[[], object]]:
    """Short steps that load each voice, and compile the kernels of each model and method."""
    seen: set[str] = set()
    for name in voice_names()[:MAX_LOADED_VOICES]:
        voice = load_voice(name)
        yield functools.partial(voice.say, WARM_UP_TEXT)
        for system in voice.systems():
            if not seen >= {system.model, system.method}:
                seen |= {system.model, system.method}
                yield functools.partial(voice.say, WARM_UP_TEXT, system.name)


@functools.lru_cache(MAX_LOADED_VOICES)
def _load(folder: Path, changed: int) -> Voice:
    return Voice.load(folder)
