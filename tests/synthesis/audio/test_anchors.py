import numpy as np
import pytest

from synthesis.audio.anchors import LOW_ANCHOR, MID_ANCHOR, low_pass_anchor
from synthesis.audio.convert import to_stereo
from synthesis.audio.files import Audio
from synthesis.errors import InputError


@pytest.mark.parametrize("cutoff", [LOW_ANCHOR, MID_ANCHOR])
@pytest.mark.parametrize("rate", [16_000, 22_050, 48_000, 96_000])
def test_response_meets_the_recommendation_with_no_delay(rate, cutoff):
    impulse = np.zeros(rate, "f4")
    impulse[rate // 2] = 1
    response = low_pass_anchor(Audio(impulse, rate), cutoff).samples
    assert (len(response), response.argmax()) == (rate, rate // 2)
    decibels = 20 * np.log10(np.abs(np.fft.rfft(response)) + 1e-12)  # one bin a hertz
    assert np.abs(decibels[: cutoff + 1]).max() < 0.1
    assert decibels[cutoff * 8 // 7 :].max() < -59


def test_short_stereo_clip_is_filtered_like_mono():
    mono = Audio(np.random.default_rng(0).normal(size=50).astype("f4"), 48_000)
    expected = to_stereo(low_pass_anchor(mono, LOW_ANCHOR)).samples
    assert expected.shape == (50, 2)
    np.testing.assert_allclose(
        low_pass_anchor(to_stereo(mono), LOW_ANCHOR).samples, expected, atol=1e-6
    )


def test_anchor_that_would_equal_the_reference_is_refused():
    with pytest.raises(InputError, match="7 kHz anchor needs"):
        low_pass_anchor(Audio(np.zeros(100, "f4"), 8000), MID_ANCHOR)
