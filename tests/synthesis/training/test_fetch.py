import hashlib
import io
import subprocess
import sys
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from synthesis.audio.files import Audio, wav_bytes
from synthesis.errors import InputError
from synthesis.training import fetch
from synthesis.training.fetch import DOWNLOADS, fetch_corpus

ARCTIC = {
    "top/etc/txt.done.data": b'( a1 "Hello." )\n',
    "top/wav/a1.wav": wav_bytes(Audio(np.zeros(8000), 16_000)),
    "top/COPYING": b"Free.",
    "top/bin/build": b"#!/bin/sh",
}


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Put an archive on a loopback server, and give the options that fetch it."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    site = tmp_path / "site"
    site.mkdir()
    server = ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site)
    )
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def put(members, keep=None):
        buffer = io.BytesIO()
        with tarfile.open(fileobj=buffer, mode="w:bz2") as tar:
            for name, content in members.items():
                info = tarfile.TarInfo(name)
                if isinstance(content, str):
                    info.type, info.linkname, content = tarfile.SYMTYPE, content, b""
                info.size = len(content)
                tar.addfile(info, io.BytesIO(content))
        data = buffer.getvalue()[:keep]
        (site / DOWNLOADS["slt"].file_name).write_bytes(data)
        mirror = f"http://127.0.0.1:{server.server_port}"
        return {"mirror": mirror, "sha256": hashlib.sha256(data).hexdigest()}

    yield put
    server.shutdown()
    server.server_close()


def refused(tmp_path, cause, options, name="slt"):
    with pytest.raises(InputError, match=cause):
        fetch_corpus(name, tmp_path / "slt", **options)
    return [path.name for path in tmp_path.iterdir()] == ["site"]


def test_command_fetches_a_corpus_that_can_be_read(tmp_path, publish):
    def corpus(*arguments):
        command = [sys.executable, "-m", "webapp", "corpus", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)

    options = [f"--{name}={value}" for name, value in publish(ARCTIC).items()]
    assert corpus("fetch", "slt", *options).stdout == "slt\n"
    assert sorted(path.name for path in (tmp_path / "slt").iterdir()) == ["COPYING", "etc", "wav"]
    assert corpus("check", "slt").stdout == "1 usable, 0 skipped; sample rate 16000 Hz\n"


def test_archive_other_than_the_known_one_is_refused(tmp_path, publish):
    assert refused(tmp_path, "not the known archive", publish(ARCTIC) | {"sha256": None})


def test_failures_are_named_and_leave_nothing(tmp_path, publish):
    options = publish(ARCTIC)
    assert refused(tmp_path, "could not be downloaded: File not found", options, "bdl")
    assert refused(tmp_path, "Choose slt or bdl", options, "nobody")
    assert refused(tmp_path, "must start with http", {"mirror": (tmp_path / "site").as_uri()})
    assert refused(tmp_path, "damaged", publish(ARCTIC, keep=100))
    assert refused(tmp_path, "holds no etc", publish({"top/README": b""}))


@pytest.mark.parametrize("name", ["top/wav/../../../escaped", "{}/escaped", "top/wav/..\\escaped"])
def test_member_that_reaches_outside_is_refused(tmp_path, publish, name):
    assert refused(tmp_path, "reaches outside", publish(ARCTIC | {name.format(tmp_path): b"x"}))


def test_links_are_not_made_or_followed(tmp_path, publish):
    fetch_corpus("slt", tmp_path / "slt", **publish({"top/wav": str(tmp_path), **ARCTIC}))
    assert not (tmp_path / "slt/wav").is_symlink()
    assert not (tmp_path / "a1.wav").exists()


@pytest.mark.parametrize("limit", ["MAX_DOWNLOAD_BYTES", "MAX_UNPACKED_BYTES", "MAX_MEMBERS"])
def test_archive_past_a_limit_is_refused(tmp_path, publish, monkeypatch, limit):
    monkeypatch.setattr(fetch, limit, 3)
    assert refused(tmp_path, "larger than|more than", publish(ARCTIC))


def test_folder_with_files_is_not_overwritten(tmp_path, publish):
    with pytest.raises(InputError, match="already holds files"):
        fetch_corpus("slt", tmp_path / "site", **publish(ARCTIC))
