"""A rating with the researcher's own question and scale."""

from listening_tests.kinds.base import Settings, Words
from listening_tests.kinds.settings import Setting
from listening_tests.kinds.single import SINGLE_SETTINGS, SingleKind
from synthesis.errors import InputError

MAX_SCALE_POINTS = 11


class Rating(SingleKind):
    name = "rating"
    title = "Rating"
    description = "Listeners rate one clip at a time, with your own question and scale."
    settings = (
        *SINGLE_SETTINGS,
        Setting("minimum", "int", "Lowest score", default=1, minimum=-10, maximum=10),
        Setting("maximum", "int", "Highest score", default=5, minimum=-10, maximum=11),
    )
    wording = {
        "title": "Rate what you hear",
        "instructions": (
            "You will hear one clip at a time. Listen to all of it, then answer the question. "
            "There are no right or wrong answers."
        ),
        "question": "How good is the overall quality?",
        "lowest": "Bad",
        "highest": "Excellent",
    }

    def values(self, settings: Settings) -> list[int]:
        values = list(range(settings["minimum"], settings["maximum"] + 1))
        if not 2 <= len(values) <= MAX_SCALE_POINTS:
            raise InputError(f"maximum: a scale needs from 2 to {MAX_SCALE_POINTS} points")
        return values

    def standard_labels(self, settings: Settings, words: Words) -> list[str]:
        # "Bad" and "Excellent" answer only the standard question.
        if settings["question"]:
            return ["", ""]
        return [words["rating.lowest"], words["rating.highest"]]
