import numpy as np
import pytest
import pyworld

from synthesis.audio.files import Audio
from synthesis.vocoders.aperiodicity import measure_aperiodicity
from synthesis.vocoders.features import FeatureSpec
from synthesis.vocoders.pitch import range_from_f0
from synthesis.vocoders.world import analyse

RATE = 16_000
SPEC = FeatureSpec(RATE)


def harmonics(f0, count, tilt=0.0):
    phase = 2 * np.pi * np.cumsum(f0) / RATE
    return sum(np.cos(k * phase + k * k) / k**tilt for k in range(1, count + 1))


@pytest.mark.parametrize("centre", [70, 120, 220, 400])
def test_gliding_f0_and_its_voicing_are_recovered(centre):
    f0 = centre * (1 + 0.1 * np.sin(np.arange(RATE) * 2 * np.pi * 2 / RATE))
    noise = np.random.default_rng(0).normal(0, 0.02, RATE // 2)
    features = analyse(Audio(np.concatenate([0.1 * harmonics(f0, 15, 1), noise]), RATE), SPEC)
    np.testing.assert_allclose(features.f0[5:195], f0[::80][5:195], rtol=0.015)
    assert not features.voiced[205:].any()
    assert np.ptp(features.log_f0[205:]) == 0


@pytest.mark.parametrize("noise_db", [-25, -15, -5])
def test_aperiodicity_is_the_share_of_noise_in_every_band(noise_db):
    periodic = harmonics(np.full(RATE, 187.0), 40)
    ratio = 10 ** (noise_db / 10)
    noise = np.random.default_rng(0).normal(0, periodic.std() * np.sqrt(ratio), RATE)
    times = np.arange(0.05, 0.95, 0.005)
    audio = Audio(0.01 * (periodic + noise), RATE)
    measured = measure_aperiodicity(audio, times, np.full(len(times), 187.0)).mean(axis=0)
    np.testing.assert_allclose(measured, 10 * np.log10(ratio / (1 + ratio)), atol=1.5)


def test_bands_of_real_speech_are_not_collinear(natural):
    for frames in (natural.voiced, ~natural.voiced):
        assert np.linalg.eigvalsh(np.corrcoef(natural.aperiodicity[frames].T)).min() > 0.05


def test_f0_of_real_speech_agrees_with_harvest(recording, natural):
    harvest, _ = pyworld.harvest(recording.samples.astype(float), RATE, 100, 340)
    both = natural.voiced & (harvest > 0)
    assert both.sum() > 0.95 * natural.voiced.sum() > 100
    assert np.mean(np.abs(natural.f0[both] / harvest[both] - 1) < 0.05) > 0.9


@pytest.mark.parametrize("length", [1, 79, 4000])
def test_digital_silence_gives_finite_unvoiced_frames(length):
    features = analyse(Audio(np.zeros(length, "f4"), RATE), SPEC)
    assert len(features) == length // 80 + 1
    assert np.isfinite(np.column_stack([features.spectrum, features.aperiodicity])).all()
    assert not features.voiced[2:].any()


def test_speaker_range_ignores_octave_errors():
    f0 = np.concatenate([np.random.default_rng(0).normal(180, 12, 900), [90, 360, 0] * 50])
    low, high = range_from_f0(f0)
    assert 90 < low < 140
    assert 240 < high < 360
