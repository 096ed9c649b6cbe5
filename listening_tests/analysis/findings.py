"""A report with the optional analyses, as `voxjury analyze` prints and saves it."""

import textwrap
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from listening_tests.analysis import splits, tables
from listening_tests.analysis.dataset import Dataset
from listening_tests.analysis.methods import methods_paragraph, reports_json
from listening_tests.analysis.options import Options
from listening_tests.analysis.ordinal import (
    MixedModel,
    contrasts,
    describe_model,
    fit_mixed_model,
    model_tables,
)
from listening_tests.analysis.report import Report, analyse
from listening_tests.analysis.splits import Subset

_WIDTH = 100


@dataclass(frozen=True)
class Extras:
    """`traits` gives a value for each listener, by which to split them."""

    mixed_model: bool = False
    interactions: bool = False
    traits: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Findings:
    report: Report
    exclusions: tuple[Subset, ...]
    split: tuple[Subset, ...]
    model: MixedModel | None

    def to_json(self) -> dict[str, Any]:
        (found,) = reports_json([self.report])["parts"]
        found["exclusions"] = [asdict(subset) for subset in self.exclusions]
        found["split"] = [asdict(subset) for subset in self.split]
        if self.model:
            pairs = [asdict(pair) for pair in contrasts(self.model, self.report.options)]
            found["mixed_model"] = {**asdict(self.model), "pairs": pairs}
        return found

    def to_text(self) -> str:
        report = self.report
        subsets = {
            "by noise level": report.noise_levels,
            "with and without excluded listeners": self.exclusions,
            "by group of listeners": self.split,
        }
        shown = [
            tables.systems_table(report),
            tables.pairs_table(report),
            *(tables.subsets_table(report, each, about) for about, each in subsets.items() if each),
            *(model_tables(self.model, report.options) if self.model else ()),
        ]
        blocks = [f"{table.caption}\n{table.plain()}" for table in shown if table.rows]
        paragraphs = [f"Note: {caution.text}" for caution in report.cautions]
        paragraphs.append(methods_paragraph(report) or f"{report.dataset.title}: no answers yet.")
        if self.model:
            paragraphs.append(describe_model(self.model))
        wrapped = [textwrap.fill(tables.printable(each), _WIDTH) for each in paragraphs]
        return "\n\n".join(blocks + wrapped)


def find_all(dataset: Dataset, options: Options, extras: Extras) -> Findings:
    model = None
    if extras.mixed_model and dataset.measure.ordinal:
        model = fit_mixed_model(dataset.table, interactions=extras.interactions)
    elif extras.mixed_model:
        note = "No mixed model was fitted: it is for rating scales and artifacts."
        dataset = replace(dataset, notes=(*dataset.notes, note))
    return Findings(
        analyse(dataset, options),
        splits.with_and_without_excluded(dataset, options),
        () if extras.traits is None else splits.by_answer(dataset, extras.traits, options),
        model,
    )


def write_files(report: Report, folder: Path) -> None:
    """Every figure as SVG and PDF, both tables as CSV and LaTeX, and the methods paragraph."""
    from listening_tests.analysis.figures import figure_file

    files = {"methods.txt": f"{methods_paragraph(report)}\n".encode()}
    for name in report.figures:
        files |= {f"{name}.{end}": figure_file(report, name, end) for end in ("svg", "pdf")}
    for name in tables.TABLES:
        files |= {f"{name}.{end}": tables.table_file(report, name, end) for end in ("csv", "tex")}
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (folder / f"part{report.dataset.part}-{name}").write_bytes(data)
