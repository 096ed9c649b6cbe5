"""Ratings files from anywhere: CSV, TSV or XLSX, webMUSHRA's, and our own downloads."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from listening_tests.analysis import measures, mushra
from listening_tests.analysis.dataset import Dataset
from listening_tests.analysis.measures import MEASURES, Measure
from listening_tests.analysis.prose import counted, listed
from listening_tests.analysis.ratings_columns import MISSING, NUMBER, Columns, Reading, read_columns
from listening_tests.analysis.table import Factor, Table
from synthesis.errors import InputError
from synthesis.text import files

_MOST_LOOK_ALIKES = 5
_WEBMUSHRA = re.compile(r"rating[\W_]*stimulus", re.IGNORECASE)


@dataclass(frozen=True)
class RatingsFile:
    """One dataset for each part. `traits` holds each listener's value in the `split` column."""

    datasets: list[Dataset]
    traits: dict[str, str | float]


def read_ratings(path: Path | str, reading: Reading | None = None) -> RatingsFile:
    return parse_ratings(files.read_bytes(path), Path(path).name, reading or Reading())


def parse_ratings(data: bytes, name: str, reading: Reading) -> RatingsFile:
    everything = read_columns(data, name, reading)
    parts = defaultdict(list)
    sentences = everything["sentence"]
    if unknown := sorted(set(reading.skip) - set(sentences)):
        raise InputError(f"{name} has no sentence called {listed(unknown)}.")
    cells = zip(everything.rows, everything["part"], everything["role"], sentences, strict=True)
    for row, part, role, sentence in cells:
        if role in ("", "test") and sentence not in reading.skip:
            parts[part].append(row)
    datasets = [
        _dataset(replace(everything, rows=rows), part, number, reading)
        for number, (part, rows) in enumerate(sorted(parts.items(), key=_part_order), 1)
    ]
    traits = {
        listener: float(value.replace(",", ".")) if NUMBER.fullmatch(value) else value
        for listener, value in zip(everything["listener"], everything["split"], strict=True)
        if value
    }
    return RatingsFile(datasets or [_dataset(replace(everything, rows=[]), "", 1, reading)], traits)


def _part_order(part: tuple[str, list[files.Row]]) -> tuple[int, str]:
    return len(part[0]), part[0]


def _dataset(rows: Columns, part: str, number: int, reading: Reading) -> Dataset:
    scored = [
        row
        for row, cell in zip(rows.rows, rows["score"], strict=True)
        if cell.casefold() not in MISSING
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
    for factor in (table.system, table.sentence, table.listener):
        notes += _look_alikes(factor.names)[:_MOST_LOOK_ALIKES]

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


def _refuse_extra_cells(rows: Columns) -> None:
    """`3,5` unquoted between commas would otherwise be read as 3. A stray note may stay."""
    overlong = [len(row.cells) > len(rows.header) for row in rows.rows]
    shifted = all(overlong)
    for index, row in enumerate(rows.rows):
        if overlong[index] and (shifted or row.cell(rows.columns["score"] + 1).isdigit()):
            raise rows.error(
                index,
                f"there are {len(row.cells)} cells under {len(rows.header)} column names. "
                "Put quotes round a cell that holds the separator, such as a decimal comma.",
            )


def _measure(rows: Columns, scores: list[float], reading: Reading) -> Measure:
    declared = next(iter(rows["analysis"]), "")
    values = set(scores)
    if reading.kind or declared in MEASURES:
        measure = MEASURES[reading.kind or declared]
    elif any(rows["other_system"]):
        measure = measures.PREFERENCE if values <= {0, 0.5, 1} else measures.CMOS
    elif reading.reference or _WEBMUSHRA.fullmatch(rows.header[rows.columns["system"]]):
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


def _reference(rows: Columns, table: Table, reading: Reading) -> str:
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
        spellings[
            " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        ].append(name)
    return [
        f"{listed(alike)} look like one name, but are counted as different ones."
        for alike in spellings.values()
        if len(alike) > 1
    ]
