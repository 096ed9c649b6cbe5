"""Kinds whose answer is one of a few buttons."""

import random
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

from listening_tests.kinds.base import Kind, Option, Settings, Words
from listening_tests.kinds.settings import Setting
from synthesis.errors import InputError

LABELS = Setting(
    "labels",
    "texts",
    "Answer labels",
    "One for each answer, in order. Leave empty for the standard ones.",
)


class ChoiceKind(Kind):
    template = "choice"
    numbered = True

    @abstractmethod
    def values(self, settings: Settings) -> list[int]:
        """The valid answers, in the order shown."""

    def standard_labels(self, settings: Settings, words: Words) -> list[str]:
        return [words[f"{self.name}.{value}"] for value in self.values(settings)]

    def options(self, settings: Settings, words: Words) -> list[Option]:
        values = self.values(settings)
        labels = settings["labels"] or self.standard_labels(settings, words)
        if len(labels) < len(values):
            labels = [labels[0], *[""] * (len(values) - 2), labels[1]]
        keys = values if self.numbered else range(1, len(values) + 1)
        return [
            Option(value, label, str(key) if 0 <= key <= 9 else "", str(value) * self.numbered)
            for value, label, key in zip(values, labels, keys, strict=True)
        ]

    def clean(self, raw: Settings | None) -> dict[str, Any]:
        settings = super().clean(raw)
        count = len(self.values(settings))
        allowed = (0, 2, count) if self.numbered else (0, count)
        if len(settings["labels"]) not in allowed:
            ends = ", or two for its ends" if self.numbered else ""
            raise InputError(f"labels: this scale needs {count} labels{ends}")
        if not self.numbered and not all(settings["labels"]):
            raise InputError("labels: every answer needs a label")
        return settings

    def page(self, settings: Settings, words: Words) -> dict[str, Any]:
        options = self.options(settings, words)
        if not any(option.label for option in options[1:-1]) and len(options) > 3:
            layout = "line"  # Only its ends have labels.
        else:
            layout = "across" if len(options) <= 3 else "down"
        keys = [option.key for option in options if option.key]
        return {"options": options, "layout": layout, "keys": keys}

    def chosen(self, settings: Settings, answer: Mapping[str, Any]) -> int:
        value = answer.get("value")
        if type(value) is not int or value not in self.values(settings):
            raise InputError("Choose one of the answers.")
        return value

    def demand(self, settings: Settings, rng: random.Random) -> int:
        return rng.choice(self.values(settings))

    def describe_demand(self, demanded: Any, settings: Settings, words: Words) -> str:
        option = self.options(settings, words)[self.values(settings).index(demanded)]
        answer = " – ".join(filter(None, [option.mark, option.label]))
        return words["attention.choose"].replace("{answer}", answer)
