"""Django finds the models by importing this package. Import each from its own module."""

from listening_tests.models import access, job, study

__all__ = ["access", "job", "study"]
