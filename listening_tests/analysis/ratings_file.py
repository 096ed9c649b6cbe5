"""Ratings files from anywhere: CSV, TSV or XLSX, webMUSHRA's, and our own downloads."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from listening_tests.analysis import measures, mushra, sheets
from listening_tests.analysis.dataset import Dataset
from listening_tests.analysis.measures import MEASURES, Measure
from listening_tests.analysis.prose import counted, listed
from listening_tests.analysis.table import Factor, Table
from listening_tests.analysis.workbooks import read_sheets
from synthesis.errors import InputError
from synthesis.text import files

USUAL_NAMES = {
    "listener": (
        "listener listener_id session_uuid participant participant_id subject subject_id rater "
        "rater_id judge judge_id worker worker_id user user_id annotator assessor "
        "prolific_pid email"
    ),
    "system": (
        "system system_id system_name system_a rating_stimulus stimuli condition model method sys "
        "algorithm"
    ),
    "score": "score rating rating_score stimuli_rating mos opinion_score answer response grade",
    "sentence": (
        "sentence sentence_id utterance utterance_id utt utt_id trial_id item item_id prompt "
        "prompt_id text_id sample sample_id"
    ),
    "other_system": "other_system system_b",
}
_REQUIRED = ("listener", "system", "score")
# Columns that only our own downloads have. They are read only beside `analysis`.
_OWN = "analysis part kind role excluded exclusion_reason simulated snr length hidden_reference"

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "."}
_WORDS = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?")
_LARGEST_SCORE = 1e9


@dataclass(frozen=True)
class Reading:
    """How to read a file. `columns` maps keys of USUAL_NAMES to the file's own names.

    `kind` is a key of MEASURES, and `reference` names MUSHRA's hidden reference. Both are found
    from the file if left empty. `split` names a column to split the listeners by. Rows about the
    sentences in `skip` are dropped.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    kind: str = ""
    reference: str = ""
    split: str = ""
    skip: Sequence[str] = ()
    encoding: str | None = None


@dataclass(frozen=True)
class RatingsFile:
    """One dataset for each part. `traits` holds each listener's value in the `split` column."""

    datasets: list[Dataset]
    traits: dict[str, str | float]


def read_ratings(path: Path | str, reading: Reading | None = None) -> RatingsFile:
    return parse_ratings(files.read_bytes(path), Path(path).name, reading or Reading())


def parse_ratings(data: bytes, name: str, reading: Reading) -> RatingsFile:
    found = _find_table(data, name, reading)
    own = "analysis" in found.columns
    columns = {
        key: index for key, index in found.columns.items() if own or key not in _OWN.split()[2:]
    }
    everything = _Rows(name, found.header, columns, found.rows)
    parts = defaultdict(list)
    sentences = everything["sentence"]
    if unknown := sorted(set(reading.skip) - set(sentences)):
        raise InputError(f"{name} has no sentence called {listed(unknown)}.")
    cells = zip(found.rows, everything["part"], everything["role"], sentences, strict=True)
    for row, part, role, sentence in cells:
        if role in ("", "test") and sentence not in reading.skip:
            parts[part].append(row)
    datasets = [
        _dataset(replace(everything, rows=rows), part, number, reading)
        for number, (part, rows) in enumerate(sorted(parts.items(), key=_part_order), 1)
    ]
    traits = {
        listener: float(value.replace(",", ".")) if _NUMBER.fullmatch(value) else value
        for listener, value in zip(everything["listener"], everything["split"], strict=True)
        if value
    }
    return RatingsFile(datasets or [_dataset(replace(everything, rows=[]), "", 1, reading)], traits)


