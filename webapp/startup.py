"""Brings Django up for a command, with the database at this version's schema."""

import difflib
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.apps import apps
from django.core import management
from django.db import DatabaseError, connection
from filelock import FileLock

from synthesis.errors import InputError
from webapp.backups import schema
from webapp.home import writable_home

logger = logging.getLogger(__name__)

SCHEMA_LOCK = 0x766F786A  # "voxj": PostgreSQL's advisory locks are numbered


def set_up_django() -> None:
    if not apps.ready:
        os.environ["DJANGO_SETTINGS_MODULE"] = "webapp.settings"
        writable_home()
        django.setup()


def open_database() -> None:
    """Set Django up, and migrate if need be. A database that has been used is backed up first."""
    set_up_django()
    with database_errors(), schema_lock():
        applied = schema.applied_migrations()
        schema.require_known(applied, "the database")
        if schema.is_current():
            return
        if any(app == "listening_tests" for app, _ in applied):
            _back_up_before_upgrading()
        migrate()


def migrate() -> None:
    management.call_command("migrate", verbosity=0, skip_checks=True)


@contextmanager
def database_errors() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        sqlite = connection.vendor == "sqlite"
        name = connection.settings_dict["NAME"] if sqlite else "at DATABASE_URL"
        reason = str(error).partition("\n")[0]
        raise InputError(f"cannot use the database {name}: {reason}") from error


@contextmanager
def schema_lock() -> Iterator[None]:
    """Only one process at a time, on any machine, may change the schema."""
    if connection.vendor == "sqlite":
        with FileLock(writable_home() / "migrate.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [SCHEMA_LOCK])


def run_django_command(name: str, arguments: list[str], ours: list[str]) -> None:
    set_up_django()
    if name not in management.get_commands():
        close = difflib.get_close_matches(name, ours, n=1)
        hint = f"Did you mean {close[0]}?" if close else "`voxjury --help` lists them."
        raise InputError(f"there is no command {name!r}. {hint}")
    if name == "migrate" and not arguments:
        open_database()  # for the backup
    management.execute_from_command_line(["voxjury", name, *arguments])


def _back_up_before_upgrading() -> None:
    """Migrations never change stored files, so the database is enough."""
    from webapp.backups.writing import dated_name, write_backup

    path = writable_home() / "backups" / dated_name("before-upgrade")
    path.parent.mkdir(exist_ok=True)
    write_backup(path, with_files=False)
    logger.info("Upgrading the database. It is backed up in %s", path)
