"""A form for any declared settings, so that a new kind or option needs no page of its own."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.http import QueryDict

from listening_tests.kinds.settings import MAX_LIST_LENGTH, Setting
from synthesis.errors import InputError

Choices = Sequence[tuple[str, str]]

_WITH_CHOICES = "choice dropdown checkboxes"
SHOWN_WHEN = {
    "choices": ("type", f"{_WITH_CHOICES} scale"),
    "screen_out": ("type", f"{_WITH_CHOICES} yes_no"),
    "minimum": ("type", "number scale"),
    "maximum": ("type", "number scale"),
    "id_parameter": ("recruiting", "panel"),
    "return_url": ("recruiting", "panel"),
    "screened_out_url": ("recruiting", "panel"),
    "no_consent_url": ("recruiting", "panel"),
    "screened_out_code": ("recruiting", "prolific panel"),
    "no_consent_code": ("recruiting", "prolific panel"),
}
"""Settings that matter only while another, if the form has it, takes one of these values."""


@dataclass(frozen=True)
class Offer:
    """What a form offers: `choices` by setting type, and the `standard` value of an empty one."""

    choices: Mapping[str, Choices] = field(default_factory=dict)
    standard: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Item:
    """One setting, as the template shows it: a field, or else rows of records, or wording."""

    setting: Setting
    field: forms.BoundField | None
    when: tuple[str, str] | None
    rows: Sequence["SettingsForm"] = ()
    blank: "SettingsForm | None" = None
    words: Sequence[tuple[str, str, str]] = ()
    errors: Sequence[str] = ()


class SettingsForm(forms.Form):
    """The settings check their own values: `refuse` puts their complaint beside the field."""

    use_required_attribute = False

    def __init__(
        self,
        settings: Sequence[Setting],
        values: Mapping[str, Any],
        data: QueryDict | None = None,
        offer: Offer | None = None,
        prefix: str | None = None,
    ) -> None:
        super().__init__(data, prefix=prefix)
        self.settings, self.stored, self.offer = settings, values, offer or Offer()
        self.rows: dict[str, list[SettingsForm]] = {}
        self.complaints: dict[str, str] = {}
        for setting in settings:
            if setting.type == "records":
                self.rows[setting.name] = self._rows(setting, data)
            elif setting.type != "mapping":
                self.fields[setting.name] = self._field(setting)

    def values(self) -> dict[str, Any]:
        """What was sent, as the settings take it. The standard text is stored as no text."""
        return {setting.name: self._value(setting) for setting in self.settings}

    def refuse(self, error: InputError) -> None:
        name, _, cause = str(error).partition(": ")
        cause = cause[:1].upper() + cause[1:]
        self.errors.clear()
        if name in self.fields:
            self.add_error(name, cause)
        elif any(setting.name == name for setting in self.settings):
            self.complaints[name] = cause
        label = next((s.label for s in self.settings if s.name == name), None)
        self.add_error(None, f"Nothing was saved. {f'{label}: {cause}' if label else error}")

    def usual(self) -> list[Item]:
        return [item for item in self.items() if not item.setting.advanced or item.when]

    def advanced(self) -> list[Item]:
        return [item for item in self.items() if item.setting.advanced and not item.when]

    def advanced_in_use(self) -> bool:
        return bool(self.errors) or any(
            self.stored.get(item.setting.name, "") not in ("", item.setting.clean(None))
            for item in self.advanced()
        )

    def items(self) -> Iterator[Item]:
        for setting in self.settings:
            other, values = SHOWN_WHEN.get(setting.name, ("", ""))
            when = (self.add_prefix(other), values) if other in self.fields else None
            errors = [self.complaints[setting.name]] if setting.name in self.complaints else []
            if setting.type == "records":
                blank = self._row(setting, "__row__", {}, None)
                yield Item(setting, None, when, self.rows[setting.name], blank, errors=errors)
            elif setting.type == "mapping":
                own = self._value(setting) if self.is_bound else self.stored.get(setting.name, {})
                standard = self.offer.standard[setting.name]
                words = [(key, text, own.get(key, "")) for key, text in standard.items()]
                yield Item(setting, None, when, words=words, errors=errors)
            else:
                yield Item(setting, self[setting.name], when)

    def _rows(self, setting: Setting, data: QueryDict | None) -> list["SettingsForm"]:
        """The page sends one `NAME` for each row, which holds that row's prefix."""
        if data is None:
            records = enumerate(self.stored.get(setting.name) or ())
            return [self._row(setting, str(at), record, None) for at, record in records]
        prefixes = dict.fromkeys(data.getlist(setting.name)[: MAX_LIST_LENGTH + 1])
        numbers = (re.fullmatch(rf"{setting.name}-(\d{{1,15}})", prefix) for prefix in prefixes)
        return [self._row(setting, number[1], {}, data) for number in numbers if number]

    def _row(
        self, setting: Setting, number: str, record: Mapping[str, Any], data: QueryDict | None
    ) -> "SettingsForm":
        offer = Offer(self.offer.choices)
        return SettingsForm(setting.fields, record, data, offer, f"{setting.name}-{number}")

    def _value(self, setting: Setting) -> Any:
        if setting.type == "records":
            return [row.values() for row in self.rows[setting.name]]
        if setting.type == "mapping":
            keys = self.offer.standard[setting.name]
            return {key: text for key in keys if (text := self.data.get(f"{setting.name}:{key}"))}
        value = self[setting.name].data
        if setting.type in ("bool", "sentences"):
            return value
        text = (value or "").replace("\r\n", "\n")
        if setting.type == "texts":
            lines = text.rstrip().split("\n") if text.strip() else []
            return [] if lines == self._prefilled(setting) else lines
        if setting.type == "numbers":
            return re.findall(r"[^\s,;]+", text)
        standard = self.offer.standard.get(setting.name)
        return "" if isinstance(standard, str) and text.strip() == standard.strip() else text

    def _field(self, setting: Setting) -> forms.Field:
        value = self.stored.get(setting.name, setting.default)
        standard = self.offer.standard.get(setting.name, "")
        help_text, widget = setting.help, self._widget(setting)
        if setting.type == "markdown":
            value = value or standard
            help_text = "Markdown: **bold**, *italic*, lists and links. Empty it to start again."
        elif setting.type == "texts":
            value, standard = "\n".join(value or self._prefilled(setting)), "\n".join(standard)
            help_text = f"One on each line. {help_text}"
        elif setting.type == "numbers":
            value = ", ".join(f"{number:g}" for number in value or ())
        elif isinstance(value, float):
            value = f"{value:g}"
        if standard and setting.type != "markdown":
            widget.attrs["placeholder"] = standard
        return forms.Field(
            label=setting.label, help_text=help_text, initial=value, required=False, widget=widget
        )

    def _prefilled(self, setting: Setting) -> list[str]:
        """Standard labels are there to edit, but not two ends, which change with the question."""
        standard = self.offer.standard.get(setting.name, [])
        return standard if len(standard) > 2 else []

    def _widget(self, setting: Setting) -> forms.Widget:
        offered = self.offer.choices.get(setting.type, ())
        match setting.type:
            case "bool":
                return forms.CheckboxInput()
            case "int" | "number":
                bounds = {"min": setting.minimum, "max": setting.maximum}
                attrs = {name: f"{at:.0f}" for name, at in bounds.items() if at is not None}
                return forms.NumberInput({**attrs, "step": 1 if setting.type == "int" else "any"})
            case "markdown":
                return forms.Textarea({"rows": 6, "data-markdown": "", "dir": "auto"})
            case "texts":
                return forms.Textarea({"rows": 3 if self.prefix else 5, "dir": "auto"})
            case "choice":
                return forms.Select(choices=setting.choices)
            case "system" | "sentence" | "audio":
                return forms.Select(
                    choices=[("", "Choose…" if setting.required else "—"), *offered]
                )
            case "sentences":
                return forms.CheckboxSelectMultiple({"class": "picks"}, choices=offered)
        return forms.TextInput({"dir": "auto"})
