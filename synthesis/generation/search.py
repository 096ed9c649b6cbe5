"""One-dimensional searches, run for all vector components at once.

A function here maps one value per component (D,) to one result per component, at the cost of a
single banded solve. SciPy's searches would pay that cost once for each component.
"""

from collections.abc import Callable

import numpy as np

from synthesis.arrays import Floats

_GOLDEN = (np.sqrt(5) - 1) / 2
_MOST_STEPS = 80
_MOST_EXPANSIONS = 12


def match_spread(
    spread: Callable[[Floats], Floats],
    target: Floats,
    ceiling: Floats | float = np.inf,
    tolerance: float = 1e-7,
) -> Floats:
    """The multiplier (D,) at which an increasing `spread` reaches `target`.

    `spread` is infinite past the critical multiplier, and the result never lies there. Where the
    target is out of reach, the result is the nearest that can be had, `ceiling` at most.
    """
    target = np.maximum(target, 1e-300)

    def excess(spreads: Floats) -> Floats:
        # Near the critical multiplier this is almost linear, and past it, it is 1.
        return 1 - np.sqrt(target / np.maximum(spreads, 1e-12 * target))

    near = np.zeros_like(target)
    at_zero = spread(near)
    near_excess = excess(at_zero)
    # A multiplier is a precision, so the reciprocal of a spread sets its scale.
    step = -np.sign(near_excess) / np.maximum(np.maximum(at_zero, target), 1e-30)
    far = np.minimum(step, ceiling)
    far_excess = excess(spread(far))
    for _ in range(_MOST_EXPANSIONS):
        short = (near_excess * far_excess > 0) & (far < ceiling)
        if not short.any():
            break
        near, near_excess = np.where(short, far, near), np.where(short, far_excess, near_excess)
        far = np.where(short, np.minimum(4 * far, ceiling), far)
        far_excess = excess(spread(far))

    # The Illinois form of false position; bisection while one end is past the critical value.
    bracketed = near_excess * far_excess < 0
    for _ in range(_MOST_STEPS):
        active = bracketed & (np.abs(far_excess) > tolerance)
        active &= np.abs(far - near) > 1e-13 * np.abs(far)
        if not active.any():
            break
        share = far_excess / np.where(active, far_excess - near_excess, 1.0)
        share = np.where((far_excess == 1) | (near_excess == 1), 0.5, share)
        trial = np.where(active, far + share * (near - far), far)
        trial_excess = excess(spread(trial))
        crossed = trial_excess * far_excess < 0
        near = np.where(crossed, far, near)
        halved = np.where(near_excess == 1, 1.0, near_excess / 2)
        near_excess = np.where(crossed, far_excess, halved)
        far, far_excess = trial, trial_excess
    return np.where(bracketed & (far_excess > tolerance), np.minimum(near, far), far)


def maximise(
    function: Callable[[Floats], Floats], one: Floats, other: Floats, steps: int
) -> Floats:
    """Golden-section search for the maximum of `function` between two ends (D,)."""
    best = one + _GOLDEN * (other - one)
    best_value = function(best)
    for _ in range(steps):
        # `best` is always nearer to `other`, so the next trial goes on the side of `one`.
        trial = other + _GOLDEN * (one - other)
        value = function(trial)
        # Ties go to the smaller multiplier, which leads out of a region of minus infinity.
        better = (value > best_value) | ((value == best_value) & (trial < best))
        one, other = np.where(better, one, other), np.where(better, best, trial)
        best, best_value = np.where(better, trial, best), np.where(better, value, best_value)
    return best
