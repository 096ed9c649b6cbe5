"""A real `voxjury serve`, with its own home, broker and workers."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from tests.needs import CHECKOUT

VOXJURY = [sys.executable, str(CHECKOUT / "manage.py")]
PATIENCE = 300  # seconds; generous, since only a failing test waits it out


def wait_for(condition, seconds=PATIENCE, what="the condition"):
    """The first true value that `condition` returns."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def descendants(pid):
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid="], text=True)
    pairs = [tuple(map(int, line.split())) for line in table.splitlines()]
    found = [pid]
    for parent in found:
        found += [child for child, its_parent in pairs if its_parent == parent]
    return found[1:]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
    return state.strip()[:1] not in (b"", b"Z")


class Site:
    """A home, the commands run in it, and at most one server. `variables` join its environment."""

    def __init__(self, home, command=VOXJURY, **variables):
        self.home = Path(home)
        self.command = command
        self.environment = {
            **{name: value for name, value in os.environ.items() if "DJANGO" not in name},
            "VOXJURY_HOME": str(home),
            "VOXJURY_NICENESS": "0",
            **variables,
        }
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = None
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115

    def __enter__(self):
        return self

    def __exit__(self, error, *_):
        self.stop()
        if error:
            print(re.sub(r".* DEBUG webapp.requests.*\n", "", self.log))
        self._log.close()

    def start(self, *arguments, workers=1, web_processes=1):
        counts = ["--workers", workers, "--web-processes", web_processes]
        before = len(self.log)
        self.process = self.spawn("serve", "--port", self.port, *counts, *arguments)
        wait_for(lambda: "Ctrl-C" in self.log[before:] or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        return self

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
            self.process.wait(PATIENCE)

    def spawn(self, *arguments):
        """Start a command, with its output going to `log`."""
        return subprocess.Popen(
            [*self.command, *map(str, arguments)],
            env=self.environment,
            cwd=tempfile.gettempdir(),
            stdout=self._log,
            stderr=self._log,
        )

    def run(self, *arguments, check=True):
        """Run a command to its end, and return the CompletedProcess."""
        result = subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment,
            cwd=tempfile.gettempdir(),
            capture_output=True,
            text=True,
            timeout=5 * PATIENCE,
        )
        assert not (check and result.returncode), result.stderr
        return result

    def python(self, code):
        """What this code prints, run with Django set up on the site's database."""
        code = f"from webapp.startup import open_database; open_database()\n{code}"
        return self.run("shell", "--no-imports", "-c", code).stdout

    def sign_in(self, page):
        """As the site's owner."""
        page.goto(self.run("account", "link").stdout.strip())

    def get(self, path):
        """(status, content). The status is 0 while the web server is down."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.read()
        except (OSError, http.client.HTTPException):
            return 0, b""
        finally:
            connection.close()

    def status(self, path):
        return self.get(path)[0]

    def health(self):
        """The health report, or nothing while the web server is down."""
        return json.loads(self.get("/health")[1] or "{}")

    @property
    def log(self):
        return os.pread(self._log.fileno(), 2**24, 0).decode(errors="replace")

    def child(self, name):
        """The id of the newest process of this name. Needs VOXJURY_LOG_LEVEL=DEBUG."""
        return int(re.findall(rf"Started the {name} as process (\d+)", self.log)[-1])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """One running site for all of a module's tests."""
    with Site(tmp_path_factory.mktemp("home")) as site:
        yield site.start()
        print(site.log)  # pytest shows it if the module's last test failed
