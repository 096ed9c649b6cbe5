"""The transcript lists of Festvox (`etc/txt.done.data`) and LJSpeech (`metadata.csv`) corpora."""

import re
import unicodedata
from pathlib import Path

Transcripts = list[tuple[str, str | None]]
"""Ids and texts in the file's order. An unreadable line gives its place and None."""

_FESTVOX_LINE = re.compile(r'\(\s*(\S+)\s+["“](.*)["”]\s*\)')


def find_transcripts(files: list[Path]) -> Transcripts | None:
    """Parse the first transcript list among a corpus's files, if it has one."""
    for path in files:
        if path.name.lower() == "txt.done.data":
            return list(_festvox(path))
    return None


def match_key(name: str) -> str:
    """A name without what differs between systems: letter case, Unicode form, path separator."""
    return unicodedata.normalize("NFC", name).casefold().replace("\\", "/")


def read_text(path: Path) -> str:
    return path.read_text()


def _festvox(path):
    for line in read_text(path).splitlines():
        if match := _FESTVOX_LINE.fullmatch(line.strip()):
            yield match[1], match[2]
