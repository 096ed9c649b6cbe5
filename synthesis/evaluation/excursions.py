"""How much spread a generation method gives, and at what cost in excursions.

Shannon (2014), sections 6.5.2 and 6.8.2. All of it is on the spectrum, with median alignments.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synthesis.arrays import Floats
from synthesis.evaluation.subject import Case
from synthesis.generation.divergence import DivergenceError
from synthesis.generation.lagrangian import spread_of
from synthesis.generation.methods import find_method, generate
from synthesis.generation.predictive import predictive, stripe_strength

NATURAL = "natural"


@dataclass(frozen=True)
class MethodScores:
    """`spread` is GV as a share of natural GV: the geometric mean over all components but the 0th.

    `max_z` is the median over utterances of the largest absolute z-value in any component.
    `upper_z` is the same in the top third of the components, where excursions are commonest.
    `stripe` is the largest root-mean-square z-value of any frame. Utterances that `diverged` are
    left out of the rest.
    """

    method: str
    spread: float | None
    max_z: float | None
    upper_z: float | None
    stripe: float | None
    diverged: int


def usable_methods(case: Case, methods: Sequence[str]) -> list[str]:
    """Those of `methods` that this model takes."""
    source, has_cepstra = type(case.spectrum.source), case.subject.options().alpha is not None
    chosen = map(find_method, methods)
    return [
        m.name for m in chosen if m.accepts(source) and (has_cepstra or not m.needs_mel_cepstra)
    ]


def trajectories(cases: Sequence[Case], method: str) -> list[tuple[Case, Floats]]:
    """Each utterance's spectrum by a method, or `NATURAL`, without those that diverge."""
    if method == NATURAL:
        return [(case, case.natural) for case in cases]
    made = []
    for seed, case in enumerate(cases):
        try:
            made.append((case, generate(case.spectrum, method, case.subject.options(seed))))
        except DivergenceError:
            continue
    return made


def global_variances(made: Sequence[tuple[Case, Floats]]) -> Floats:
    """The GV (utterances, D) of the speech frames."""
    return np.array([spread_of(trajectory, case.spectrum.counted) for case, trajectory in made])


def score_method(cases: Sequence[Case], method: str) -> MethodScores:
    made = trajectories(cases, method)
    diverged = len(cases) - len(made)
    if not made:
        return MethodScores(method, None, None, None, None, diverged)
    natural = global_variances([(case, case.natural) for case, _ in made])
    ratios = global_variances(made).mean(axis=0) / np.maximum(natural.mean(axis=0), 1e-30)
    spread = float(np.exp(np.log(np.maximum(ratios[1:], 1e-30)).mean()))
    z_values = [
        distribution.z_values(trajectory)
        for case, trajectory in made
        if (distribution := predictive(case.spectrum.source))
    ]
    if not z_values:
        return MethodScores(method, spread, None, None, None, diverged)
    max_z = float(np.median([np.abs(z).max() for z in z_values]))
    upper_z = float(np.median([np.abs(z[:, 2 * z.shape[1] // 3 :]).max() for z in z_values]))
    stripe = max(map(stripe_strength, z_values))
    return MethodScores(method, spread, max_z, upper_z, stripe, diverged)
