"""Which voices and engines the public may use."""

from listening_tests import speakers
from listening_tests.speakers import Catalogue
from listening_tests.voices import voice_names
from synthesis.errors import InputError
from webapp import environment


def public_catalogue() -> Catalogue:
    everything = speakers.catalogue()
    return Catalogue(
        {name: voice for name, voice in everything.voices.items() if _is_public(name)},
        {name: engine for name, engine in everything.engines.items() if engine.public},
    )


def require_public(voice: str, system: str) -> str:
    """The voice to use. What is private is refused as if it were not there."""
    name = system.strip().lower()
    if speakers.is_engine_name(name):
        # The catalogue logs a fault in the engines' file, whose message names private engines.
        if name not in public_catalogue().engines:
            raise InputError(f"There is no system {name!r}. Most are named like hsmm.gv.")
        return ""
    voice = voice or next(iter(public_catalogue().voices), "")
    if not (_is_public(voice) and voice in voice_names()):
        raise InputError(f"There is no voice {voice!r}." if voice else "No voice is on offer.")
    return voice


def _is_public(voice: str) -> bool:
    chosen = environment.text("VOXJURY_DEMO_VOICES")
    return not chosen or voice in (name.strip() for name in chosen.split(","))
