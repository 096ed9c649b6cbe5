import pytest

from synthesis.engines.command import CommandEngine
from synthesis.engines.config import read_engines
from synthesis.engines.endpoint import EndpointEngine
from synthesis.errors import InputError

URL = "http://127.0.0.1:8880/v1/audio/speech"
FILE = f"""
[Flite]
description = "Flite’s voice"
command = ["flite", "-o", "{{output}}"]
public = true

[neural]
url = "{URL}"
model = "tts"
voice = "ann"
timeout = 5
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_file_gives_its_engines_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "engines.toml"
    path.write_text(FILE, encoding=encoding, newline=newline)
    command = ("flite", "-o", "{output}")
    assert read_engines(path) == {
        "flite": CommandEngine(
            name="flite", description="Flite’s voice", command=command, public=True
        ),
        "neural": EndpointEngine(name="neural", url=URL, model="tts", voice="ann", timeout=5),
    }


def test_there_is_no_engine_by_default(tmp_path):
    assert read_engines(tmp_path / "engines.toml") == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[a", "not valid TOML"),
        ("a = 1", "either command or url"),
        ("[a]\nmodel = 'tts'\nvoice = 'ann'", "either command or url"),
        ("[best]\ncommand = ['x']", "is not 'best'"),
        ("['hsmm.gv']\ncommand = ['x']", "a name is"),
        ("[a]\ncommand = 'flite -o x'", r"\[a\]: command must be a list"),
        ("[a]\ncommand = []", "start with a program"),
        ("[a]\ncommand = ['{text}']", "start with a program"),
        ("[a]\ncommand = ['sh', '-c', 'say {text}']", "argument of its own"),
        ("[a]\ncommand = ['x']\nshell = true", "shell is not a setting"),
        ("[a]\ncommand = ['x']\ntimeout = 601", "up to 600"),
        ("[a]\ncommand = ['x']\npublic = 'no'", "true or false"),
        (f"[a]\nurl = '{URL}'\nmodel = 'tts'", "voice is missing"),
        (f"[a]\nurl = '{URL}'\nmodel = 1\nvoice = 'v'", "model must be text"),
        ("[a]\nurl = '127.0.0.1/v1'\nmodel = 'm'\nvoice = 'v'", "url must look like"),
        ("[a]\nurl = 'http://127.0.0.1:x/'\nmodel = 'm'\nvoice = 'v'", "url must look like"),
    ],
)
def test_mistake_is_named(tmp_path, text, message):
    path = tmp_path / "engines.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_engines(path)
