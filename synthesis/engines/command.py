"""A synthesiser that is a program, run from an argument list and never through a shell."""

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from synthesis.engines.base import LOGGED_BYTES, MAX_OUTPUT_BYTES, Engine
from synthesis.errors import InputError

PLACEHOLDER = re.compile(r"\{(text|text_file|output)\}")
# Anywhere else, as inside a script for `sh -c`, the text could become code.
TEXT_ARGUMENT = re.compile(r"(--?[\w-]+=)?\{text\}")
SITE_SECRETS = ("VOXJURY_", "AWS_", "PG", "DATABASE_URL", "REDIS_URL")
CHECK_EVERY = 0.02


@dataclass(frozen=True, kw_only=True)
class CommandEngine(Engine):
    """The text goes in as `{text}`, in the file `{text_file}`, or else on standard input.

    The audio comes back in the file `{output}`, or else on standard output.
    """

    command: tuple[str, ...]

    def __post_init__(self) -> None:
        if not self.command or PLACEHOLDER.search(self.command[0]):
            raise InputError("command must start with a program")
        if any("{text}" in word and not TEXT_ARGUMENT.fullmatch(word) for word in self.command):
            raise InputError("{text} must be an argument of its own, or follow --option=")

    def _run(self, text: str) -> bytes:
        with tempfile.TemporaryDirectory(prefix="voxjury-engine-") as name:
            folder = Path(name)
            text_file, output = folder / "text.txt", folder / "speech.wav"
            text_file.write_text(text + "\n", encoding="utf-8")
            values = {
                # After a space, "-o" is not an option, nor "@x" a file of options.
                "text": text if text[0].isalnum() else f" {text}",
                "text_file": str(text_file),
                "output": str(output),
            }
            arguments = [PLACEHOLDER.sub(lambda m: values[m[1]], word) for word in self.command]
            if not any("{output}" in word for word in self.command):
                output = folder / "stdout"
            status = self._finish(self._start(arguments, text_file), folder, output)
            said = (folder / "stderr").read_bytes()[-LOGGED_BYTES:]
            if status != 0:
                raise self._failure(f"failed with exit status {status}", said)
            if not output.is_file():
                raise self._failure("wrote no audio", said)
            return output.read_bytes()

    def _start(self, arguments: list[str], text_file: Path) -> subprocess.Popen[bytes]:
        folder = text_file.parent
        environment = {k: v for k, v in os.environ.items() if not k.startswith(SITE_SECRETS)}
        with (
            text_file.open("rb") as stdin,
            (folder / "stdout").open("wb") as stdout,
            (folder / "stderr").open("wb") as stderr,
        ):
            try:
                return subprocess.Popen(
                    arguments,
                    stdin=stdin,
                    stdout=stdout,
                    stderr=stderr,
                    cwd=folder,
                    env=environment,
                    start_new_session=True,
                )
            except OSError as error:
                raise self._failure(f"could not be started: {error.strerror}", error) from error

    def _finish(self, process: subprocess.Popen[bytes], folder: Path, output: Path) -> int:
        """The exit status. Whatever happens, the program's children end with it."""
        deadline = time.monotonic() + self.timeout
        written = {output, folder / "stdout", folder / "stderr"}
        try:
            while True:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(CHECK_EVERY)
                if sum(map(_size, written)) > MAX_OUTPUT_BYTES:
                    raise self._too_large()
                if process.returncode is not None:
                    return process.returncode
                if time.monotonic() > deadline:
                    raise self._too_slow()
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
