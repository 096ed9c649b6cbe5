"""Mel-cepstra to and from spectra, each direction as one precomputed matrix.

A mel-cepstrum c describes the minimum-phase filter log H(w) = sum_m c_m exp(-i m b(w)), where b
is the phase of a first-order all-pass filter with constant alpha. This is SPTK's convention.
"""

from functools import cache

import numpy as np

from synthesis.arrays import Floats

# The customary constants, with which the warping approximates the mel scale.
_ALPHAS = {8000: 0.31, 16000: 0.42, 22050: 0.45, 32000: 0.5, 44100: 0.53, 48000: 0.55, 96000: 0.63}


def alpha_for(sample_rate: int) -> float:
    return round(float(np.interp(sample_rate, list(_ALPHAS), list(_ALPHAS.values()))), 3)


def warp(frequencies: Floats, alpha: float) -> Floats:
    """Warp frequencies in [0, pi]. The inverse is `warp(frequencies, -alpha)`."""
    return frequencies + 2 * np.arctan2(
        alpha * np.sin(frequencies), 1 - alpha * np.cos(frequencies)
    )


@cache
def cosine_basis(order: int, alpha: float, bins: int) -> Floats:
    """(order + 1, bins): mel-cepstra times this are log amplitudes from 0 Hz to Nyquist."""
    return np.cos(np.outer(np.arange(order + 1), warp(np.linspace(0, np.pi, bins), alpha)))


@cache
def _analysis_matrix(order: int, alpha: float, bins: int) -> Floats:
    """(bins, order + 1): the cosine transform over warped frequency, by the trapezoid rule."""
    frequencies = np.linspace(0, np.pi, bins)
    slope = (1 - alpha**2) / (1 + alpha**2 - 2 * alpha * np.cos(frequencies))
    weights = 2 * slope / (bins - 1)
    weights[[0, -1]] /= 2
    matrix = (cosine_basis(order, alpha, bins) * weights).T
    matrix[:, 0] /= 2
    return matrix


def from_log_amplitude(log_amplitude: Floats, order: int, alpha: float) -> Floats:
    """Natural-log amplitudes (T, bins), from 0 Hz to Nyquist, to mel-cepstra (T, order + 1)."""
    return log_amplitude @ _analysis_matrix(order, alpha, log_amplitude.shape[-1])


def to_log_amplitude(cepstra: Floats, alpha: float, bins: int) -> Floats:
    """Mel-cepstra (T, order + 1) to natural-log amplitudes (T, bins)."""
    return cepstra @ cosine_basis(cepstra.shape[-1] - 1, alpha, bins)
