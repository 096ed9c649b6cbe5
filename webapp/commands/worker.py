"""`voxjury worker`."""

import argparse
import os

from synthesis.errors import InputError

HELP = "Run one Celery worker"
NEEDS_DATABASE = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--queues", metavar="A,B", help="any of demo, studies and training (default: all)"
    )
    parser.add_argument(
        "--nice", type=int, default=0, metavar="N", help="lower its priority by N, up to 19"
    )
    parser.add_argument(
        "--wait-for-broker", action="store_true", help="start even if REDIS_URL does not answer"
    )


def run(args: argparse.Namespace) -> None:
    from listening_tests.jobs.registry import QUEUES
    from webapp import environment
    from webapp.supervision.site import unreachable_broker
    from webapp.supervision.worker import run_worker

    queues = [name.strip() for name in args.queues.split(",")] if args.queues else list(QUEUES)
    if unknown := [name for name in queues if name not in QUEUES]:
        raise InputError(f"there is no queue {unknown[0]!r}; the queues are {', '.join(QUEUES)}")
    must_answer = environment.text("REDIS_URL") and not args.wait_for_broker
    if must_answer and (problem := unreachable_broker()):
        raise InputError(problem)
    os.nice(max(args.nice, 0))
    run_worker(queues)
