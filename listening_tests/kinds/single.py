"""Kinds that judge one clip at a time, in a Latin square (Shannon 2014, section 3.4)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from listening_tests.designs import squares
from listening_tests.designs.plan import Clip, PartPlan, PartSpec, Trial
from listening_tests.kinds.base import (
    COMMON_SETTINGS,
    Response,
    Settings,
    gold_setting,
    require_plannable,
    spread,
)
from listening_tests.kinds.choice import LABELS, ChoiceKind
from listening_tests.kinds.settings import Setting
from synthesis.errors import InputError

Condition = TypeVar("Condition")

DESIGN = Setting(
    "design",
    "choice",
    "Design",
    "With an odd number of systems, balancing carry-over takes twice as many groups.",
    default=squares.WILLIAMS,
    choices=(
        (squares.WILLIAMS, "Williams square: carry-over balanced"),
        (squares.LATIN, "Latin square: one group per system"),
    ),
    advanced=True,
)

SINGLE_SETTINGS = (
    *COMMON_SETTINGS,
    LABELS,
    DESIGN,
    gold_setting(
        Setting("system", "system", "System", required=True),
        Setting("minimum", "int", "Lowest right answer", required=True),
        Setting("maximum", "int", "Highest right answer", required=True),
    ),
)


def latin_square(
    spec: PartSpec,
    conditions: Sequence[Condition],
    trial: Callable[[Condition, str], Trial],
    called: str = "systems",
) -> list[list[Trial]]:
    """Each group's trials: the sentences in order, under the conditions of its row."""
    size, length = len(conditions), len(spec.sentences)
    squares.require_full_sections(length, size, called)
    require_plannable(2 * size * length)
    rows = [
        [
            trial(conditions[index], sentence)
            for index, sentence in zip(row, spec.sentences, strict=True)
        ]
        for row in squares.square(size, length, spec.settings["design"], spec.seed)
    ]
    return squares.split_rows(rows, spec.settings["trials_per_listener"], size)


class SingleKind(ChoiceKind):
    settings: tuple[Setting, ...] = SINGLE_SETTINGS

    def analysis(self, settings: Settings) -> str:
        return "ratings"

    def values(self, settings: Settings) -> list[int]:
        return [1, 2, 3, 4, 5]

    def clean(self, raw: Settings | None) -> dict[str, Any]:
        settings = super().clean(raw)
        for gold in settings["gold"]:
            if not any(gold["minimum"] <= v <= gold["maximum"] for v in self.values(settings)):
                raise InputError(
                    f"gold: no answer lies from {gold['minimum']} to {gold['maximum']}"
                )
        return settings

    def trial(self, spec: PartSpec, system: str, sentence: str) -> Trial:
        return Trial(sentence, (Clip(system, sentence),))

    def design(self, spec: PartSpec) -> list[list[Trial]]:
        return latin_square(
            spec, spec.systems, lambda system, sentence: self.trial(spec, system, sentence)
        )

    def practice_trial(self, spec: PartSpec, sentence: str, number: int) -> Trial:
        return self.trial(spec, spread(spec.systems, number), sentence)

    def gold_trial(self, spec: PartSpec, gold: Settings, group: int) -> Trial:
        trial = self.trial(spec, gold["system"], gold["sentence"])
        return replace(trial, expected=(gold["minimum"], gold["maximum"]))

    def read(
        self, trial: Trial, plan: PartPlan, settings: Settings, answer: Mapping[str, Any]
    ) -> list[Response]:
        return [Response(trial.clips[0], score=self.chosen(settings, answer))]
