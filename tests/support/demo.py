"""What tests of the demo, the API and speakers share."""

import json
import sys
from datetime import timedelta

import pytest
from django.utils import timezone

TONE = """
import sys, wave
if "fail" in sys.stdin.read():
    sys.exit(3)
with wave.open(sys.stdout.buffer, "wb") as out:
    out.setparams((1, 2, 8000, 2400, "NONE", ""))
    out.writeframes(bytes([0, 16, 0, 240]) * 1200)
"""


def add_worker():
    """A heartbeat that stays fresh. The jobs themselves run in the test's process."""
    from listening_tests.models.job import Worker

    return Worker.objects.create(
        name="test", queues="demo", seen_at=timezone.now() + timedelta(days=1)
    )


@pytest.fixture
def demo_worker(db):
    return add_worker()


@pytest.fixture
def engines(tmp_path, monkeypatch):
    """Two engines that give a tone: `open` to the public, and `paid` for researchers."""
    command = json.dumps([sys.executable, "-S", "-c", TONE])
    path = tmp_path / "engines.toml"
    path.write_text(f"[open]\ncommand = {command}\npublic = true\n[paid]\ncommand = {command}\n")
    monkeypatch.setenv("VOXJURY_ENGINES", str(path))
    return path
