"""The clips behind a number, and what each listener said about them."""

from collections import defaultdict
from dataclasses import dataclass

from django.db.models import Q

from listening_tests.results.datasets import scored_answers
from listening_tests.results.part_pages import PartPage


@dataclass(frozen=True)
class Heard:
    """One answer that counts. `stimulus` is the hash of the chosen system's clip."""

    listener: str
    system: str
    other_system: str
    score: float | None
    text: str
    snr: float | None
    marks: list[float]
    stimulus: str


def answers_by_sentence(
    page: PartPage, system: str, sentence: str | None = None
) -> dict[str, list[Heard]]:
    """The answers about one system, on one sentence or on all."""
    answers = scored_answers(page.study).filter(
        Q(system=system) | Q(other_system=system), part=page.part.number
    )
    if sentence is not None:
        answers = answers.filter(sentence=sentence)
    if page.choices.snr in page.part.settings.get("snrs", ()):
        answers = answers.filter(snr=page.choices.snr)
    counted = set(page.dataset.table.listener.names)
    fields = ("system", "other_system", "score", "text", "snr")
    found = defaultdict(list)
    rows = answers.values(
        "listener__code", "sentence", "details", "stimulus", "other_stimulus", *fields
    )
    for row in rows.iterator():
        if row["listener__code"] in counted:
            found[row["sentence"]].append(
                Heard(
                    listener=row["listener__code"],
                    **{name: row[name] for name in fields},
                    marks=row["details"].get("marks", []),
                    stimulus=row["stimulus" if row["system"] == system else "other_stimulus"],
                )
            )
    return dict(found)


def marks_of(answers: list[Heard]) -> list[float]:
    return sorted(mark for answer in answers for mark in answer.marks)


def versions(answers: list[Heard]) -> list[tuple[float | None, str]]:
    """(SNR, stimulus) for each version of a clip that was played, the noisiest first."""
    played = {(answer.snr, answer.stimulus) for answer in answers}
    return sorted(played, key=lambda version: version[0] or 0)


def in_words(answer: Heard, page: PartPage) -> str:
    """What an answer says, for any kind but transcription."""
    score, name = answer.score, page.part.measure.name
    if score is None:
        return "–"
    if name == "artifact":
        times = ", ".join(f"{mark:.2f} s" for mark in answer.marks)
        return "No" if not score else f"Yes, at {times}" if times else "Yes"
    pair = f"{answer.system} and {answer.other_system}"
    if name == "abx":
        return f"{'Told' if score else 'Did not tell'} {pair} apart"
    if (neutral := page.part.measure.neutral) is None:
        return f"{score:g}"
    if score == neutral:
        return f"No preference between {pair}"
    better, worse = (answer.system, answer.other_system)[:: 1 if score > neutral else -1]
    return f"{better} over {worse}" + (f", by {abs(score):g}" if name == "cmos" else "")
