"""Stopping a trajectory that has run away before it becomes a blast. Shannon (2014), 4.3.4."""

import numpy as np

from synthesis.arrays import Floats
from synthesis.errors import InputError
from synthesis.generation.prediction import StreamPrediction

LOUDEST_GAIN = 2.3
"""How far the spectrum's log gain may pass the training corpus's highest: 20 dB, in nepers."""


class DivergenceError(InputError):
    """A system made a trajectory that is unsafe to play."""


def safe_range(prediction: StreamPrediction) -> tuple[Floats | float, Floats | float]:
    """The training corpus's range, widened by its own width on each side.

    That leaves room for the excursions of exact GV generation, which listeners are meant to hear.
    """
    calibration = prediction.calibration
    if calibration is None:
        return -1e6, 1e6
    margin = np.maximum(calibration.highest - calibration.lowest, 1e-3)
    low, high = calibration.lowest - margin, calibration.highest + margin
    if prediction.stream == "spectrum":
        high[0] = min(high[0], calibration.highest[0] + LOUDEST_GAIN)
    return low, high


def check_frames(
    frames: Floats, stream: str, limits: tuple[Floats | float, Floats | float], first: int = 0
) -> None:
    """Refuse `frames` (T, D), which begin at frame `first`, if any value is outside `limits`."""
    safe = (frames >= limits[0]) & (frames <= limits[1])
    if not safe.all():
        frame, component = np.argwhere(~safe)[0]
        raise DivergenceError(
            f"component {component} of the {stream} diverged at frame {first + frame}, reaching "
            f"{frames[frame, component]:.3g}; try another system, such as a stable model or LSPA"
        )
