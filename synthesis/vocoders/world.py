"""The WORLD-style vocoder: `analyse` speech into features, and `synthesise` it from them."""

import numpy as np
import pyworld

from synthesis.audio.files import Audio
from synthesis.vocoders.analysis import analyse_mel_cepstra
from synthesis.vocoders.aperiodicity import aperiodicity_basis
from synthesis.vocoders.features import Features, FeatureSpec
from synthesis.vocoders.mel_cepstrum import to_log_amplitude
from synthesis.vocoders.pitch import WIDE_RANGE


def analyse(
    audio: Audio, spec: FeatureSpec, f0_range: tuple[float, float] = WIDE_RANGE
) -> Features:
    """Features of audio at any rate, with F0 sought within `f0_range` hertz."""
    return analyse_mel_cepstra(audio, spec, f0_range)


def synthesise(features: Features, spec: FeatureSpec, *, seed: int = 0) -> Audio:
    """Speech lasting one frame period for each frame."""
    rate = spec.sample_rate
    bins = pyworld.get_cheaptrick_fft_size(rate) // 2 + 1
    hertz = np.linspace(0, rate / 2, bins)
    power = np.exp(2 * to_log_amplitude(features.spectrum, spec.alpha, bins))
    decibels = features.aperiodicity @ aperiodicity_basis(rate, hertz)
    decibels += np.interp(hertz, [0, 500], [-20, 0])
    aperiodicity = np.minimum(10 ** (decibels / 20), 0.998)
    samples = pyworld.synthesize(features.f0, power, aperiodicity, rate, spec.frame_period * 1000)
    return Audio(samples.astype(np.float32), rate)
