"""Mel-cepstral distortion (MCD), in decibels, without the 0th coefficient."""

from collections.abc import Iterable

import numpy as np
from numba import njit

from synthesis.arrays import Floats, Ints

_DECIBELS = 10 * np.sqrt(2) / np.log(10)


def warp(natural: Floats, synthetic: Floats) -> tuple[float, Ints]:
    """The least summed distortion between two mel-cepstral sequences, and its path.

    The path (P, 2) pairs natural with synthetic frames. Shannon (2014), eq. 3.53.
    """
    if not len(natural) or not len(synthetic):
        raise ValueError("cannot warp an empty sequence")
    one, other = natural[:, 1:].astype(np.float64), synthetic[:, 1:].astype(np.float64)
    squared = (one**2).sum(axis=1)[:, None] + (other**2).sum(axis=1) - 2 * one @ other.T
    cost = np.full((len(one) + 1, len(other) + 1), np.inf)
    cost[0, 0] = 0.0
    cost[1:, 1:] = _DECIBELS * np.sqrt(np.maximum(squared, 0.0))
    path = np.empty((len(one) + len(other), 2), dtype=np.int64)
    steps = _cheapest_path(cost, path)
    return float(cost[-1, -1]), path[:steps][::-1]


def dtw_mcd(pairs: Iterable[tuple[Floats, Floats]]) -> float:
    """The MCD of (natural, synthetic) utterances under dynamic time warping, per natural frame."""
    totals = [(warp(natural, synthetic)[0], len(natural)) for natural, synthetic in pairs]
    return sum(total for total, _ in totals) / sum(frames for _, frames in totals)


def frame_distortions(natural: Floats, synthetic: Floats) -> Floats:
    """The distortion (T,) of each frame of two sequences that are already aligned."""
    return _DECIBELS * np.linalg.norm(natural[:, 1:] - synthetic[:, 1:], axis=1)


@njit(cache=True, nogil=True)
def _cheapest_path(cost: Floats, path: Ints) -> int:
    """Accumulate `cost` in place, write the path backwards and return its length."""
    rows, columns = cost.shape
    for s in range(1, rows):
        for t in range(1, columns):
            cost[s, t] += min(cost[s - 1, t - 1], cost[s - 1, t], cost[s, t - 1])
    s, t, steps = rows - 1, columns - 1, 0
    while s > 0 and t > 0:
        path[steps, 0], path[steps, 1] = s - 1, t - 1
        steps += 1
        if cost[s - 1, t - 1] <= min(cost[s - 1, t], cost[s, t - 1]):
            s, t = s - 1, t - 1
        elif cost[s - 1, t] <= cost[s, t - 1]:
            s -= 1
        else:
            t -= 1
    return steps
