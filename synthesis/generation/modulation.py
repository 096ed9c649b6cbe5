"""The modulation spectrum postfilter, after Takamichi and others (ICASSP 2014).

A trajectory's modulation spectrum is its log power spectrum over time. Generated trajectories
have too little of it, most of all at high modulation frequencies. The filter maps it towards the
natural mean and deviation and keeps the phase. Statistics are pooled in bands, so that they are
small and serve any length.
"""

from collections.abc import Sequence

import numpy as np

from synthesis.arrays import Floats, Ints

BANDS = 24
_SHORTEST = 8
# A few recordings leave a band almost no deviation to divide by. On slt the ratio is under 1.5.
_MOST_STRETCH = 2.0


def modulation_statistics(trajectories: Sequence[Floats]) -> Floats:
    """The mean and standard deviation (2, BANDS, D) of the log modulation spectrum."""
    dimensions = trajectories[0].shape[1]
    counts, moments = np.zeros((BANDS, 1)), np.zeros((2, BANDS, dimensions))
    for trajectory in trajectories:
        if len(trajectory) >= _SHORTEST:
            level = _log_power(_transform(trajectory))
            members = (_bands(len(trajectory)) == np.arange(BANDS)[:, None]).astype(np.float64)
            counts += members.sum(axis=1, keepdims=True)
            moments += members @ level, members @ level**2
    mean, square = moments / np.maximum(counts, 1)
    return np.stack([mean, np.sqrt(np.maximum(square - mean**2, 1e-6))])


def restore_modulation(
    trajectory: Floats, natural: Floats, generated: Floats, emphasis: float
) -> Floats:
    """Move a trajectory's modulation spectrum by the share `emphasis` towards natural speech's."""
    length = len(trajectory)
    if length < _SHORTEST:
        return trajectory.copy()
    spectrum, bands = _transform(trajectory), _bands(length)
    level = _log_power(spectrum)
    (mean, deviation), (own_mean, own_deviation) = natural[:, bands], generated[:, bands]
    wanted = mean + np.minimum(deviation / own_deviation, _MOST_STRETCH) * (level - own_mean)
    spectrum[1:length] *= np.exp(emphasis * (wanted - level) / 2)
    return np.fft.irfft(spectrum, axis=0)[:length]


def _transform(trajectory: Floats) -> np.ndarray:
    # Mirroring avoids a step at the ends, whose leakage would swamp a smooth trajectory's spectrum.
    return np.fft.rfft(np.concatenate([trajectory, trajectory[::-1]], dtype=np.float64), axis=0)


def _log_power(spectrum: np.ndarray) -> Floats:
    """The log power per frame (T - 1, D), without the constant term."""
    return np.log(np.abs(spectrum[1:-1]) ** 2 / (len(spectrum) - 1) + 1e-20)


def _bands(length: int) -> Ints:
    """The band of each frequency. Low frequencies, where the spectrum is steep, get narrow ones."""
    return (BANDS * np.sqrt(np.arange(1, length) / length)).astype(int)
