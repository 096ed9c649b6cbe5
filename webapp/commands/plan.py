"""voxjury plan SLUG"""

import argparse
import sys

from synthesis.errors import InputError

HELP = "Print who hears what, as CSV"
NEEDS_DATABASE = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("slug")


def run(args: argparse.Namespace) -> None:
    from listening_tests.models.study import Study
    from listening_tests.studies.exporting import plan_csv

    study = Study.objects.filter(slug=args.slug).first()
    if study is None:
        raise InputError(f"There is no study {args.slug!r}.")
    for chunk in plan_csv(study):
        sys.stdout.write(chunk.decode().replace("\r\n", "\n"))