@dataclass(frozen=True)
class _Rows:
    name: str
    header: Sequence[str]
    columns: Mapping[str, int]
    rows: Sequence[files.Row]

    def __getitem__(self, column: str) -> list[str]:
        """The cells of a column; empty ones if the file does not have it."""
        if column not in self.columns:
            return [""] * len(self.rows)
        cells = [row.cell(self.columns[column]) for row in self.rows]
        return list(map(sheets.restore, cells)) if "analysis" in self.columns else cells

    def flags(self, column: str) -> list[bool]:
        return [cell.casefold() in ("true", "1", "wahr", "vrai") for cell in self[column]]

    def names(self, column: str) -> list[str]:
        cells = self[column]
        if column in self.columns and "" in cells:
            raise self.error(cells.index(""), f"there is a score but no {column}.")
        return cells

    def numbers(self, column: str) -> list[float]:
        cells = self[column]
        values = {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = _number(cell)
            except InputError as error:
                raise self.error(cells.index(cell), f"the {column} {cell[:40]!r} {error}") from None
        return [values[cell] for cell in cells]

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {self.rows[index].line}: {message}")


def _find_table(data: bytes, name: str, reading: Reading) -> files.Table:
    # The keys are not words, since a column is also found by its key.
    names = {key: usual.split() for key, usual in USUAL_NAMES.items()}
    names |= {key: [key] for key in _OWN.split()}
    chosen = {
        key: [value] for key, value in {**reading.columns, "split": reading.split}.items() if value
    }
    wanted = {f"wanted {key}": value for key, value in (chosen | names | chosen).items()}
    required = {f"wanted {key}": wanted[f"wanted {key}"] for key in (*chosen, *_REQUIRED)}
    workbook = data.startswith(b"PK\x03\x04")
    first_rows: list[files.Row] = []
    for rows in (
        read_sheets(data, name)
        if workbook
        else [files.read_rows(data, name, encoding=reading.encoding)]
    ):
        if table := files.find_table(rows, required, wanted):
            columns = {key.split()[1]: index for key, index in table.columns.items()}
            return replace(table, columns=columns)
        first_rows = first_rows or rows[: files.HEADER_SEARCH_ROWS]
    if not first_rows:
        raise InputError(f"{name} is empty.")

    def lacking(row: files.Row) -> list[str]:
        keys = [key for key in required if not files.find_table([row], {key: required[key]})]
        return [key.split()[1] for key in keys]

    header = min(first_rows, key=lambda row: (len(lacking(row)), -len(row.cells)))
    key = (lacking(header) or ["system"])[0]
    problem = f"no column called {chosen[key][0]}" if key in chosen else f"no {key} column"
    raise InputError(
        f"{name} has {problem}. Line {header.line} has: {', '.join(header.cells)[:200]}. "
        f"Name the right one with --{key.replace('_', '-')}."
    )


def _part_order(part: tuple[str, list[files.Row]]) -> tuple[int, str]:
    return len(part[0]), part[0]


def _dataset(rows: _Rows, part: str, number: int, reading: Reading) -> Dataset:
    scored = [
        row
        for row, cell in zip(rows.rows, rows["score"], strict=True)
        if cell.casefold() not in _MISSING
    ]
    notes = []
    if unscored := len(rows.rows) - len(scored):
        notes.append(f"Left out for having no score: {counted(unscored, 'row')}.")
    if "sentence" not in rows.columns:
        notes.append("No sentence column was found. If there is one, name it with --sentence.")
    rows = replace(rows, rows=scored)
    _refuse_extra_cells(rows)
    if len(set(rows.flags("simulated"))) > 1:
        raise InputError(f"{rows.name} mixes simulated and real listeners. Analyse them apart.")

    scores = rows.numbers("score")
    measure = _measure(rows, scores, reading)
    listeners, systems = rows.names("listener"), rows.names("system")
    others = rows.names("other_system") if measure.paired else None
    for index, (system, other) in enumerate(zip(systems, others or (), strict=False)):
        if system == other:
            raise rows.error(index, f"{system} is compared with itself.")
    weighted = measure.name == "transcription" and "length" in rows.columns
    table = Table.of(
        listeners,
        systems,
        rows.names("sentence"),
        scores,
        weights=np.maximum(rows.numbers("length"), 1) if weighted else None,
        others=others,
    )
    notes += _look_alikes(table.system.names)

    flagged = zip(listeners, rows["exclusion_reason"], rows.flags("excluded"), strict=True)
    excluded = {listener: reason for listener, reason, out in flagged if out}
    reference = _reference(rows, table, reading) if measure.name == "mushra" else ""
    if measure.name == "mushra" and not reference:
        notes.append("No listener was screened: name the hidden reference with --reference.")
    return Dataset(
        title=f"Part {part}" if part else "Ratings",
        measure=measure,
        everyone=table,
        part=int(part) if re.fullmatch("[0-9]{1,9}", part) else number,
        kind=next(iter(rows["kind"]), ""),
        excluded=mushra.screen_listeners(table, reference) | excluded,
        simulated=any(rows.flags("simulated")),
        noise=Factor.of([f"{snr:g}" for snr in rows.numbers("snr")])
        if len(set(rows["snr"])) > 1
        else None,
        reference=reference,
        notes=tuple(notes),
    )


def _refuse_extra_cells(rows: _Rows) -> None:
    """`3,5` unquoted between commas would otherwise be read as 3."""
    for index, row in enumerate(rows.rows):
        if len(row.cells) > len(rows.header):
            raise rows.error(
                index,
                f"there are {len(row.cells)} cells under {len(rows.header)} column names. "
                "Put quotes round a cell that holds the separator, such as a decimal comma.",
            )


def _number(cell: str) -> float:
    text = cell.casefold().replace("−", "-").removeprefix("'")
    if text in _WORDS:
        return _WORDS[text]
    if not _NUMBER.fullmatch(text):
        raise InputError("is not a number.")
    value = float(text.replace(",", "."))
    if abs(value) > _LARGEST_SCORE:
        raise InputError("is too large.")
    return value


def _measure(rows: _Rows, scores: list[float], reading: Reading) -> Measure:
    declared = next(iter(rows["analysis"]), "")
    values = set(scores)
    if reading.kind or declared in MEASURES:
        measure = MEASURES[reading.kind or declared]
    elif any(rows["other_system"]):
        measure = measures.PREFERENCE if values <= {0, 0.5, 1} else measures.CMOS
    elif reading.reference or rows.header[rows.columns["system"]].casefold() == "rating_stimulus":
        measure = measures.MUSHRA
    else:
        measure = measures.RATING
    if measure.paired and "other_system" not in rows.columns:
        raise InputError(f"{rows.name} has no column for the second system: see --other-system.")
    for index, score in enumerate(scores):
        if not measure.low <= score <= measure.high:
            raise rows.error(index, f"{score:g} is not a possible score in a {measure.name} test.")
    if measure is measures.RATING and values <= {1, 2, 3, 4, 5}:
        return measure.on_scale(1, 5)
    return measure


def _reference(rows: _Rows, table: Table, reading: Reading) -> str:
    if reading.reference:
        if reading.reference not in table.system.names:
            raise InputError(
                f"{rows.name} has no system {reading.reference!r}, "
                f"only {listed(table.system.names)}."
            )
        return reading.reference
    marked = zip(rows["system"], rows.flags("hidden_reference"), strict=True)
    usual = (name for name in table.system.names if name.casefold() in ("reference", "ref"))
    return next((system for system, hidden in marked if hidden), next(usual, ""))


def _look_alikes(names: Sequence[str]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:
        spellings[" ".join(name.casefold().split())].append(name)
    return [
        f"{listed(alike)} differ only in case or spacing, and are counted as different systems."
        for alike in spellings.values()
        if len(alike) > 1
    ]
