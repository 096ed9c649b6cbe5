import json
import sys
import time

import numpy as np
import pytest
from filelock import FileLock

from synthesis.engines.base import MAX_OUTPUT_BYTES, MAX_TEXT_CHARACTERS, EngineError
from synthesis.engines.command import CommandEngine
from synthesis.errors import InputError
from tests import needs

TONE = """
import sys, wave
with wave.open(sys.stdout.buffer, "wb") as out:
    out.setparams((2, 2, 8000, 800, "NONE", ""))
    out.writeframes(bytes([0, 16]) * 1600)
"""


def python(script, *arguments, **settings):
    command = (sys.executable, "-S", "-c", script, *map(str, arguments))
    return CommandEngine(name="mock", command=command, **settings)


def flite(*arguments):
    return CommandEngine(name="flite", command=(needs.program("flite"), *arguments))


def test_flite_says_the_same_by_argument_file_and_standard_input():
    routes = [("-t", "{text}"), ("-f", "{text_file}"), ()]
    clips = [flite(*route, "-o", "{output}").speak("Good morning to you.") for route in routes]
    assert 0.8 < clips[0].seconds < 3
    assert clips[0].peak > 0.05
    for clip in clips[1:]:
        np.testing.assert_array_equal(clip.samples, clips[0].samples)


@pytest.mark.parametrize("text", ["--version", "-lv", "--help"])
def test_flite_speaks_text_that_looks_like_a_flag(text):
    assert flite("{text}", "{output}").speak(text).peak > 0.05


@pytest.mark.parametrize("text", ["-o x", "@options", "a; b $(c) `d` 'e\" > f", "{output} é 語"])
def test_text_arrives_as_one_argument_that_is_no_option(text, tmp_path):
    seen = tmp_path / "seen"
    script = "import json, sys; json.dump(sys.argv[2:], open(sys.argv[1], 'w'))" + TONE
    python(script, seen, "{text}").speak(text)
    (argument,) = json.loads(seen.read_text())
    assert argument.strip() == text
    assert argument[0] not in "-@"


def test_text_is_one_line_and_the_sites_secrets_stay_behind(tmp_path, monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "secret")
    monkeypatch.setenv("VOXJURY_SECRET_KEY", "secret")
    seen = tmp_path / "seen"
    script = "import os, sys; open(sys.argv[1], 'w').write(sys.stdin.read() + str(os.environ))"
    audio = python(script + TONE, seen).speak("one\r\ntwo\0three\ud800")
    line, environment = seen.read_text().split("\n", 1)
    assert line == "one two three"
    assert "PATH" in environment
    assert "DATABASE_URL" not in environment
    assert "VOXJURY_SECRET_KEY" not in environment
    assert audio.samples.shape == (800,)


def test_time_out_ends_the_program_and_its_children(tmp_path):
    lock = tmp_path / "lock"
    script = """
import fcntl, os, sys, time
held = open(sys.argv[1], "w")
fcntl.flock(held, fcntl.LOCK_EX)
os.fork()
time.sleep(60)
"""
    started = time.monotonic()
    with pytest.raises(EngineError, match=r"within 0\.5 seconds"):
        python(script, lock, timeout=0.5).speak("Hello")
    assert time.monotonic() - started < 20
    with FileLock(lock, timeout=5):  # free only once both processes are gone
        pass


@pytest.mark.parametrize(
    "where", ["sys.stdout.buffer", "sys.stderr.buffer", "open(sys.argv[1], 'wb')"]
)
def test_oversized_output_is_stopped(where):
    script = f"import sys, time; {where}.write(bytes({MAX_OUTPUT_BYTES + 10**5})); time.sleep(60)"
    with pytest.raises(EngineError, match="more than 50 MB"):
        python(script, "{output}").speak("Hello")


@pytest.mark.parametrize(
    ("script", "arguments", "message"),
    [
        ("raise SystemExit(3)", [], "exit status 3"),
        ("pass", ["{output}"], "wrote no audio"),
        ("pass", [], "is empty"),
        ("print('not audio at all')", [], "is not WAV"),
    ],
)
def test_failure_is_named(script, arguments, message):
    with pytest.raises(EngineError, match=message):
        python(script, *arguments).speak("Hello")


def test_what_the_program_said_is_logged_but_not_shown(caplog):
    with pytest.raises(EngineError) as failure:
        python("raise SystemExit('no model in /srv/private')").speak("Hello")
    assert "/srv/private" in caplog.text
    assert "/srv/private" not in str(failure.value)


def test_missing_program_is_named(tmp_path):
    with pytest.raises(EngineError, match="could not be started: No such file"):
        CommandEngine(name="gone", command=(str(tmp_path / "gone"),)).speak("Hello")


def test_empty_and_overlong_text_are_refused():
    with pytest.raises(InputError, match="no text"):
        python(TONE).speak(" \n")
    with pytest.raises(InputError, match="10,000 characters"):
        python(TONE).speak("a" * (MAX_TEXT_CHARACTERS + 1))
