"""Putting a backup into an empty site."""

import json
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, transaction

from listening_tests import storage, voices
from synthesis.errors import InputError
from webapp.backups import rows, schema
from webapp.backups.writing import FORMAT, MANIFEST, SECRET_KEY
from webapp.home import write_private

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError)
_BAD_ROWS = (DataError, IntegrityError, StopIteration, ValidationError)


def restore(path: Path) -> dict[str, Any]:
    """Returns the manifest. The database is left at the backup's schema, for migrating.

    The rows go in last, in one transaction, so a restore that fails can simply be run again.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = _read_manifest(archive, path)
            migrations = [(app, name) for app, name in manifest["migrations"]]
            schema.require_known(migrations, str(path))
            _require_empty_site()
            _restore_files(archive)
            schema.start_afresh_at(migrations)
            _restore_tables(archive, migrations, manifest["rows"])
    except InputError:
        raise
    except (*_DAMAGE, *_BAD_ROWS) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path} is not a backup, or is damaged: {reason}") from error
    return manifest


def _read_manifest(archive: zipfile.ZipFile, path: Path) -> dict[str, Any]:
    if MANIFEST not in archive.namelist():
        raise InputError(f"{path} is not a backup. For a study's archive, use `voxjury import`.")
    manifest = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise InputError(f"{path} has format {manifest['format']}: it needs a newer Voxjury")
    return manifest


def _require_empty_site() -> None:
    """A site that was started but never used counts as empty."""
    migrations = schema.applied_migrations()
    schema.require_known(migrations, "the database")
    for table in schema.tables_at(migrations):
        found = rows.lasting(table)
        if table._meta.db_table == "auth_user":
            found = found.exclude(username="owner", last_login=None, password__startswith="!")
        elif table._meta.app_label != "listening_tests":
            continue
        if found.exists():
            raise InputError(
                f"the site in {settings.HOME} is not empty. Restore into a new VOXJURY_HOME, "
                "with an empty database if you use DATABASE_URL."
            )


def _restore_files(archive: zipfile.ZipFile) -> None:
    for member in archive.infolist():
        folder, *rest = PurePosixPath(member.filename).parts
        with archive.open(member) as source:
            if folder == "store" and storage.store_file(source) != rest[0]:
                raise ValueError(f"{member.filename} is not what was stored")
            if folder == "voices":
                target = _voice_file(rest)
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    if SECRET_KEY in archive.namelist():
        write_private(settings.HOME / SECRET_KEY, archive.read(SECRET_KEY).decode())


def _voice_file(parts: list[str]) -> Path:
    if len(parts) > 2 or parts[0].startswith(".") or not voices.FILE_NAME.fullmatch(parts[-1]):
        raise ValueError(f"{'/'.join(parts)} is not a voice's file")
    return settings.VOICES_FOLDER.joinpath(*parts)


def _restore_tables(
    archive: zipfile.ZipFile, migrations: list[schema.Migration], counts: dict[str, int]
) -> None:
    with transaction.atomic():
        for table in schema.tables_at(migrations):
            name = table._meta.db_table
            with archive.open(f"tables/{name}.jsonl") as lines:
                if rows.load(table, lines) != counts[name]:
                    raise ValueError(f"rows of {name} are missing")
