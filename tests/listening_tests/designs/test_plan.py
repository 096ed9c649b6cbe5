import json

import pytest

from listening_tests.designs.plan import PLAN_VERSION, Clip, PartPlan, PartSpec, Trial
from listening_tests.kinds.registry import KINDS
from synthesis.errors import InputError


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_plan_survives_being_stored(kind):
    plan = kind.plan(PartSpec(("a", "b:é"), ("1", "2"), {"attention_trials": 1}, ("x",)))
    assert PartPlan.from_json(json.loads(json.dumps(plan.to_json()))) == plan


def test_a_plan_of_the_first_format_still_opens():
    stored = {
        "version": 1,
        "systems": ["a"],
        "clips": [["a", "s", ""], ["a", "s", "lowpass:3500"]],
        "groups": [[["s", [1], [0], "attention", [40]]]],
        "practice": [],
        "examples": [0],
        "warnings": [],
    }
    trial = Trial("s", (Clip("a", "s", "lowpass:3500"),), (Clip("a", "s"),), "attention", (40,))
    assert PartPlan.from_json(stored) == PartPlan(("a",), ((trial,),), (), (Clip("a", "s"),))


def test_a_plan_from_a_newer_release_is_refused_by_name():
    with pytest.raises(InputError, match=f"version {PLAN_VERSION + 1}"):
        PartPlan.from_json({"version": PLAN_VERSION + 1})


def test_a_variant_says_how_to_make_it():
    noisy = Clip("a", "s").in_noise(-2.5, "cafe: take 2.wav")
    assert (noisy.snr, noisy.noise, noisy.lowpass, noisy.label) == (
        -2.5,
        "cafe: take 2.wav",
        None,
        "a",
    )
    anchor = Clip("a", "s").low_passed(3500)
    assert (anchor.lowpass, anchor.snr, anchor.label) == (3500, None, "anchor-3.5kHz")
