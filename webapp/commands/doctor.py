"""`voxjury doctor`."""

import argparse

HELP = "Check the home, database, broker, workers, store and voices"
NEEDS_DATABASE = False  # it must be able to report that there is none


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def run(args: argparse.Namespace) -> int:
    from webapp.startup import set_up_django

    set_up_django()
    from webapp.doctor import PROBLEM, examine

    levels = set()
    for finding in examine():
        print(f"{finding.level:<8}{finding.subject:<10}{finding.text}", flush=True)
        levels.add(finding.level)
    return int(PROBLEM in levels)
