"""The mel-cepstral postfilter. Shannon (2014), section 3.2.6."""

import numpy as np

from synthesis.arrays import Floats
from synthesis.vocoders.mel_cepstrum import to_log_amplitude

_BINS = 257


def postfilter(cepstra: Floats, alpha: float, beta: float) -> Floats:
    """Raise each spectrum to the power 1 + `beta`, keeping its energy and its tilt."""
    sharpened = cepstra.copy()
    sharpened[:, 2:] *= 1 + beta
    sharpened[:, 0] += (log_energy(cepstra, alpha) - log_energy(sharpened, alpha)) / 2
    return sharpened


def log_energy(cepstra: Floats, alpha: float) -> Floats:
    """The log (T,) of each frame's power, averaged over linear frequency."""
    log_power = 2 * to_log_amplitude(cepstra, alpha, _BINS)
    peak = log_power.max(axis=1)
    return peak + np.log(np.trapezoid(np.exp(log_power - peak[:, None]), dx=1 / (_BINS - 1)))
