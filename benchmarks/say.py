"""`voxjury say`: from a cold process, and with ten times the text.

python -m benchmarks.say [--voice V] [--write]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.doc_tables import CHECKOUT, SHARED, parse_arguments, publish, verdict
from synthesis.evaluation.tables import table
from synthesis.text.prompts import read_prompts

SENTENCE = "On May 3rd, Dr. Zorblat paid $12.50 for two tickets."  # numbers, and a new word
COLD_RUNS = 5
LONG_RUNS = 3
BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def say(text, voice, folder):
    command = [sys.executable, CHECKOUT / "manage.py", "say", text, "--voice", voice]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "-o", folder / "speech.wav"])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit("voxjury say failed")
    used = usage.ru_utime + usage.ru_stime
    return Run(time.perf_counter() - start, used, usage.ru_maxrss * BYTES_IN_MAXRSS / 1e6)


def median_runs(texts, count, voice, folder):
    """The texts take turns, so that a busy spell on the machine falls on all of them."""
    rounds = [[say(text, voice, folder) for text in texts] for _ in range(count)]
    return [
        Run(*map(statistics.median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)
    ]


def main():
    arguments = parse_arguments(__doc__)
    prompts = read_prompts(SHARED / "prompts/unseen.tsv")
    page = " ".join([SENTENCE, *(prompt.text for prompt in prompts)])
    with tempfile.TemporaryDirectory() as name:
        place = (arguments.voice, Path(name))
        say(SENTENCE, *place)  # the first use compiles kernels
        (cold,) = median_runs([SENTENCE], COLD_RUNS, *place)
        texts = [SENTENCE, f"{SENTENCE} {page}", " ".join([SENTENCE, *[page] * 10])]
        start_up, once, tenfold = median_runs(texts, LONG_RUNS, *place)
    work = [run.processor_seconds - start_up.processor_seconds for run in (once, tenfold)]
    figures = {
        "Seconds for one sentence, from a cold process": (cold.seconds, 1.5),
        "Time for ten times the text, start-up aside, as a multiple": (work[1] / work[0], 11),
        f"Peak memory for it, as a multiple of {once.megabytes:.0f} MB": (
            tenfold.megabytes / once.megabytes,
            1.1,
        ),
    }
    rows = [
        {"`voxjury say`": figure, **verdict(measured, "at most", target)}
        for figure, (measured, target) in figures.items()
    ]
    publish("demo", "say", table(rows), arguments.write)


if __name__ == "__main__":
    main()
