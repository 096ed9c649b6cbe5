"""ABX: which of A and B is X? Or, given a reference system as X, which is closer to it?"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from listening_tests.designs.plan import Clip, PartPlan, PartSpec, Trial
from listening_tests.kinds.base import Response, Settings, Words, require_plannable
from listening_tests.kinds.paired import PAIRED_SETTINGS, PairedKind, coin_flips
from listening_tests.kinds.settings import Setting


class Abx(PairedKind):
    name = "abx"
    title = "ABX"
    description = "Listeners say whether X is A or B, which shows if they can tell systems apart."
    settings = (
        *PAIRED_SETTINGS,
        Setting(
            "reference",
            "system",
            "Reference as X",
            "Ask which of A and B is closer to this system. Leave empty for X to be A or B itself.",
        ),
    )
    wording = {
        "title": "Match the clip",
        "instructions": (
            "You will hear three clips. **X** is the same as either **A** or **B**. Listen to "
            "all three, then say which one X is. If you cannot tell, guess."
        ),
        "question": "Which is the same as X?",
        "closer_instructions": (
            "You will hear three clips. Listen to all of them, then say whether **A** or **B** "
            "sounds closer to **X**. If you cannot tell, guess."
        ),
        "closer_question": "Which sounds closer to X?",
        "-1": "A",
        "1": "B",
    }

    def analysis(self, settings: Settings) -> str:
        return "preference" if settings["reference"] else "abx"

    def values(self, settings: Settings) -> list[int]:
        return [-1, 1]

    def score(self, lead: int) -> float:
        return float(lead > 0)

    def instructions(self, settings: Settings, words: Words) -> str:
        key = "abx.closer_instructions" if settings["reference"] else "abx.instructions"
        return settings["instructions"] or words[key]

    def question(self, settings: Settings, words: Words) -> str:
        key = "abx.closer_question" if settings["reference"] else "abx.question"
        return settings["question"] or words[key]

    def page(self, settings: Settings, words: Words) -> dict[str, Any]:
        return {**super().page(settings, words), "reference_label": "X"}

    def plan(self, spec: PartSpec) -> PartPlan:
        reference = self.clean(spec.settings)["reference"]
        compared = tuple(system for system in spec.systems if system != reference)
        return super().plan(replace(spec, systems=compared))

    def trial(self, spec: PartSpec, left: str, right: str, sentence: str) -> Trial:
        x = Clip(spec.settings["reference"] or left, sentence)
        return replace(super().trial(spec, left, right, sentence), references=(x,))

    def rows(self, spec: PartSpec) -> list[list[Trial]]:
        if spec.settings["reference"]:
            return super().rows(spec)
        require_plannable(8 * len(self.pairs(spec)) * len(spec.sentences))
        flips = coin_flips(spec, "x")
        return [
            [_with_x(trial, flip != opposite) for trial, flip in zip(row, flips, strict=True)]
            for row in super().rows(spec)
            for opposite in (False, True)
        ]

    def practice_trial(self, spec: PartSpec, sentence: str, number: int) -> Trial:
        trial = super().practice_trial(spec, sentence, number)
        return trial if spec.settings["reference"] else _with_x(trial, number % 2)

    def gold_trial(self, spec: PartSpec, gold: Settings, group: int) -> Trial:
        trial = super().gold_trial(spec, gold, group)
        if spec.settings["reference"]:
            return trial
        return replace(trial, references=(Clip(gold["system"], gold["sentence"]),))

    def read(
        self, trial: Trial, plan: PartPlan, settings: Settings, answer: Mapping[str, Any]
    ) -> list[Response]:
        (response,) = super().read(trial, plan, settings, answer)
        x = trial.references[0]
        response = replace(response, details={**response.details, "x": x.system})
        if settings["reference"]:
            return [response]
        return [replace(response, score=float(trial.clips[answer["value"] > 0] == x))]


def _with_x(trial: Trial, side: int) -> Trial:
    return replace(trial, references=(trial.clips[side],))
