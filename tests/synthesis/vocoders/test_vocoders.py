"""What both vocoders must do."""

import tracemalloc
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import pyworld
from scipy.signal import welch

from synthesis.audio.convert import resample
from synthesis.audio.files import Audio
from synthesis.vocoders import world
from synthesis.vocoders.aperiodicity import noise_share
from synthesis.vocoders.features import Features, FeatureSpec
from synthesis.vocoders.mel_cepstrum import to_log_amplitude
from synthesis.vocoders.mlsa import MlsaVocoder
from synthesis.vocoders.overlap_add import WorldVocoder

SPEC = FeatureSpec(16_000)
both = pytest.mark.parametrize("vocoder", [WorldVocoder, MlsaVocoder])


def speak(vocoder, pieces):
    return np.concatenate([*map(vocoder.push, pieces), vocoder.finish()])


def steady(frames, f0, voiced=True):
    return Features(
        np.zeros((frames, 40)),
        np.full(frames, np.log(f0)),
        np.full(frames, voiced),
        np.full((frames, 5), -60.0),
    )


def distortion(a, b):
    """Mel-cepstral distortion in decibels."""
    return (
        6.142 * np.linalg.norm((a.spectrum[: len(b)] - b.spectrum[: len(a)])[:, 1:], axis=1).mean()
    )


@both
@pytest.mark.parametrize("rate", [16_000, 22_050])
def test_grouping_of_frames_does_not_change_the_samples(vocoder, natural, rate):
    spec = FeatureSpec(rate)
    whole = speak(vocoder(spec), [natural])
    cuts = [0, *sorted(np.random.default_rng(0).integers(len(natural), size=150)), len(natural)]
    pieces = speak(vocoder(spec), [natural[a:b] for a, b in pairwise(cuts)])
    np.testing.assert_allclose(pieces, whole, atol=2e-5)
    assert whole.dtype == np.float32


@both
@pytest.mark.parametrize("frames", [0, 1, 2, 129])
@pytest.mark.parametrize("f0", [1e-3, 200, 1e6])
def test_length_is_a_frame_period_for_each_frame(vocoder, frames, f0):
    samples = speak(vocoder(FeatureSpec(44_100)), [steady(frames, f0)])
    assert len(samples) == round(220.5 * frames)
    assert np.isfinite(samples).all()


@both
def test_seed_fixes_the_noise(vocoder):
    first, again, other = (speak(vocoder(SPEC, seed=s), [steady(9, 99, False)]) for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


@both
@pytest.mark.parametrize("voiced", [True, False])
def test_flat_spectrum_gives_about_unit_power(vocoder, voiced):
    power = speak(vocoder(SPEC), [steady(400, 200, voiced)]).var()
    assert 10 * np.log10(power) == pytest.approx(0, abs=1.4 if voiced else 0.2)


@both
@pytest.mark.parametrize(
    "spec",
    [
        SPEC,
        replace(SPEC, spectrum="lsp"),
        replace(SPEC, spectrum="lsp-log-difference"),
        FeatureSpec(8000, order=24),
        FeatureSpec(48_000, order=49),
    ],
    ids=["mcep", "lsp", "lsp-log-difference", "8 kHz", "48 kHz"],
)
def test_copy_synthesis_keeps_spectrum_pitch_and_level(vocoder, recording, spec):
    source = resample(recording, spec.sample_rate)
    hiss = np.random.default_rng(0).normal(0, 2e-4, len(source.samples))  # fills the band
    source = Audio(source.samples + hiss, source.rate)
    features = world.analyse(source, spec, (100, 340))
    options = {"sharpening": 0} if vocoder is WorldVocoder else {}
    samples = speak(vocoder(spec, **options), [features])
    delay = round(1.3 * spec.hop) if vocoder is MlsaVocoder else 0
    before, after = (
        world.analyse(audio, replace(spec, spectrum="mcep"), (100, 340))
        for audio in (source, Audio(samples[delay:], spec.sample_rate))
    )
    assert features.spectrum.shape[1] == spec.order + 1
    assert distortion(before, after) < 4.2
    frames = np.flatnonzero(before.voiced[:-2] & after.voiced[: len(before) - 2])
    assert len(frames) > 0.93 * before.voiced.sum()
    assert np.median(np.abs(before.log_f0[frames] - after.log_f0[frames])) < 0.01
    assert 20 * np.log10(samples.std() / source.samples.std()) == pytest.approx(0, abs=1.5)


def test_speech_is_as_faithful_as_pyworlds(natural):
    power = np.exp(2 * to_log_amplitude(natural.spectrum, SPEC.alpha, 513))
    noise = np.sqrt(noise_share(natural.aperiodicity, 16_000, np.linspace(0, 8000, 513)))
    peer = Audio(pyworld.synthesize(natural.f0, power, noise, 16_000), 16_000)
    ours = world.synthesise(natural, SPEC, sharpening=0)
    errors = [distortion(natural, world.analyse(audio, SPEC, (100, 340))) for audio in (ours, peer)]
    assert errors[0] < 1.1 * errors[1]
    assert ours.samples.std() == pytest.approx(peer.samples.std(), rel=0.15)


@both
def test_memory_does_not_grow_along_a_stream(vocoder):
    stream, block = vocoder(SPEC), steady(100, 150)
    stream.push(block)
    peaks = []
    for pushes in (3, 40):
        tracemalloc.start()
        for _ in range(pushes):
            stream.push(block)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.parametrize(("quefrency", "factor"), [(2, 1.0), (38, 1.38)])
def test_sharpening_deepens_fine_detail_and_leaves_the_tilt(quefrency, factor):
    spec, features = FeatureSpec(16_000, alpha=0.0), steady(2000, 100, voiced=False)
    features.spectrum[:, quefrency] = 0.5
    _, power = welch(world.synthesise(features, spec).samples, nperseg=2048)
    ripple = np.fft.irfft(np.log(power))[quefrency]
    assert ripple == pytest.approx(0.5 * factor, abs=0.03)
