"""One ZIP file with a study, its audio and its answers, and the way back from it."""

import json
import zipfile
from collections.abc import Iterable
from typing import IO, Any

from listening_tests.analysis.workbooks import Sheet
from listening_tests.models.study import Study
from listening_tests.results import archive_format as names
from listening_tests.results.export import TABLES, export_chunks, jsonl_chunks
from listening_tests.results.restoring import DAMAGE, restore_answers
from listening_tests.results.rows import Contents, answers_in_order
from listening_tests.studies.archives import open_archive
from listening_tests.studies.packing import restore_study, write_study
from synthesis.errors import InputError

_MAX_INDEX_BYTES = 10_000
_UNFINISHED = "Import not finished"


def write_archive(study: Study, file: IO[bytes], contents: Contents) -> None:
    """`contents` shapes the CSV files. The records hold everything but unasked panel IDs."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        write_study(study, archive)
        archive.writestr("README.txt", names.README)
        for table in TABLES:
            _write(archive, f"{table}.csv", export_chunks(study, "csv", table, contents))

        # Answers go first, so that whoever joins meanwhile is among the listeners written after.
        rows = answers_in_order(study.listeners.all(), ["code"], all_trials=True)
        records = Sheet("", ["listener", *names.ANSWER_FIELDS], rows)
        _write(archive, names.ANSWER_RECORDS, jsonl_chunks(records))
        fields = [*names.LISTENER_FIELDS, *contents.panel_columns]
        rows = study.listeners.order_by("pk").values_list(*fields).iterator()
        _write(archive, names.LISTENER_RECORDS, jsonl_chunks(Sheet("", fields, rows)))
        archive.writestr(names.INDEX, json.dumps({"version": names.VERSION}))


def import_archive(file: IO[bytes], owner: Any, slug: str | None = None) -> Study:
    """Restore an archive as a closed study. If anything in it is wrong, no study is left."""
    archive = open_archive(file)
    folder = _checked_folder(archive)
    study = restore_study(archive, owner, slug)
    # Answers are written in short transactions, so that listeners of other studies are not held
    # up. Should the process die among them, the title says so.
    row = Study.objects.filter(pk=study.pk)
    row.update(title=_UNFINISHED)
    try:
        restore_answers(study, archive, folder)
    except BaseException:
        row.delete()
        raise
    row.update(title=study.title)
    return study


def _write(archive: zipfile.ZipFile, name: str, chunks: Iterable[bytes]) -> None:
    with archive.open(name, "w", force_zip64=True) as member:
        member.writelines(chunks)


def _checked_folder(archive: zipfile.ZipFile) -> str:
    """Where the archive's own files start: it may have been unpacked and zipped in a folder."""
    found = [path for path in archive.namelist() if path.rpartition("/")[2] == names.INDEX]
    if not found:
        raise InputError(f"This is not a study archive: it has no {names.INDEX}.")
    path = min(found, key=len)
    try:
        with archive.open(path) as member:
            version = int(json.loads(member.read(_MAX_INDEX_BYTES))["version"])
    except DAMAGE as error:
        raise InputError(f"{names.INDEX} is damaged.") from error
    if version > names.VERSION:
        raise InputError(
            f"This archive has format version {version}, and this release of Voxjury reads up to "
            f"version {names.VERSION}. Upgrade Voxjury."
        )
    return path.removesuffix(names.INDEX)
