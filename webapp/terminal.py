"""Progress and warnings of long commands, on standard error. This module never imports Django."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 10  # in a log file


class ProgressLine(logging.Handler):
    """One line rewritten in place on a terminal, or an occasional line in a file."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._interactive = sys.stderr.isatty()
        self._started = self._shown = time.monotonic()
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        minutes, seconds = divmod(int(now - self._started), 60)
        line = f"{minutes:3}:{seconds:02}  {stage}  {done}/{total}"
        if self._interactive:
            keep = "\n" if done == total else ""
            print(f"\r\x1b[K{line}", end=keep, file=sys.stderr, flush=True)
        elif stage != self._stage or done == total or now - self._shown > _SECONDS_BETWEEN_LINES:
            print(line, file=sys.stderr, flush=True)
            self._shown = now
        self._stage = stage

    def emit(self, record: logging.LogRecord) -> None:
        print("\r\x1b[K" * self._interactive + record.getMessage(), file=sys.stderr, flush=True)


@contextmanager
def progress_line() -> Iterator[ProgressLine]:
    """A progress callback, which also prints the library's warnings while it is open."""
    line, logger = ProgressLine(), logging.getLogger("synthesis")
    logger.addHandler(line)
    try:
        yield line
    finally:
        logger.removeHandler(line)
