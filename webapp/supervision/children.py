"""Child processes that are started again when they die, and never outlive their parent."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from synthesis.training.parallel import core_count

logger = logging.getLogger(__name__)

# Runs the command beside a shell that waits on a pipe from the parent. However the parent ends,
# even by SIGKILL, the pipe closes, and the shell kills the child's whole process group.
TETHER = 'exec 3<&0; (read -r _ <&3; kill -s KILL 0) & exec "$@" </dev/null 3<&-'
RESTART_SECONDS = 3.0  # the least time between two starts
STOP_SECONDS = 5.0
MAX_DEFAULT_PROCESSES = 4


class Child:
    def __init__(
        self, name: str, command: Sequence[str], environment: Mapping[str, str] | None = None
    ) -> None:
        self.name = name
        self._command = ["/bin/sh", "-c", TETHER, "sh", *command]
        self._environment = {**os.environ, **_checkout_path(), **(environment or {})}
        self._start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def revive(self) -> None:
        if not self.alive and time.monotonic() - self._started_at >= RESTART_SECONDS:
            status = self._process.returncode
            logger.warning("The %s ended with status %d. Starting it again.", self.name, status)
            self.finish(0)
            self._start()

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def finish(self, seconds: float) -> None:
        """Wait this long for it to end, then kill it and whatever it started."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()

    def _start(self) -> None:
        self._started_at = time.monotonic()
        self._process = subprocess.Popen(
            self._command, env=self._environment, stdin=subprocess.PIPE, stdout=2, process_group=0
        )
        logger.debug("Started the %s as process %d", self.name, self._process.pid)


def stop_all(children: Sequence[Child]) -> None:
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.finish(max(deadline - time.monotonic(), 0))


def python_module(module: str, *arguments: str) -> list[str]:
    """The command that runs one of our modules, whatever the current folder holds."""
    return [sys.executable, "-P", "-m", module, *arguments]


def stop_signal() -> threading.Event:
    """An event that Ctrl-C, `kill` or the closing of the terminal sets."""
    event = threading.Event()

    def handle(*_: object) -> None:
        # Not set here: the interrupted thread may be holding the event's lock.
        threading.Thread(target=event.set).start()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, handle)
    return event


def default_process_count() -> int:
    return min(core_count(), MAX_DEFAULT_PROCESSES)


def _checkout_path() -> dict[str, str]:
    """Lets a child import a checkout that was never installed."""
    root = Path(__file__).resolve().parents[2]
    if not (root / "manage.py").exists():
        return {}
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))}
