"""Errors in F0, voicing and duration, against the median alignments. Silence is left out."""

from collections.abc import Sequence

import numpy as np

from synthesis.arrays import Floats
from synthesis.evaluation.subject import Case

_CENTS = 1200 / np.log(2)


def f0_error(cases: Sequence[Case]) -> float | None:
    """Root-mean-square error in cents, over the frames that both speaker and model voice."""
    errors = []
    for case in cases:
        natural, voiced = case.utterance.features, case.aligned.voiced
        stream = case.aligned.streams["log_f0"]
        error = stream.source.mean()[:, 0] - natural.log_f0[voiced]
        errors.append(_CENTS * error[natural.voiced[voiced] & stream.counted])
    return _root_mean_square(errors)


def voicing_error(cases: Sequence[Case]) -> float | None:
    """The percentage of frames whose voicing the model gets wrong."""
    wrong = np.concatenate(
        [(c.aligned.voiced != c.utterance.features.voiced)[c.spectrum.counted] for c in cases]
    )
    return 100 * float(wrong.mean()) if len(wrong) else None


def duration_error(cases: Sequence[Case]) -> float | None:
    """Root-mean-square error of the phones' expected durations, in milliseconds."""
    errors = []
    for case in cases:
        expected = case.subject.model.durations(case.contexts)
        frames = (expected.sum(axis=1) - case.alignment.sum(axis=1))[~case.contexts.silent]
        errors.append(1000 * case.subject.spec.frame_period * frames)
    return _root_mean_square(errors)


def _root_mean_square(parts: Sequence[Floats]) -> float | None:
    errors = np.concatenate(parts)
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else None
