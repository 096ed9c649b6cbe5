"""`voxjury restore`."""

import argparse
import sys
from pathlib import Path

HELP = "Put a backup into an empty site, on SQLite or PostgreSQL"
NEEDS_DATABASE = False


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path)


def run(args: argparse.Namespace) -> None:
    from webapp import startup
    from webapp.home import home

    startup.set_up_django()
    from webapp.backups.restoring import restore
    from webapp.supervision.site import sole_server

    with sole_server(), startup.database_errors(), startup.schema_lock():
        manifest = restore(args.backup)
        startup.migrate()
    print(f"Restored the backup of {manifest['made_at'][:16].replace('T', ' ')} UTC to {home()}")
    if not manifest["with_files"]:
        print("It holds no audio or voices: copy store/ and voices/ as well.", file=sys.stderr)
