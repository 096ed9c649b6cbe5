"""Band aperiodicity: the share of each band's power that does not repeat from period to period.

WORLD's D4C has one independent band at 16 kHz and is constant in unvoiced frames, which makes
five bands cut from it collinear. Here each band is measured by itself, in every frame.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synthesis.arrays import Floats
from synthesis.audio.convert import resample
from synthesis.audio.files import Audio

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


def aperiodicity_basis(sample_rate: int, hertz: Floats) -> Floats:
    """(bands, bins): band values times this are interpolated between the bands' centres."""
    edges = band_edges(sample_rate)
    centres = (edges[:-1] + edges[1:]) / 2
    return np.array([np.interp(hertz, centres, row) for row in np.eye(len(centres))])


def _band_powers(samples: Floats, rate: int, times: Floats) -> Floats:
    width = 2 * round(_WINDOW_SECONDS * rate / 2)
    windows = sliding_window_view(np.pad(samples, (width // 2, width)), width)
    frames = windows[np.rint(times * rate).astype(int)] * np.hanning(width)
    power = np.abs(np.fft.rfft(frames)) ** 2
    starts = np.rint(band_edges(rate)[:-1] * width / rate).astype(int)
    starts[0] = 2  # the lowest bins hold only offset and rumble
    return np.add.reduceat(power, starts, axis=1)
