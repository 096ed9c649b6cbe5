"""Runs the tests in limit_tests.txt under a cap on memory and processor time."""

import pkgutil
import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

ADDED_MEMORY = 2**30
SECONDS = 60  # a cold cache has kernels to compile


def _read():
    blocks = Path(__file__).with_name("limit_tests.txt").read_text().split("\n\n")[1:]
    return {f"tests/{test}": constants for test, *constants in map(str.split, blocks)}


TRIED = _read()


def shown(constant):
    """Its value, as docs/limits.md gives it."""
    value = pkgutil.resolve_name(constant)
    if isinstance(value, tuple):
        return f"{value[0]:g} to {value[1]:g}"
    if isinstance(value, dict):
        return ", ".join(f"{number:,} ({name})" for name, number in value.items())
    if not isinstance(value, int):
        return f"{value.count} in {value.seconds // 60} min"
    if constant.endswith(("_BYTES", "_SIZE")):
        return f"{value:,} bytes" if value % 2**20 else f"{value // 2**20:,} MB"
    return f"{value:,}"


@contextmanager
def capped(added_memory=ADDED_MEMORY, seconds=SECONDS):
    """Memory is capped only on Linux. Going past it raises MemoryError."""

    def too_slow(*_):
        pytest.fail(f"took over {seconds} s of processor time")

    before = resource.getrlimit(resource.RLIMIT_DATA)
    if (status := Path("/proc/self/statm")).exists():
        used = int(status.read_text().split()[5]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_DATA, (used + added_memory, before[1]))
    handler = signal.signal(signal.SIGPROF, too_slow)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_DATA, before)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if item.nodeid.partition("[")[0] not in TRIED:
        return (yield)
    with capped():
        return (yield)
