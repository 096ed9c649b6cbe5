"""Natural speech as the models observe it: one track for each stream."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np
from numba import njit

from synthesis.arrays import Bools, Floats
from synthesis.vocoders.features import Features

ALL_FRAMES = slice(None)


@dataclass(frozen=True)
class Track:
    """`values` (n, D) of the n frames that are `present` (T,): for log F0, the voiced ones."""

    values: Floats
    present: Bools
    _derived: dict[Hashable, Floats] = field(default_factory=dict, repr=False, compare=False)

    @property
    def starts(self) -> Bools:
        return run_starts(self.present)

    def derive(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        """Compute once what both scoring and accumulating need."""
        if key not in self._derived:
            self._derived[key] = compute()
        return self._derived[key]


def run_starts(present: Bools) -> Bools:
    """For each present frame, whether it begins a run of them."""
    return np.diff(np.flatnonzero(present), prepend=-2) > 1


def tracks_of(features: Features) -> dict[str, Track]:
    always = np.ones(len(features.voiced), dtype=bool)
    log_f0 = features.log_f0[features.voiced, None]
    return {
        "spectrum": Track(features.spectrum.astype(np.float64), always),
        "log_f0": Track(log_f0.astype(np.float64), features.voiced),
        "aperiodicity": Track(features.aperiodicity.astype(np.float64), always),
    }


@njit(cache=True, nogil=True)
def weighted_sums(occupancy: Floats, statistics: Floats) -> Floats:
    """`occupancy.T @ statistics`, which is quick because a frame has few likely states."""
    sums = np.zeros((occupancy.shape[1], statistics.shape[1]))
    for state in range(len(sums)):
        target = sums[state]
        for t in range(len(statistics)):
            weight = occupancy[t, state]
            if weight > 1e-10:
                row = statistics[t]
                for column in range(len(row)):
                    target[column] += weight * row[column]
    return sums
