import contextlib
import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from synthesis.audio.files import Audio, wav_bytes
from synthesis.engines.base import MAX_OUTPUT_BYTES, EngineError
from synthesis.engines.endpoint import EndpointEngine

WAV = wav_bytes(Audio(np.full(2400, 0.25, dtype=np.float32), 24_000))
OK = b"HTTP/1.1 200 OK\r\n"


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.seen.append((self.path, self.headers, body))
        with contextlib.suppress(OSError):
            for piece in self.server.reply:
                self.wfile.write(piece)


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.seen = []
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()


def engine_at(port, **settings):
    url = f"http://127.0.0.1:{port}/v1/audio/speech"
    return EndpointEngine(name="mock", url=url, model="tts", voice="ann", **settings)


def speak(server, reply, **settings):
    server.reply = reply
    return engine_at(server.server_port, **settings).speak('Say "this"')


def sized(body, length=None):
    return [OK, b"Content-Length: %d\r\n\r\n" % (length or len(body)), body]


def chunked(body, end=b"0\r\n\r\n"):
    return [OK, b"Transfer-Encoding: chunked\r\n\r\n", b"%x\r\n%s\r\n" % (len(body), body), end]


def trickle(start):
    yield start
    for _ in range(1000):
        time.sleep(0.05)
        yield b"x"


def test_request_has_the_openai_form_and_the_key(server, monkeypatch):
    monkeypatch.setenv("MOCK_KEY", "not-a-real-key\n")
    audio = speak(server, sized(WAV), key_variable="MOCK_KEY")
    assert (audio.rate, audio.seconds, audio.peak) == (24_000, 0.1, 0.25)
    ((path, headers, body),) = server.seen
    assert path == "/v1/audio/speech"
    assert headers["Authorization"] == "Bearer not-a-real-key"
    assert body == {"model": "tts", "voice": "ann", "input": 'Say "this"', "response_format": "wav"}


def test_streamed_wav_of_unstated_length_is_read_whole(server):
    unknown = b"\xff" * 4
    audio = speak(server, chunked(WAV[:4] + unknown + WAV[8:40] + unknown + WAV[44:]))
    assert audio.seconds == 0.1
    assert "Authorization" not in server.seen[0][1]


def test_missing_key_is_named_before_anything_is_sent(server):
    with pytest.raises(EngineError, match="API key in UNSET_KEY"):
        speak(server, sized(WAV), key_variable="UNSET_KEY")
    assert not server.seen


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ([b"HTTP/1.1 500 Oops\r\n\r\nprivate detail"], r"HTTP status 500\.$"),
        ([b"HTTP/1.1 307 Moved\r\nLocation: /elsewhere\r\n\r\n"], "HTTP status 307"),
        (sized(b'{"error": "no such voice"}'), "is not WAV"),
        (sized(WAV[:1000], len(WAV)), "broke off"),
        (chunked(WAV[:1000], end=b""), "broke off"),
        ([], "broke off"),
        (sized(b"", MAX_OUTPUT_BYTES + 1), "more than 50 MB"),
        ([OK, b"\r\n", *[bytes(10**6)] * 51], "more than 50 MB"),
    ],
)
def test_failure_is_named(server, reply, message):
    with pytest.raises(EngineError, match=message):
        speak(server, reply)
    assert len(server.seen) == 1


@pytest.mark.parametrize("start", [OK + b"X-Slow: ", OK + b"\r\n" + WAV], ids=["head", "body"])
def test_trickling_reply_times_out(server, start):
    started = time.monotonic()
    with pytest.raises(EngineError, match=r"within 0\.3 seconds"):
        speak(server, trickle(start), timeout=0.3)
    assert time.monotonic() - started < 20


def test_closed_and_silent_ports_are_named():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        port = ours.getsockname()[1]
        with pytest.raises(EngineError, match="could not be reached"):
            engine_at(port).speak("Hello")
        ours.listen()
        with pytest.raises(EngineError, match="did not finish"):
            engine_at(port, timeout=0.2).speak("Hello")
