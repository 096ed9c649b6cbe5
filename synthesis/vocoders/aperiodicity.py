"""Band aperiodicity: the share of each band's power that does not repeat from period to period.

WORLD's D4C has one independent band at 16 kHz and is constant in unvoiced frames, which makes
five bands cut from it collinear. Here each band is measured by itself, in every frame.
"""

import math

import numpy as np

from synthesis.arrays import Floats
from synthesis.audio.convert import resample
from synthesis.audio.files import Audio
from synthesis.audio.spectra import frame_powers

FLOOR_DB = -60.0

_OVERSAMPLING = 8
_WINDOW_SECONDS = 0.02


def band_edges(sample_rate: int) -> Floats:
    """Oura et al. (2010), section 2.3: 0, 1, 2, 4, 6 and 8 kHz at 16 kHz, scaled with the rate."""
    return np.array([0, 1, 2, 4, 6, 8]) * sample_rate / 16


def measure_aperiodicity(audio: Audio, times: Floats, f0: Floats) -> Floats:
    """Noise-to-total power (T, bands) in decibels. `f0` must be positive in every frame.

    The noise is what remains after the mean of the previous and the next period is subtracted.
    For uncorrelated noise that remainder has 1.5 times the power, so noise reads about 0 dB.
    """
    positions = np.arange(len(audio.samples))
    cycles = np.cumsum(np.interp(positions / audio.rate, times, f0)) / audio.rate
    fine = resample(audio, audio.rate * _OVERSAMPLING).samples
    grid = np.arange(len(fine)) / _OVERSAMPLING
    remainder = audio.samples.astype(np.float64)
    for step in (-1, 1):
        remainder -= 0.5 * np.interp(np.interp(cycles + step, cycles, positions), grid, fine)
    noise = _band_powers(remainder, audio.rate, times) / 1.5
    total = _band_powers(audio.samples, audio.rate, times)
    return np.clip(10 * np.log10((noise + 1e-14) / (total + 1e-14)), FLOOR_DB, 6.0)


def noise_share(aperiodicity: Floats, sample_rate: int, hertz: Floats) -> Floats:
    """The share of power (T, bins) that synthesis gives to noise at each frequency.

    Decibels are interpolated between the bands' centres, and fall away below the lowest. They are
    stretched too, since analysis takes jitter and fast change for noise and so reads high.
    """
    edges = band_edges(sample_rate)
    centres = (edges[:-1] + edges[1:]) / 2
    weights = np.array([np.interp(hertz, centres, row) for row in np.eye(len(centres))])
    decibels = aperiodicity @ (1.4 * weights).astype(aperiodicity.dtype)
    decibels += np.interp(hertz, [0, 500], [-19, 1]).astype(aperiodicity.dtype)
    return np.exp(np.minimum(decibels, 0) * (math.log(10) / 10))


def _band_powers(samples: Floats, rate: int, times: Floats) -> Floats:
    width = 2 * round(_WINDOW_SECONDS * rate / 2)
    power = frame_powers(samples, np.rint(times * rate).astype(int), np.hanning(width))
    starts = np.rint(band_edges(rate)[:-1] * width / rate).astype(int)
    starts[0] = 2  # the lowest bins hold only offset and rumble
    return np.add.reduceat(power, starts, axis=1)
