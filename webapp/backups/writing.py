"""Making a backup. docs/operations.md describes the format."""

import json
import os
import shutil
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from listening_tests import storage, voices
from synthesis.errors import InputError
from webapp.backups import rows, schema

FORMAT = 1
MANIFEST = "backup.json"
SECRET_KEY = "secret_key"


def write_backup(path: Path, *, with_files: bool = True) -> dict[str, int]:
    """Back the site up as it is at one moment, and return each table's count of rows.

    The database need not be at this version's schema.
    """
    migrations = schema.applied_migrations()
    if not migrations:
        raise InputError(f"there is no site in {settings.HOME} to back up")
    schema.require_known(migrations, "the database")
    with _new_archive(path) as archive:
        counts = _write_tables(archive, migrations)
        # A file is stored before a row names it, so going second misses none.
        if with_files:
            _write_files(archive)
        if (settings.HOME / SECRET_KEY).exists():
            archive.writestr(SECRET_KEY, (settings.HOME / SECRET_KEY).read_bytes())
        manifest = {
            "format": FORMAT,
            "made_at": timezone.now().isoformat(),
            "migrations": migrations,
            "rows": counts,
            "with_files": with_files,
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return counts


def dated_name(prefix: str) -> str:
    return f"{prefix}-{timezone.now():%Y%m%d-%H%M%S}.zip"


def _write_tables(archive: zipfile.ZipFile, migrations: list[schema.Migration]) -> dict[str, int]:
    counts = {}
    tables = schema.tables_at(migrations)
    with rows.snapshot():
        for table in tables:
            name = table._meta.db_table
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                member.writelines(rows.dump(table))
            counts[name] = rows.lasting(table).count()
    return counts


def _write_files(archive: zipfile.ZipFile) -> None:
    for key in storage.keys():  # noqa: SIM118
        # Audio hardly compresses, and a ZipInfo of its own stores it as it is.
        member = zipfile.ZipInfo(f"store/{key}", time.localtime()[:6])
        with (
            suppress(FileNotFoundError),  # dropped from a cache since it was listed
            storage.open_file(key) as source,
            archive.open(member, "w", force_zip64=True) as copy,
        ):
            shutil.copyfileobj(source, copy)
    for path in voices.local_voices().values():
        if path.is_relative_to(settings.VOICES_FOLDER):
            for file in voices.voice_files(path):
                archive.write(file, f"voices/{file.relative_to(settings.VOICES_FOLDER)}")


@contextmanager
def _new_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """It appears at `path` only when whole, and only its owner can read it."""
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}")
    if path.exists() and not (zipfile.is_zipfile(path) and zipfile.Path(path, MANIFEST).exists()):
        raise InputError(f"{path} is not a backup, so it will not be overwritten")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".backup-", suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zip_:
                yield zip_
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
