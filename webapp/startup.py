"""Brings Django up for a command, with the database at this version's schema."""

import difflib
import os

import django
from django.core import management
from django.db import OperationalError, connection
from filelock import FileLock

from synthesis.errors import InputError
from webapp.home import writable_home


def set_up_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "webapp.settings"
    writable_home()
    django.setup()


def open_database() -> None:
    """Set Django up, and migrate if need be."""
    from django.db.migrations.executor import MigrationExecutor

    set_up_django()
    try:
        with FileLock(writable_home() / "migrate.lock"):
            executor = MigrationExecutor(connection)
            if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                management.call_command("migrate", verbosity=0, skip_checks=True)
    except OperationalError as error:
        raise InputError(f"cannot open the database: {str(error).splitlines()[0]}") from error


def run_django_command(name: str, arguments: list[str], ours: list[str]) -> None:
    set_up_django()
    if name not in management.get_commands():
        close = difflib.get_close_matches(name, ours, n=1)
        hint = f"Did you mean {close[0]}?" if close else "`voxjury --help` lists them."
        raise InputError(f"there is no command {name!r}. {hint}")
    management.execute_from_command_line(["voxjury", name, *arguments])
