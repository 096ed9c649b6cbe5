import numpy as np
import pytest
from scipy.signal import welch

from synthesis.audio.convert import to_stereo
from synthesis.audio.files import Audio, read_audio
from synthesis.audio.noise import active_power, mix_at_snr, speech_shaped_noise
from synthesis.errors import InputError
from tests import needs

RATE = 16_000
TONE = Audio(0.1 * np.sin(np.arange(4 * RATE, dtype="f4") / 4), RATE)


def white(seconds, rate=RATE):
    return Audio(np.random.default_rng(0).normal(0, 0.1, int(seconds * rate)).astype("f4"), rate)


def band_shares(audio):
    _, power = welch(audio.samples, nperseg=1024)
    return 10 * np.log10(np.add.reduceat(power, [8, 16, 32, 64, 128, 256]) / power.sum())


def test_noise_has_the_spectrum_of_the_speech():
    speech = read_audio(needs.shared("corpora/slt/wav/arctic_a0001.flac"))
    noise = speech_shaped_noise([speech], 5, RATE)
    assert noise.seconds == 5
    np.testing.assert_allclose(band_shares(noise), band_shares(speech), atol=1)


def test_pauses_hardly_change_the_active_level():
    assert active_power(TONE) == pytest.approx(0.005, rel=0.02)
    padded = Audio(np.pad(TONE.samples, 4 * RATE), RATE)
    assert active_power(padded) == pytest.approx(0.005 * 4 / 4.28, rel=0.02)  # with the hangover


@pytest.mark.parametrize("snr", [-10, 0, 15])
@pytest.mark.parametrize("speech", [TONE, to_stereo(TONE)], ids=["mono", "stereo"])
@pytest.mark.parametrize("noise", [white(0.7), to_stereo(white(8, 44_100))], ids=["short", "long"])
def test_mixture_has_the_ratio_asked_for(speech, noise, snr):
    mixture = mix_at_snr(speech, noise, snr).samples
    added = mixture[RATE // 2 : -RATE // 2] - speech.samples
    assert 10 * np.log10(speech.samples.var() / added.var()) == pytest.approx(snr, abs=0.1)
    assert not mixture[[0, -1]].any()


def test_seed_chooses_the_stretch_of_noise():
    first, again, other = (mix_at_snr(TONE, white(9), 0, seed=seed).samples for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_silence_can_neither_shape_nor_be_noise():
    silence = Audio(np.zeros(RATE, "f4"), RATE)
    with pytest.raises(InputError, match="silent"):
        speech_shaped_noise([silence], 1, RATE)
    with pytest.raises(InputError, match="silent"):
        mix_at_snr(TONE, silence, 0)
