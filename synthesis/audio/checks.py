"""What a researcher should know about a clip before listeners hear it."""

import hashlib
from dataclasses import dataclass

import numpy as np

from synthesis.audio.files import Audio, pcm_bytes

SILENT_LEVEL = -60.0
"""A clip is silent if its loudest 50 ms is under this many decibels of full scale."""
PLAYBACK_RATES = (16_000, 22_050, 24_000, 32_000, 44_100, 48_000)

_CLIPPED_RUN = 3
_CLIPPED_RUNS = 2


@dataclass(frozen=True)
class AudioCheck:
    """`fingerprint` is equal for equal samples."""

    silent: bool
    clipped: bool
    fingerprint: str


def check_audio(audio: Audio) -> AudioCheck:
    """Check a clip as it was read: resampling hides clipping."""
    return AudioCheck(is_silent(audio), is_clipped(audio), fingerprint(audio))


def is_silent(audio: Audio) -> bool:
    """True for no sound, faint noise or a constant offset, in every channel."""
    width = min(round(0.05 * audio.rate), len(audio.samples))
    if not width:
        return True
    whole = audio.samples[: len(audio.samples) // width * width]
    blocks = np.ascontiguousarray(whole.T).reshape(-1, width)
    return bool(blocks.var(axis=1).max() < 10 ** (SILENT_LEVEL / 10))


def is_clipped(audio: Audio) -> bool:
    """True if the waveform has flat tops, even when it was turned down after it clipped.

    A flat top is three equal samples at a channel's extreme, reached by a step too steep for a
    smooth crest that rounding has flattened. Peak-normalised audio has none.
    """
    runs = 0
    for channel in np.atleast_2d(audio.samples.T):
        for signal in (channel, -channel):
            extreme = signal.max(initial=0.0)
            top = np.flatnonzero(signal[1 : 1 - _CLIPPED_RUN] == extreme) + 1
            if extreme < 0.05 or not len(top):
                continue
            flat = (signal[top + 1] == extreme) & (signal[top + 2] == extreme)
            levels = np.unique(signal[signal > 0.5 * extreme])
            step = np.diff(levels).min() if len(levels) > 1 else 0.0
            runs += int(np.sum(flat & (extreme - signal[top - 1] > 4 * step)))
    return bool(runs >= _CLIPPED_RUNS)


def fingerprint(audio: Audio) -> str:
    """A hash of the 16-bit samples, blind to container, tags, and mono copied to every channel."""
    samples = audio.samples
    if samples.ndim == 2 and (samples == samples[:, :1]).all():
        samples = samples[:, 0]
    header = f"{audio.rate} {samples.shape}".encode()
    return hashlib.sha256(header + pcm_bytes(Audio(samples, audio.rate))).hexdigest()


def playback_rate(highest_rate: int) -> int:
    """The lowest usual rate that loses nothing audible from the files of the highest rate."""
    return next((rate for rate in PLAYBACK_RATES if rate >= highest_rate), PLAYBACK_RATES[-1])
