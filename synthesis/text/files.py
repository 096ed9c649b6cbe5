"""Users' text files and tables, however they were saved."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from synthesis.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
SEPARATORS = "\t|;,"  # The rarer in prose, the earlier: ties go to the first.
HEADER_SEARCH_ROWS = 20

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
# Where the non-ASCII characters of Western European text stand.
_WESTERN_CHARACTER = re.compile(
    r"""[àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ](?<=[^\W\d_].)
      | (?<![^\W\d_])[àáâäåæçèéêíîñóôöøúüœÀÁÂÄÅÆÇÈÉÊÍÎÑÓÔÖØÚÜŒ](?=[^\W\d_])
      | (?<![^\W\d_])[àèéåÀÈÉ](?=\s) | (?<=[A-Z])[ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜ]
      | (?<![^\W\d_])[‘“„«¿¡£€¥§©±µ•½¼¾×] | [”“»«°®™€²³ºª](?![^\W\d_]) | [’–—…\xa0]""",
    re.VERBOSE,
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LONG_RUN_OF_SIGNS = re.compile(r"[^\w\s\x00-\x7f]{100,}")
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[\t;,]*\n', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """The trimmed cells of one row, without empty ones at its end, and its line in the file."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows below a header. `columns` gives the position of each wanted column found."""

    header: tuple[str, ...]
    columns: Mapping[str, int]
    rows: Sequence[Row]


def read_bytes(path: Path | str) -> bytes:
    """A text file's content, or an InputError that says why it cannot be had."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than {MAX_FILE_BYTES // 2**20} MB.")
    return data


def read_text(path: Path | str, encoding: str | None = None) -> str:
    return decode_text(read_bytes(path), Path(path).name, encoding)


def decode_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text in composed form (NFC) with \\n line ends and no byte-order mark.

    Unicode encodings are recognised. Other bytes are accepted only if a Western European code
    page makes plausible text of them, since any other code page would be a guess.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"{\\rtf")):
        raise InputError(f"{name} is a document or workbook. Save it as CSV or plain text.")
    encoding = _marked_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no text encoding called {encoding!r}.") from None
    except UnicodeDecodeError as error:
        western = None if encoding else _decode_western(data)
        if western is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{name}, line {line}: this is not {(encoding or 'utf-8').upper()} text. "
                "Save the file as UTF-8."
            ) from None
        text = western
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if _CONTROL.search(text):
        raise InputError(f"{name} is not a text file: it holds control characters.")
    # Composing takes time that is quadratic in a run of accents.
    for run in () if text.isascii() else _LONG_RUN_OF_SIGNS.findall(text):
        if sum(unicodedata.category(sign).startswith("M") for sign in run) >= 100:
            raise InputError(f"{name} is not a text file: it has a hundred accents in a row.")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > 4 * min(even, odd) + min(len(data), 4096) // 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_western(data: bytes) -> str | None:
    if re.search(rb"[\x80-\xff]{4}|\xe2\x80[\x90-\xa6]|\xc3[\xa0-\xbc]", data):
        return None  # Another script, or UTF-8 mixed with something else.
    sample = data[: 2**20]
    unusual = sum(byte > 127 for byte in sample)

    def plausible(code_page: str) -> int:
        return len(_WESTERN_CHARACTER.findall(sample.decode(code_page, "replace")))

    best = max(_WESTERN_CODE_PAGES, key=plausible)
    text = data.decode(best, "replace")
    return text if plausible(best) >= 0.9 * unusual and "\ufffd" not in text else None


def read_rows(
    data: bytes, name: str, *, encoding: str | None = None, separator: str | None = None
) -> list[Row]:
    """Every non-empty row of a CSV or TSV file, title and header included."""
    hinted, text = take_separator_hint(decode_text(data, name, encoding))
    return split_rows(text, name, separator or hinted or _likeliest_separator(text))


def read_table(
    data: bytes,
    name: str,
    required: Mapping[str, Sequence[str]],
    optional: Mapping[str, Sequence[str]] | None = None,
    *,
    encoding: str | None = None,
) -> Table:
    """The rows under the first row that names every required column.

    The mappings give each column's other accepted names. Case, spaces and punctuation in names
    do not matter. Title lines above the header and repeats of the header are dropped.
    """
    rows = read_rows(data, name, encoding=encoding)
    if table := find_table(rows, required, optional):
        return table
    if not rows:
        raise InputError(f"{name} is empty.")
    nearest = max(rows[:HEADER_SEARCH_ROWS], key=lambda row: len(_find_columns(row, required)))
    missing = [column for column in required if column not in _find_columns(nearest, required)]
    raise InputError(
        f"{name} has no column called {' or '.join(missing)}. "
        f"Line {nearest.line} has: {', '.join(nearest.cells)[:200]}"
    )


def find_table(
    rows: Sequence[Row],
    required: Mapping[str, Sequence[str]],
    optional: Mapping[str, Sequence[str]] | None = None,
) -> Table | None:
    """As `read_table`, on rows already read, and None if there is no such header."""
    for position, header in enumerate(rows[:HEADER_SEARCH_ROWS]):
        columns = _find_columns(header, {**required, **(optional or {})})
        if all(column in columns for column in required):
            body = [row for row in rows[position + 1 :] if row.cells != header.cells]
            return Table(header.cells, columns, body)
    return None


def _find_columns(header: Row, wanted: Mapping[str, Sequence[str]]) -> dict[str, int]:
    keys = [_column_key(cell) for cell in header.cells]
    columns: dict[str, int] = {}
    for column, aliases in wanted.items():
        for key in map(_column_key, (column, *aliases)):
            if key in keys and keys.index(key) not in columns.values():
                columns[column] = keys.index(key)
                break
    return columns


def _column_key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold()


def take_separator_hint(text: str) -> tuple[str | None, str]:
    """The separator that Excel's `sep=;` line declares, and the text with that line blanked."""
    hint = _SEPARATOR_HINT.match(text)
    if hint and hint[1] in SEPARATORS:
        return hint[1], text[hint.end() - 1 :]
    return None, text


def split_rows(text: str, name: str, separator: str) -> list[Row]:
    """Rows of decoded text. Between tabs or bars, quotes that are not CSV quoting stay text."""
    if separator in "\t|":
        try:
            rows = list(_rows(text, name, separator, strict=True))
            if not any("\n" in cell and separator in cell for row in rows for cell in row.cells):
                return rows
        except InputError:
            pass
        return list(_rows(text, name, separator, quoted=False))
    try:
        return list(_rows(text, name, separator, strict=True))
    except InputError:
        # Strict reading refuses a space after a closing quote.
        trimmed = re.sub(rf'(?m)(?<=[^"{separator} \n])" +(?={separator}|$)', '"', text)
        return list(_rows(trimmed, name, separator, strict=True))


def _rows(
    text: str, name: str, separator: str, *, strict: bool = False, quoted: bool = True
) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text),
        delimiter=separator,
        skipinitialspace=True,
        strict=strict,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, tuple(cells))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "quotation marks do not pair up"
        raise InputError(f"{name}, line {line}: {cause}.") from None


def _likeliest_separator(text: str) -> str:
    """The separator that gives most of the first rows one same width above 1."""

    def agreement(separator: str) -> tuple[int, int]:
        try:
            rows = list(islice(_rows(text[:100_000], "", separator), 200))
        except InputError:
            return 0, 0
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return widths.total(), max(widths.values(), default=0)

    return max(SEPARATORS, key=agreement)
