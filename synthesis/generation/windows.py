"""Windows, which turn a trajectory into static and dynamic features.

A window is an odd number of coefficients centred on its frame. One that would reach outside a
run of frames is dropped there: the zero-output windows of Shannon (2014), Appendix B.
"""

from functools import cache

import numpy as np

from synthesis.arrays import Bools, Floats, Ints

Windows = tuple[tuple[float, ...], ...]

STANDARD_WINDOWS: Windows = ((1.0,), (-0.5, 0.0, 0.5), (1.0, -2.0, 1.0))


def single_run(length: int) -> Bools:
    """The `starts` of a trajectory without gaps."""
    return np.arange(length) == 0


def run_ages(starts: Bools) -> Ints:
    """How many frames of its own run lie before each frame."""
    frames = np.arange(len(starts))
    return frames - np.maximum.accumulate(np.where(starts, frames, 0))


def apply_windows(
    trajectory: Floats, starts: Bools, windows: Windows = STANDARD_WINDOWS
) -> tuple[Floats, Bools]:
    """Windowed values (T, W, D) and where they are valid (T, W). Invalid values are zero."""
    length, dimensions = trajectory.shape
    values = np.zeros((length, len(windows), dimensions))
    valid = np.zeros((length, len(windows)), dtype=bool)
    ages = run_ages(starts)
    for index, window in enumerate(windows):
        span = len(window) - 1
        count = max(length - span, 0)
        centres = slice(span // 2, span // 2 + count)
        valid[centres, index] = ages[span:] >= span
        for offset, coefficient in enumerate(window):
            values[centres, index] += coefficient * trajectory[offset : offset + count]
    values[~valid] = 0.0
    return values, valid


@cache
def lagged(windows: Windows) -> tuple[Floats, Ints]:
    """Coefficients (W, K + 1) by lag from each window's last frame, and each one's largest lag."""
    if any(len(window) % 2 == 0 for window in windows):
        raise ValueError("a window needs an odd number of coefficients")
    spans = np.array([len(window) - 1 for window in windows])
    coefficients = np.zeros((len(windows), spans.max() + 1))
    for row, window in zip(coefficients, windows, strict=True):
        row[: len(window)] = window[::-1]
    return coefficients, spans
