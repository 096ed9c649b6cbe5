"""Random sources, and the dense algebra that the banded code is tested against."""

from dataclasses import replace

import numpy as np

from synthesis.generation.calibration import calibrate
from synthesis.generation.prediction import StreamPrediction
from synthesis.generation.sources import STANDARD_WINDOWS, Autoregressive, Windowed
from synthesis.generation.windows import single_run

LENGTHS = [1, 2, 3, 4, 17]
DIMENSIONS = 3
LEAVES = 6


def random_starts(rng, length):
    return single_run(length) | (rng.random(length) < 0.2)


def random_rows(rng, length):
    return np.repeat(rng.integers(LEAVES, size=length), 3)[:length]


def windowed(rng, length, starts=None, windows=STANDARD_WINDOWS):
    shape = LEAVES, len(windows), DIMENSIONS
    precision, mean = rng.uniform(0.3, 4, shape), rng.normal(size=shape)
    mean[:, 1:] *= 0.2
    starts = single_run(length) if starts is None else starts
    return Windowed(precision * mean, precision, random_rows(rng, length), starts, windows)


def autoregressive(rng, length, starts=None, depth=2):
    return Autoregressive(
        coefficients=rng.uniform(-0.3, 0.45, (LEAVES, depth, DIMENSIONS)),
        bias=rng.normal(size=(LEAVES, DIMENSIONS)),
        precision=rng.uniform(0.5, 3, (LEAVES, DIMENSIONS)),
        rows=random_rows(rng, length),
        starts=single_run(length) if starts is None else starts,
        initial=rng.normal(size=DIMENSIONS),
    )


def corpus(rng, make=windowed, utterances=8, length=130):
    """Examples from one model. The "natural" speech has twice the deviation that it predicts."""
    model, examples = make(rng, length), []
    for _ in range(utterances):
        source = replace(model, rows=random_rows(rng, length))
        natural = 2 * source.gaussian().sample(rng) - source.mean()
        examples.append((StreamPrediction("spectrum", source, np.arange(length) >= 10), natural))
    calibration = calibrate(examples)
    return [(replace(p, calibration=calibration), natural) for p, natural in examples]


def dense(band, component):
    matrix = np.zeros((len(band), len(band)))
    for t in range(len(band)):
        for lag in range(min(band.shape[1], t + 1)):
            matrix[t, t - lag] = matrix[t - lag, t] = band[t, lag, component]
    return matrix


def window_matrix(window, starts):
    """One row for each frame; zero where the window would reach outside the frame's run."""
    length, reach, run = len(starts), len(window) // 2, np.cumsum(starts)
    matrix = np.zeros((length, length))
    for t in range(reach, length - reach):
        if run[t - reach] == run[t + reach]:
            matrix[t, t - reach : t + reach + 1] = window
    return matrix


def dense_parameters(source, component):
    """The b and P of a windowed source, by Shannon (2014), eqs. 3.29 and 3.30."""
    b, precision = 0, 0
    for index, window in enumerate(source.windows):
        matrix = window_matrix(window, source.starts)
        b += matrix.T @ source.b[source.rows, index, component]
        precision += matrix.T * source.precision[source.rows, index, component] @ matrix
    return b, precision
