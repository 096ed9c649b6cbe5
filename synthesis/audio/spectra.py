"""Short-time and long-term spectra."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synthesis.arrays import Floats
from synthesis.audio.convert import to_mono
from synthesis.audio.files import Audio

_MAX_AVERAGED_FRAMES = 400


def spectrogram(audio: Audio, *, window: float = 0.016, step: float = 0.005) -> Floats:
    """Decibels (frames, bins) from 0 Hz to Nyquist; a full-scale sine peaks near 0 dB.

    Frame t is centred on t * step. `window` and `step` are in seconds.
    """
    centres = np.rint(np.arange(0, audio.seconds, step) * audio.rate).astype(int)
    width = 2 * round(window * audio.rate / 2)
    power = frame_powers(to_mono(audio).samples, centres, np.hanning(width))
    return 10 * np.log10(power * (4 / width) ** 2 + 1e-12)


def long_term_spectrum(audio: Audio, resolution: float = 15.625) -> tuple[Floats, Floats]:
    """Frequencies about `resolution` hertz apart, and the mean power at each, in no set unit."""
    width = 2 ** round(np.log2(audio.rate / resolution))
    length = len(audio.samples)
    # Whole windows only, where the clip allows: its cut ends would spread across the spectrum.
    edge = min(width, length) // 2
    count = min(2 * length // width + 1, _MAX_AVERAGED_FRAMES)
    centres = np.linspace(edge, length - edge, count).astype(int)
    power = frame_powers(to_mono(audio).samples, centres, np.blackman(width)).mean(axis=0)
    return np.fft.rfftfreq(width, 1 / audio.rate), power / width


def frame_powers(samples: Floats, centres: np.ndarray, window: Floats) -> Floats:
    """Power spectra (frames, bins) of windows centred on the given samples."""
    width = len(window)
    frames = sliding_window_view(np.pad(samples, (width // 2, width)), width)[centres]
    spectra = np.fft.rfft(frames * window.astype(samples.dtype))
    return spectra.real**2 + spectra.imag**2
