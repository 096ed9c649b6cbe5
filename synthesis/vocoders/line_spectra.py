"""Mel line spectral pairs (Oura et al. 2010, section 2.3) and their log-differences (Quillen 2012).

They are the line spectral frequencies of an all-pole fit to a mel-cepstrum's spectrum on its
warped axis, so every type comes from one analysis and goes to the same vocoders. A row holds the
log gain, then the frequencies in radians, or the log of each one's distance from the one before.

Those distances are relative to the last one, up to pi, so that any values fill the band. Plain logs
would not: their average gives gaps that are all too small, and the shortfall adds up along the row.
"""

from dataclasses import replace

import numpy as np

from synthesis.arrays import Floats
from synthesis.vocoders.features import Features
from synthesis.vocoders.mel_cepstrum import from_log_amplitude, to_log_amplitude

_BINS = 257
_ROOT_GRID = np.linspace(0, np.pi, 1025)[:-1] + np.pi / 2048
_LARGEST_LOG_RATIO = 30.0
_MIN_GAP = 0.05
"""As a share of the even spacing, which is that of a flat spectrum."""


def from_mel_cepstra(cepstra: Floats, spectrum: str) -> Floats:
    """Mel-cepstra (T, order + 1) as the type that `FeatureSpec.spectrum` names, in that shape."""
    if spectrum == "mcep":
        return cepstra
    order = cepstra.shape[1] - 1
    power = np.exp(2 * (to_log_amplitude(cepstra, 0.0, _BINS) - cepstra[:, :1]))
    filters, error = _levinson(np.fft.irfft(power)[:, : order + 1])
    values = _line_frequencies(filters)
    if spectrum == "lsp-log-difference":
        gaps = np.log(np.diff(values, prepend=0, append=np.pi))
        values = gaps[:, :-1] - gaps[:, -1:]
    return np.column_stack([cepstra[:, 0] + 0.5 * np.log(error), values])


def with_spectrum(features: Features, spectrum: str) -> Features:
    """Mel-cepstral features with their spectrum as another type."""
    return replace(features, spectrum=from_mel_cepstra(features.spectrum, spectrum))


def to_mel_cepstra(rows: Floats, spectrum: str) -> Floats:
    """The way back. Any finite rows give a stable filter, since they are put in order first."""
    if spectrum == "mcep":
        return rows
    values = rows[:, 1:]
    if spectrum == "lsp-log-difference":
        ends = np.cumsum(np.exp(np.minimum(values, _LARGEST_LOG_RATIO)), axis=1)
        values = np.pi * ends / (ends[:, -1:] + 1)
    log_amplitude = -0.5 * np.log(_inverse_filter_power(keep_ordered(values)))
    cepstra = from_log_amplitude(log_amplitude, values.shape[1], 0.0)
    cepstra[:, 0] = rows[:, 0]
    return cepstra


def keep_ordered(frequencies: Floats) -> Floats:
    """Sort frequencies (T, order), and keep them a small gap from each other, from 0 and from pi.

    Frequencies that already obey this are left alone. A crowded pair moves apart symmetrically.
    """
    order = frequencies.shape[1]
    gap = _MIN_GAP * np.pi / (order + 1)
    steps = gap * np.arange(1, order + 1)
    slack = np.sort(frequencies, axis=1) - steps
    pushed_up = np.maximum.accumulate(slack, axis=1)
    pushed_down = np.minimum.accumulate(slack[:, ::-1], axis=1)[:, ::-1]
    return np.clip((pushed_up + pushed_down) / 2, 0, np.pi - gap * (order + 1)) + steps


def _levinson(autocorrelation: Floats) -> tuple[Floats, Floats]:
    """The inverse filters 1, a_1 ... a_order and their prediction errors, for all rows at once."""
    filters = np.zeros_like(autocorrelation)
    filters[:, 0] = 1
    error = autocorrelation[:, 0] * (1 + 1e-12)
    for m in range(1, filters.shape[1]):
        reflection = -np.einsum("tk,tk->t", filters[:, :m], autocorrelation[:, m:0:-1]) / error
        filters[:, 1 : m + 1] += reflection[:, None] * filters[:, m - 1 :: -1]
        error = error * (1 - reflection**2)
    return filters, error


def _line_frequencies(filters: Floats) -> Floats:
    """With its linear phase removed, an inverse filter's real and imaginary parts are the sum and
    difference polynomials. Their sign changes on a fine grid are the roots, which alternate.
    """
    order = filters.shape[1] - 1
    angles = np.outer((order + 1) / 2 - np.arange(order + 1), _ROOT_GRID)
    frequencies = np.zeros((len(filters), order))
    for parity, basis in enumerate((np.cos(angles), np.sin(angles))):
        values = filters @ basis
        changes = np.diff(values > 0, axis=1)
        roots = frequencies[:, parity::2]
        complete = changes.sum(axis=1) == roots.shape[1]
        row, cell = np.nonzero(changes & complete[:, None])
        left, right = values[row, cell], values[row, cell + 1]
        found = _ROOT_GRID[cell] + (_ROOT_GRID[1] - _ROOT_GRID[0]) * left / (left - right)
        roots[complete] = found.reshape(-1, roots.shape[1])
    # Resonances too sharp for the grid are widened until it separates their roots.
    unresolved = (np.diff(frequencies, prepend=0) <= 0).any(axis=1)
    if unresolved.any():
        frequencies[unresolved] = _line_frequencies(
            filters[unresolved] * 0.995 ** np.arange(order + 1)
        )
    return frequencies


def _inverse_filter_power(frequencies: Floats) -> Floats:
    """|A|² (T, bins), as products over the roots: expanding the polynomials loses precision."""
    cosine = np.cos(np.linspace(0, np.pi, _BINS))
    products = np.ones((2, len(frequencies), _BINS))
    for index, root in enumerate(2 * np.cos(frequencies).T):
        products[index % 2] *= 2 * cosine - root[:, None]
    if frequencies.shape[1] % 2:
        return products[0] ** 2 / 4 + (1 - cosine**2) * products[1] ** 2
    return ((1 + cosine) * products[0] ** 2 + (1 - cosine) * products[1] ** 2) / 2
