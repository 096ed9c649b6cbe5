"""Narrow-band PESQ of the spectrum alone. Quillen (2012), section 4.1.

The natural and the generated spectrum, on the same timing, are both vocoded fully voiced at one
constant pitch. Only the spectrum then differs.
"""

from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from synthesis.arrays import Floats
from synthesis.audio.convert import resample
from synthesis.evaluation.excursions import trajectories
from synthesis.evaluation.subject import Case
from synthesis.vocoders.features import Features, FeatureSpec
from synthesis.vocoders.world import synthesise

_RATE = 8000
_APERIODICITY = -60.0
# The reference code has fixed-size tables that long speech can overrun.
_LONGEST_SECONDS = 20


def pesq_installed() -> bool:
    return find_spec("pesq") is not None


def spectral_pesq(cases: Sequence[Case]) -> float | None:
    """The mean MOS-LQO. Utterances in which PESQ finds no speech are left out."""
    from pesq import PesqError, pesq

    scores = []
    for case, generated in trajectories(cases, "mean"):
        features, spec = case.utterance.features, case.subject.spec
        log_f0 = float(np.median(features.log_f0[features.voiced]))
        reference, degraded = (_monotone(s, log_f0, spec) for s in (case.natural, generated))
        try:
            scores.append(pesq(_RATE, reference, degraded, "nb"))
        except PesqError:
            continue
    return float(np.mean(scores)) if scores else None


def _monotone(spectrum: Floats, log_f0: float, spec: FeatureSpec) -> Floats:
    length = len(spectrum)
    aperiodicity = np.full((length, spec.bands), _APERIODICITY)
    features = Features(spectrum, np.full(length, log_f0), np.ones(length, bool), aperiodicity)
    audio = synthesise(features, spec, sharpening=0)
    return resample(audio, _RATE).samples[: _LONGEST_SECONDS * _RATE]
