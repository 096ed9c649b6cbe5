"""What a test needs from outside the checkout. Each skips with a reason; in CI it fails."""

import importlib
import os
import shutil
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parent.parent
SHARED = CHECKOUT.parent / "shared"


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI must not skip: {reason}")
    pytest.skip(reason)


def shared(relative):
    """A path under the shared material beside the checkout."""
    path = SHARED / relative
    if not path.exists():
        missing(f"../shared/{relative} is not here")
    return path


def program(*names):
    """The full path of the first of these programs that is installed."""
    for name in names:
        if found := shutil.which(name):
            return found
    return missing(f"{names[0]} is not installed")


def module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return missing(f"the Python package {name} is not installed")
