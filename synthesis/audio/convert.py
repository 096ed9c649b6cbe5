"""Changes of sample rate and channel count."""

import numpy as np
import soxr

from synthesis.audio.files import Audio


def resample(audio: Audio, rate: int) -> Audio:
    if rate == audio.rate:
        return audio
    return Audio(soxr.resample(audio.samples, audio.rate, rate), rate)


def to_mono(audio: Audio) -> Audio:
    """The mean of the channels, or the strongest one if they are out of phase and would cancel."""
    if audio.samples.ndim == 1:
        return audio
    mean = audio.samples @ np.full(audio.channels, 1 / audio.channels, dtype=np.float32)
    energies = np.einsum("nc,nc->c", audio.samples, audio.samples)
    # One live channel among dead ones leaves 1 / channels² of its energy; less means cancelling.
    if mean @ mean < 0.5 * energies.max() / audio.channels**2:
        return Audio(np.ascontiguousarray(audio.samples[:, energies.argmax()]), audio.rate)
    return Audio(mean, audio.rate)


def to_stereo(audio: Audio) -> Audio:
    """Stereo is kept. Anything else is mixed down and sent to both ears."""
    if audio.channels == 2:
        return audio
    mono = to_mono(audio).samples
    return Audio(np.column_stack([mono, mono]), audio.rate)
