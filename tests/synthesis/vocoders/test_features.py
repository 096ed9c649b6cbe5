import json

import pytest

from synthesis.errors import InputError
from synthesis.vocoders.features import FeatureSpec


def test_spec_survives_json():
    spec = FeatureSpec(48_000, order=49, spectrum="lsp")
    assert FeatureSpec.from_json(json.loads(json.dumps(spec.to_json()))) == spec


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "newer release"),
        ({"sample_rate": 96_000}, "sample rate"),
        ({"order": 100}, "order"),
        ({"order": "many"}, "damaged"),
        ({"spectrum": "mfcc"}, "mfcc"),
        ({"alpha": 1}, "alpha"),
        ({"frame_period": 5}, "seconds"),
    ],
)
def test_bad_setting_is_named(change, cause):
    with pytest.raises(InputError, match=cause):
        FeatureSpec.from_json(FeatureSpec(16_000).to_json() | change)
