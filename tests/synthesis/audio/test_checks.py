import io

import numpy as np
import pytest
import soundfile

from synthesis.audio.checks import check_audio, fingerprint, is_clipped, is_silent, playback_rate
from synthesis.audio.convert import resample, to_stereo
from synthesis.audio.files import Audio, read_audio, wav_bytes
from synthesis.audio.spectra import spectrogram
from tests import needs


@pytest.fixture(scope="module")
def speech():
    audio = read_audio(needs.shared("corpora/slt/wav/arctic_a0001.flac"))
    return Audio(audio.samples / audio.peak, audio.rate)


def stored(samples, rate, subtype="PCM_16"):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, format="WAV", subtype=subtype)
    return read_audio(buffer.getvalue())


@pytest.mark.parametrize("subtype", ["PCM_16", "FLOAT"])
@pytest.mark.parametrize("rate", [16_000, 96_000])
def test_clipping_is_told_from_peak_normalising(speech, rate, subtype):
    samples = resample(speech, rate).samples
    samples = samples / np.abs(samples).max()
    assert not is_clipped(stored(samples, rate, subtype))
    for gain in (1, 0.3):
        assert is_clipped(stored(gain * np.clip(2 * samples, -1, 1), rate, subtype))


def test_crests_of_a_low_tone_are_not_clipping():
    assert not is_clipped(stored(0.2 * np.sin(np.arange(48_000) * 0.004), 48_000))


def test_silence_includes_faint_noise_and_offset(speech):
    hiss = np.random.default_rng(0).normal(0, 1e-4, 16_000).astype("f4")
    for samples in (hiss, hiss + 0.2, hiss * 0, hiss[:1]):
        check = check_audio(Audio(samples, 16_000))
        assert (check.silent, check.clipped) == (True, False)
    assert not is_silent(Audio(speech.samples / 50, 16_000))
    assert not is_silent(Audio(np.column_stack([speech.samples * 0, speech.samples]), 16_000))


def test_fingerprint_follows_the_samples_not_the_file(speech):
    audio = read_audio(wav_bytes(speech))
    assert fingerprint(stored(to_stereo(audio).samples, 16_000, "PCM_24")) == fingerprint(audio)
    assert fingerprint(Audio(audio.samples[::-1], 16_000)) != fingerprint(audio)
    assert fingerprint(Audio(audio.samples, 22_050)) != fingerprint(audio)


def test_playback_rate_keeps_the_best_systems_band():
    rates = [playback_rate(rate) for rate in (8000, 22_050, 25_000, 96_000)]
    assert rates == [16_000, 22_050, 32_000, 48_000]


def test_spectrogram_places_a_tone_in_time_frequency_and_level():
    time = np.arange(16_000) / 16_000
    decibels = spectrogram(Audio(np.sin(2 * np.pi * 2000 * time) * (time > 0.5), 16_000))
    assert decibels.shape == (200, 129)
    assert decibels[150].argmax() == 32
    assert decibels[150, 32] == pytest.approx(0, abs=0.1)
    assert decibels[97, 32] < -100 < decibels[99, 32]
