"""Comparative opinion scores, on the seven-point comparison scale of ITU-T P.800."""

from listening_tests.kinds.base import Settings
from listening_tests.kinds.paired import PairedKind


class Cmos(PairedKind):
    name = "cmos"
    title = "Comparison (CMOS)"
    description = "Listeners hear two systems, and say which is better and by how much."
    seconds_to_answer = 3.5
    wording = {
        "title": "Which sounds better?",
        "instructions": (
            "You will hear two versions of each sentence, **A** and **B**. Listen to both, then "
            "say which sounds better, and by how much. There are no right or wrong answers."
        ),
        "question": "Which sounds better?",
        "-3": "A is much better",
        "-2": "A is better",
        "-1": "A is slightly better",
        "0": "About the same",
        "1": "B is slightly better",
        "2": "B is better",
        "3": "B is much better",
    }

    def analysis(self, settings: Settings) -> str:
        return "cmos"

    def values(self, settings: Settings) -> list[int]:
        return list(range(-3, 4))

    def score(self, lead: int) -> float:
        return lead
