"""The mel-cepstral postfilter. Shannon (2014), section 3.2.6."""

from functools import cache

import numpy as np

from synthesis.arrays import Floats

_FREQUENCIES = 256


def postfilter(cepstra: Floats, alpha: float, beta: float) -> Floats:
    """Raise each spectrum to the power 1 + `beta`, keeping its energy and its tilt."""
    sharpened = cepstra.copy()
    sharpened[:, 2:] *= 1 + beta
    sharpened[:, 0] += (log_energy(cepstra, alpha) - log_energy(sharpened, alpha)) / 2
    return sharpened


def log_energy(cepstra: Floats, alpha: float) -> Floats:
    """The log (T,) of each frame's power, averaged over linear frequency."""
    log_power = 2 * cepstra @ _warped_cosines(cepstra.shape[1], alpha)
    peak = log_power.max(axis=1)
    return peak + np.log(np.exp(log_power - peak[:, None]).mean(axis=1))


@cache
def _warped_cosines(count: int, alpha: float) -> Floats:
    linear = np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    warped = linear + 2 * np.arctan2(alpha * np.sin(linear), 1 - alpha * np.cos(linear))
    return np.cos(np.outer(np.arange(count), warped))
