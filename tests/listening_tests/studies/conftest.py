import pytest

from synthesis.errors import InputError


@pytest.fixture
def synthesiser(monkeypatch):
    """Says a tone for any text but those in `.refused`, and lists what it said in `.said`."""
    from listening_tests import speakers
    from tests.factories import tone

    def speak(voice, system, text, **delivery):
        if text in speak.refused:
            raise InputError("the synthesiser is down")
        speak.said.append((system, text))
        return tone(" ".join([f"{system}: {text}", *delivery.values()]))

    speak.said, speak.refused, speak.fingerprint = [], set(), "first"
    monkeypatch.setattr(speakers, "speak", speak)
    monkeypatch.setattr(
        speakers,
        "check",
        lambda voice, system: speakers.Speaker(voice or "slt", system, speak.fingerprint),
    )
    return speak
