"""Variance scaling, and how much spread to ask of an utterance."""

import numpy as np

from synthesis.arrays import Bools, Floats
from synthesis.generation.lagrangian import spread_of
from synthesis.generation.prediction import StreamPrediction

SHORT_UTTERANCE_FRAMES = 100


def utterance_target(corpus: Floats, own: Floats, counted: Bools) -> Floats:
    """The spread (D,) to aim for, given the corpus's mean and the mean trajectory's own.

    A syllable has less spread than a sentence, and forcing a sentence's on it distorts it. So
    below `SHORT_UTTERANCE_FRAMES` counted frames the target moves towards the trajectory's own.
    """
    share = min(np.count_nonzero(counted) / SHORT_UTTERANCE_FRAMES, 1.0)
    return corpus**share * own ** (1 - share)


def scale_variance(trajectory: Floats, counted: Bools, target: Floats) -> Floats:
    """Stretch the counted frames about their mean to a GV. Shannon (2014), eq. 3.35."""
    scaled = trajectory.copy()
    if counted.any():
        frames = trajectory[counted]
        centre, own = frames.mean(axis=0), spread_of(trajectory, counted)
        # A flat trajectory has only rounding error to stretch.
        ratio = np.divide(target, own, out=np.ones_like(own), where=own > 1e-12 * target)
        scaled[counted] = centre + np.sqrt(ratio) * (frames - centre)
    return scaled


def scaled(prediction: StreamPrediction) -> Floats:
    mean, counted = prediction.source.mean(), prediction.counted
    target = utterance_target(prediction.gv_pdf().mean, spread_of(mean, counted), counted)
    return scale_variance(mean, counted, target)
