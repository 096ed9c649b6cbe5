"""`voxjury tidy`."""

import argparse

HELP = "Delete stored audio and voices that nothing uses any longer; stop the site first"
NEEDS_DATABASE = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="only count them")


def run(args: argparse.Namespace) -> None:
    from listening_tests import storage
    from listening_tests.jobs.workers import living_workers
    from synthesis.errors import InputError
    from webapp.backups.sweeping import unused_keys
    from webapp.supervision.site import sole_server

    if args.dry_run:
        print(f"{len(unused_keys()):,} stored files are unused.")
        return
    # A running site could take an old file back into use just as it is deleted.
    with sole_server():
        if living_workers().exists():
            raise InputError("a worker is running; stop it first")
        keys = unused_keys()
        for key in keys:
            storage.delete(key)
    print(f"Deleted {len(keys):,} unused files.")
