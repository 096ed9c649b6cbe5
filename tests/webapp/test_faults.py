"""Real processes are killed, and a real disk fills, while simulated listeners are answering."""

import json
import os
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager

import pytest

from synthesis.audio.files import wav_bytes
from tests import needs
from tests.factories import tone
from tests.support.crowd import Crowd, publish_tones
from tests.support.server import VOXJURY, Site, descendants, wait_for
from tests.support.services import Postgres, Redis

RECOVERY_SECONDS = 30
STUDY = """
title: Made during faults
slug: made
sentences: sentences.txt
systems:
  one: {synth: slow}
  two: {synth: slow}
parts:
  - kind: naturalness
"""


class SlowEngine:
    """An outside synthesiser that holds its worker in mid-task until it is released."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "tone.wav").write_bytes(wav_bytes(tone(seconds=0.5)))
        (folder / "sentences.txt").write_text("One.\nTwo.\nThree.\nFour.\n")
        (folder / "study.yaml").write_text(STUDY)
        script = 'cd "$0"; touch busy; until [ -e released ]; do sleep 0.1; done; cat tone.wav'
        command = json.dumps(["sh", "-c", script, str(folder)])
        (folder / "engines.toml").write_text(f"[slow]\ncommand = {command}\ntimeout = 300\n")
        self.variables = {"VOXJURY_ENGINES": str(folder / "engines.toml")}

    def start_study(self, site):
        """Queue the study's stimuli, as the builder does."""
        site.python(
            "from pathlib import Path; from webapp.accounts.people import site_owner; "
            "from listening_tests.studies import importing, lifecycle; "
            f"study, _ = importing.read_from_disk(Path({str(self.folder / 'study.yaml')!r})); "
            "lifecycle.create_study(study, site_owner(), publish=True)"
        )

    def wait_until_busy(self):
        wait_for((self.folder / "busy").exists, what="a worker to start on the study")

    def release(self):
        (self.folder / "released").touch()


@pytest.fixture
def engine(tmp_path):
    engine = SlowEngine(tmp_path)
    yield engine
    engine.release()


@contextmanager
def running_study(site):
    """Afterwards, the database must hold exactly what was acknowledged, heard in whole clips."""
    publish_tones(site, "tones", systems=2, sentences=120)
    crowd = Crowd(site.port, "tones", size=4, period=1.0)
    with crowd.listening():
        crowd.wait_for_answers(4)
        yield crowd
        crowd.wait_for_answers(4)
    assert crowd.compare(site) == {"lost": 0, "extra": 0, "groups": [2, 2]}


def assert_study_is_made(site, since):
    """It publishes itself once every stimulus is ready."""
    left = RECOVERY_SECONDS - (time.monotonic() - since)
    wait_for(lambda: site.status("/listen/made/") == 200, left, "every stimulus")


def kill(pid):
    os.kill(pid, signal.SIGKILL)


def test_default_site_survives_the_death_of_each_process(tmp_path, engine):
    with Site(tmp_path / "home", VOXJURY_LOG_LEVEL="DEBUG", **engine.variables) as site:
        site.start(web_processes=2)
        with running_study(site) as crowd:
            engine.start_study(site)
            engine.wait_until_busy()
            kill(site.child("worker for studies,training"))
            killed_at = time.monotonic()
            engine.release()

            kill(site.child("broker"))
            crowd.wait_for_answers(4)
            assert not crowd.failures

            kill(max(descendants(site.child("web server"))))  # one of its two processes
            crowd.wait_for_answers(4)
            kill(site.child("web server"))
            wait_for(lambda: "The web server ended" in site.log)
            wait_for(site.health)
            assert_study_is_made(site, killed_at)
            assert "whose worker had died" in site.log
            wait_for(lambda: site.health()["status"] == "ok")

            # With SQLite, the death of the database is the death of everything that has it open.
            kill(site.process.pid)
            wait_for(lambda: not site.health())
            site.start(workers=0)
        assert crowd.failures[0]


def test_site_on_many_machines_survives_the_death_of_each_service(tmp_path, engine, object_store):
    with ExitStack() as stack:
        database, broker = stack.enter_context(Postgres()), stack.enter_context(Redis())
        shared = {"DATABASE_URL": database.new_database(), "REDIS_URL": broker.url}
        shared |= object_store.new_bucket() | engine.variables
        site = stack.enter_context(Site(tmp_path / "web", **shared))
        elsewhere = stack.enter_context(Site(tmp_path / "worker", **shared))
        # Both start on an empty database, and must take turns to migrate it.
        elsewhere.process = elsewhere.spawn("worker", "--queues", "studies")
        site.start(workers=0, web_processes=2)
        with running_study(site) as crowd:
            broker.kill()
            engine.start_study(site)
            engine.wait_until_busy()
            crowd.wait_for_answers(4)
            assert not crowd.failures
            broker.start()

            database.kill()
            engine.release()  # the worker finishes its task, and has nowhere to say so
            wait_for(lambda: crowd.failures[503] and "must wait" in elsewhere.log)
            assert site.health()["status"] == "down"
            restarted_at = time.monotonic()
            database.start()
            assert_study_is_made(site, restarted_at)
        assert elsewhere.process.poll() is None
    assert not list(tmp_path.glob("*/store")) + list(tmp_path.glob("*/db.sqlite3"))


@contextmanager
def small_disk(folder):
    """A 32 MB file system at `folder`, for commands run with the prefix that this yields."""
    folder.mkdir()
    script = 'mount -t tmpfs -o size=32m tmpfs "$0" && echo mounted && read -r _'
    command = [needs.program("unshare"), "--map-root-user", "--mount", "sh", "-c", script, folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            needs.missing("this user may not mount a file system of their own")
        yield ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"]


def test_full_disk_refuses_answers_honestly_and_recovers(tmp_path, engine):
    disk = tmp_path / "disk"
    with (
        small_disk(disk) as inside,
        Site(disk / "home", [*inside, *VOXJURY], **engine.variables) as site,
        running_study(site.start()) as crowd,
    ):
        engine.start_study(site)
        engine.wait_until_busy()
        filled = subprocess.run([*inside, "cp", "/dev/zero", disk / "filler"], capture_output=True)
        assert b"No space left" in filled.stderr
        engine.release()
        wait_for(lambda: "No space left" in site.log, what="a stimulus to be refused")
        wait_for(lambda: crowd.failures[503], what="an answer to be refused")
        assert not site.health()["disk"]

        subprocess.run([*inside, "rm", disk / "filler"], check=True)
        assert_study_is_made(site, time.monotonic())
        files = subprocess.check_output(
            [*inside, "find", disk / "home/store", "-type", "f", "-exec", "sha256sum", "{}", "+"],
            text=True,
        )
        assert files
        assert all(line.endswith(f"/{line[:64]}") for line in files.splitlines())
