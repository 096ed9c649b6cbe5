"""F0 and voicing: correlation peaks, one best path through them, then WORLD's StoneMask.

WORLD's own estimators suit a corpus badly: Harvest takes longer than all the rest of training
and voices most fricatives, and DIO drops the edges of voiced runs.
"""

import numpy as np
import pyworld
from numba import njit

from synthesis.arrays import Floats, Ints
from synthesis.audio.convert import resample
from synthesis.audio.files import Audio
from synthesis.vocoders.features import WIDE_RANGE

_RATE = 8000
_CUTOFF = 1200.0  # Hz; the low harmonics stay periodic under frication and breath
_CANDIDATES = 6
_VOICING_THRESHOLD = 0.5  # the correlation at which voiced and unvoiced are equally good
_QUIET_DB = -35.0  # below this level, relative to the loudest frame, voicing needs more evidence
_QUIET_COST = 0.04  # for each decibel below that
_OCTAVE_COST = 0.03  # favours the period over its multiples
_JUMP_COST = 2.0  # for each octave between neighbouring frames
_SWITCH_COST = 0.5


def track_f0(audio: Audio, times: Floats, f0_range: tuple[float, float]) -> Floats:
    """F0 in hertz of mono audio at each time in seconds, or 0 where it is unvoiced."""
    low, high = f0_range
    shortest, longest = int(_RATE / high), int(np.ceil(_RATE / low))
    width = max(int(0.012 * _RATE), longest)
    margin = width + longest
    signal = np.pad(_voice_band(audio, low), margin)
    centres = np.rint(times * _RATE).astype(np.int64) + margin
    lags, strengths, energy = _find_peaks(signal, centres, shortest, longest, width)

    level = 10 * np.log10(energy / (energy.max() + 1e-20) + 1e-12)
    octaves = np.log2(lags / shortest)
    scores = strengths - _OCTAVE_COST * octaves
    scores[:, 0] = _VOICING_THRESHOLD + _QUIET_COST * np.maximum(_QUIET_DB - level, 0)
    path = _best_path(scores, octaves)
    rough = np.where(path > 0, _RATE / lags[np.arange(len(path)), path], 0.0)
    refined = pyworld.stonemask(audio.samples.astype(np.float64), rough, times, audio.rate)
    return np.where(np.abs(refined - rough) < 0.1 * rough, refined, rough)


def range_from_f0(f0: Floats) -> tuple[float, float]:
    """A speaker's search range from a first pass over their speech, to the nearest 10 Hz.

    The quartiles are safe from that pass's halving and doubling errors.
    """
    if not (f0 > 0).any():
        return WIDE_RANGE
    lower, upper = np.percentile(f0[f0 > 0], [25, 75])
    return max(round(0.62 * float(lower), -1), 40.0), round(1.8 * float(upper), -1)


def _voice_band(audio: Audio, low: float) -> Floats:
    """The signal at the tracker's rate, without rumble or the upper formants."""
    samples = resample(audio, _RATE).samples.astype(np.float64)
    size = 1 << (len(samples) + _RATE // 10).bit_length()
    hertz = np.fft.rfftfreq(size, 1 / _RATE)
    rising = (hertz / (0.8 * low)) ** 8
    gain = rising / (1 + rising) / np.sqrt(1 + (hertz / _CUTOFF) ** 4)
    return np.fft.irfft(np.fft.rfft(samples, size) * gain)[: len(samples)]


@njit(cache=True, nogil=True, fastmath=True)
def _find_peaks(
    signal: Floats, centres: Ints, shortest: int, longest: int, width: int
) -> tuple[Floats, Floats, Floats]:
    """Lags and heights (T, candidates) of the normalised correlation's peaks, and energy (T,).

    Column 0 is left for the unvoiced choice.
    """
    lags = np.full((len(centres), _CANDIDATES + 1), float(longest))
    strengths = np.full((len(centres), _CANDIDATES + 1), -1.0)
    energy = np.zeros(len(centres))
    correlation = np.zeros(longest + 2)
    for t in range(len(centres)):
        for lag in range(shortest - 1, longest + 2):
            start = centres[t] - (width + lag) // 2
            early, late = signal[start:], signal[start + lag :]
            cross = first = second = 0.0
            for n in range(width):
                cross += early[n] * late[n]
                first += early[n] * early[n]
                second += late[n] * late[n]
            correlation[lag] = cross / np.sqrt(first * second + 1e-30)
            if lag == shortest:
                energy[t] = first + second
        for lag in range(shortest, longest + 1):
            before, here, after = correlation[lag - 1], correlation[lag], correlation[lag + 1]
            if here <= before or here < after:
                continue
            shift = 0.5 * (before - after) / (before - 2 * here + after)
            height = here - 0.25 * (before - after) * shift
            weakest = 1
            for k in range(2, _CANDIDATES + 1):
                if strengths[t, k] < strengths[t, weakest]:
                    weakest = k
            if height > strengths[t, weakest]:
                lags[t, weakest], strengths[t, weakest] = lag + shift, height
    return lags, strengths, energy


@njit(cache=True, nogil=True)
def _best_path(scores: Floats, octaves: Floats) -> Ints:
    """Viterbi search over the candidates (T, K), of which column 0 is unvoiced."""
    frames, count = scores.shape
    total = scores.copy()
    previous = np.zeros((frames, count), np.int64)
    for t in range(1, frames):
        for k in range(count):
            best = -np.inf
            for j in range(count):
                if j > 0 and k > 0:
                    cost = _JUMP_COST * abs(octaves[t, k] - octaves[t - 1, j])
                else:
                    cost = 0.0 if j == k else _SWITCH_COST
                if total[t - 1, j] - cost > best:
                    best, previous[t, k] = total[t - 1, j] - cost, j
            total[t, k] += best
    path = np.zeros(frames, np.int64)
    path[-1] = total[-1].argmax()
    for t in range(frames - 1, 0, -1):
        path[t - 1] = previous[t, path[t]]
    return path
