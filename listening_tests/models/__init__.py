"""Django finds the models by importing this package. Import each from its own module."""

from listening_tests.models import access, demo, job, study, voice

__all__ = ["access", "demo", "job", "study", "voice"]
