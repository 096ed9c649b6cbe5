"""A real server and broker, and a worker that has a home of its own."""

import http.client
import json

import pytest

from synthesis.audio.files import pcm_bytes
from synthesis.voice import Voice
from tests.support.server import Site, wait_for
from webapp.environment import broker_socket

# The worker needs far longer for this than the server needs to notice its first sentence.
TEXT = "Hello there. " + "It was 777777. " * 8
TOO_LONG = "7777777. " * 13  # within the limit on words, but slowly past that on seconds


def speech(site, text, rate=1):
    connection = http.client.HTTPConnection("127.0.0.1", site.port, timeout=120)
    body = json.dumps({"text": text, "system": "hsmm.gv-exact", "rate": rate, "stream": True})
    connection.request("POST", "/api/v1/speech", body, {"Content-Type": "application/json"})
    return connection.getresponse()


def test_speech_streams_from_a_worker_elsewhere_and_a_failure_breaks_it_off(tmp_path):
    expected = pcm_bytes(Voice.load("slt").say(TEXT, "hsmm.gv-exact").audio)
    home = tmp_path / "web"
    shared = {
        "DATABASE_URL": f"sqlite:///{home}/db.sqlite3",
        "REDIS_URL": f"unix://{broker_socket(home)}",
    }
    with Site(home) as site, Site(tmp_path / "worker", **shared) as elsewhere:
        site.start(workers=0)
        assert b"No synthesis worker" in speech(site, TEXT).read()
        elsewhere.process = elsewhere.spawn("worker", "--queues", "demo")
        wait_for(lambda: speech(site, "Hello.").status == 200 or elsewhere.process.poll())
        response = speech(site, TEXT)
        assert response.chunked
        assert response.read()[44:] == expected
        response = speech(site, TOO_LONG, rate=0.5)
        assert response.status == 200
        with pytest.raises((http.client.IncompleteRead, ConnectionError)):
            response.read()
