"""Whether a clip contains an artifact (Shannon 2014, section 6.8.1)."""

from collections.abc import Mapping
from typing import Any

from listening_tests.designs.plan import Clip, PartPlan, PartSpec, Trial
from listening_tests.kinds.base import Response, Settings, Words
from listening_tests.kinds.settings import Setting
from listening_tests.kinds.single import SINGLE_SETTINGS, SingleKind
from synthesis.errors import InputError

MAX_MARKS = 20
YES, NO = 1, 0


class Artifact(SingleKind):
    name = "artifact"
    title = "Artifacts"
    description = "Listeners say whether each clip contains an artifact, and may mark where."
    template = "artifact"
    numbered = False
    settings = (
        *SINGLE_SETTINGS,
        Setting(
            "expected_rate",
            "int",
            "Expected rate (%)",
            "Listeners are told to expect an artifact in about this share of clips. 0 omits it.",
            default=10,
            minimum=0,
            maximum=100,
        ),
        Setting(
            "examples",
            "records",
            "Examples",
            "Clips with a clear artifact, played first. Take them from outside the test sentences.",
            fields=(
                Setting("system", "system", "System", required=True),
                Setting("sentence", "sentence", "Sentence", required=True),
            ),
        ),
        Setting("marks", "bool", "Let listeners mark where the artifact was", default=True),
    )
    wording = {
        "title": "Listen for glitches",
        "instructions": (
            "Synthetic speech sometimes contains an **artifact**: a brief sound that does not "
            "belong, such as a blip, click, whistle or sudden warble.\n\n"
            "You will hear one sentence at a time. Say whether it contained one. A voice that "
            "is dull or robotic all the way through does not count."
        ),
        "rate": "Expect an artifact in roughly {percent}% of the clips.",
        "question": "Did you hear an artifact?",
        "1": "Yes",
        "0": "No",
        "where": "Where was it? (optional)",
        "where_help": "Tap the waveform, or choose “Mark here” while the clip plays.",
        "position": "Position in the clip",
        "mark": "Mark here",
        "unmark": "Remove the mark at {seconds} s",
    }

    def analysis(self, settings: Settings) -> str:
        return "artifact"

    def values(self, settings: Settings) -> list[int]:
        return [YES, NO]

    def examples(self, spec: PartSpec) -> tuple[Clip, ...]:
        return tuple(Clip(each["system"], each["sentence"]) for each in spec.settings["examples"])

    def instructions(self, settings: Settings, words: Words) -> str:
        text = super().instructions(settings, words)
        if rate := settings["expected_rate"]:
            text += "\n\n" + words["artifact.rate"].replace("{percent}", str(rate))
        return text

    def page(self, settings: Settings, words: Words) -> dict[str, Any]:
        return {**super().page(settings, words), "max_marks": settings["marks"] * MAX_MARKS}

    def read(
        self, trial: Trial, plan: PartPlan, settings: Settings, answer: Mapping[str, Any]
    ) -> list[Response]:
        heard = self.chosen(settings, answer)
        marks = answer.get("marks", []) if settings["marks"] and heard == YES else []
        if not isinstance(marks, list) or len(marks) > MAX_MARKS or not all(map(_is_time, marks)):
            raise InputError(f"Give at most {MAX_MARKS} marks, each a time in seconds.")
        details = {"marks": sorted(round(mark, 3) for mark in marks)} if marks else {}
        return [Response(trial.clips[0], score=heard, details=details)]


def _is_time(mark: Any) -> bool:
    return type(mark) in (int, float) and 0 <= mark <= 3600
