"""The choices on a results page, which travel in its URL."""

from dataclasses import dataclass, field
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest

from listening_tests.analysis.options import CORRECTIONS, TESTS, Options
from listening_tests.results.selection import KEPT, SELECTIONS
from synthesis.errors import InputError


class ChoicesForm(forms.Form):
    test = forms.ChoiceField(choices=list(TESTS.items()), required=False)
    correction = forms.ChoiceField(choices=list(CORRECTIONS.items()), required=False)
    level = forms.FloatField(
        min_value=1e-6,
        max_value=0.5,
        required=False,
        label="Significance level",
        widget=forms.NumberInput({"step": "any"}),
    )
    listeners = forms.ChoiceField(choices=list(SELECTIONS.items()), required=False)
    snr = forms.FloatField(required=False, widget=forms.HiddenInput)


@dataclass(frozen=True)
class Choices:
    options: Options = field(default_factory=Options)
    selection: str = KEPT
    snr: float | None = None

    @classmethod
    def of(cls, request: HttpRequest) -> "Choices":
        form = ChoicesForm(request.GET)
        if not form.is_valid():
            name, errors = next(iter(form.errors.items()))
            raise InputError(f"{name}: {errors[0]}")
        given = form.cleaned_data
        options = {name: given[name] for name in ("test", "correction", "level") if given[name]}
        return cls(Options(**options), given["listeners"] or KEPT, given["snr"])

    @property
    def values(self) -> dict[str, object]:
        return {**vars(self.options), "listeners": self.selection, "snr": self.snr}

    @property
    def changed(self) -> dict[str, object]:
        """The values that are not the defaults."""
        defaults = Choices().values
        return {name: value for name, value in self.values.items() if value != defaults[name]}

    @property
    def query(self) -> str:
        return urlencode(self.changed)

    def form(self) -> ChoicesForm:
        return ChoicesForm(initial=self.values, label_suffix="")
