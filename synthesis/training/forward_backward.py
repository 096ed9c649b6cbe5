"""The one aligner: forward-backward over a left-to-right hidden semi-Markov chain.

A chain of S states has S + 1 boundaries. Boundary s lies before state s, and its time is the
number of frames emitted before it. Every family aligns here: it supplies only each frame's log
likelihood under each state.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from synthesis.arrays import Floats, Ints

# Terms this far below a sum's largest cannot change it in double precision.
_NEGLIGIBLE = 37.0


@dataclass(frozen=True)
class Detour:
    """States `first` to `last` inclusive, which a path takes with `probability` or jumps over."""

    first: int
    last: int
    probability: float


@dataclass(frozen=True)
class Corridor:
    """The times, shape (S + 1,) each, to which pruning confines each boundary."""

    earliest: Ints
    latest: Ints

    @classmethod
    def around(cls, durations: Ints, width: int) -> "Corridor":
        """Within `width` frames of an earlier alignment."""
        times = np.concatenate([[0], np.cumsum(durations)])
        return cls(times - width, times + width)

    def frames_of(self, states: slice) -> slice:
        """The frames that these states can emit."""
        first = (
            0 if states.start == 0 else max(int(self.earliest[states.start : states.stop].min()), 0)
        )
        if states.stop == len(self.latest) - 1:
            return slice(first, None)
        return slice(first, int(self.latest[states.start + 1 : states.stop + 1].max()))


@dataclass(frozen=True)
class Posterior:
    """What the E step learns of one utterance.

    `occupancy` (T, S) is the probability that a state emits a frame. `duration_moments` (S, 3)
    holds the expectations of 1, d and d squared over the paths that visit a state.
    """

    log_likelihood: float
    occupancy: Floats
    duration_moments: Floats

    def median_durations(self) -> Ints:
        """Frames per state in the median alignment: Shannon (2014), section 4.5."""
        return _median_durations(self.occupancy.T)


class NoAlignmentError(ValueError):
    """No path through the chain emits exactly the utterance's frames."""


def forward_backward(
    frame_scores: Floats,
    duration_scores: Floats,
    detours: tuple[Detour, ...] = (),
    corridor: Corridor | None = None,
) -> Posterior:
    """Sum over all alignments, or over those within `corridor`.

    `frame_scores` (T, S) are log likelihoods. `duration_scores[s, d - 1]` is the log probability
    that state s lasts d frames; no state outlasts that table.
    """
    frames, states = frame_scores.shape
    earliest = np.zeros(states + 1, np.int64)
    latest = np.full(states + 1, frames, np.int64)
    if corridor is not None:
        earliest = np.clip(corridor.earliest, 0, frames).astype(np.int64)
        latest = np.clip(corridor.latest, 0, frames).astype(np.int64)
    earliest[0] = latest[0] = 0
    earliest[-1] = latest[-1] = frames

    totals = _running_totals(np.ascontiguousarray(frame_scores.T), earliest, latest)
    duration_scores = np.array(duration_scores, dtype=np.float64)
    jump_to = np.full(states, -1, np.int64)
    jump_score = np.zeros(states)
    for detour in detours:
        duration_scores[detour.first] += np.log(detour.probability)
        jump_to[detour.first] = detour.last + 1
        jump_score[detour.first] = np.log1p(-detour.probability)

    chain = (totals, duration_scores, jump_to, jump_score, earliest, latest)
    forward = _forward(*chain)
    log_likelihood = float(forward[-1, -1])
    if not np.isfinite(log_likelihood):
        raise NoAlignmentError(f"{states} states cannot share {frames} frames")
    occupancy, moments = _backward(*chain, forward)
    return Posterior(log_likelihood, occupancy.T, moments)


@njit(cache=True, nogil=True)
def _running_totals(scores: Floats, earliest: Ints, latest: Ints) -> Floats:
    """(S, T + 1), so that a segment's score is the difference between its two ends."""
    totals = np.zeros((len(scores), scores.shape[1] + 1))
    for s in range(len(scores)):
        for t in range(earliest[s], latest[s + 1]):
            totals[s, t + 1] = totals[s, t] + scores[s, t]
    return totals


@njit(cache=True, nogil=True)
def _median_durations(occupancy: Floats) -> Ints:
    durations = np.zeros(len(occupancy), np.int64)
    below = np.zeros(occupancy.shape[1])
    t = 0
    for s in range(len(occupancy)):
        below += occupancy[s]
        # A flat start gives exact ties at one half, which rounding must not break at random.
        while t < len(below) and below[t] >= 0.5 - 1e-7:
            durations[s] += 1
            t += 1
    return durations


@njit(cache=True, nogil=True)
def _log_sum(terms: Floats, count: int) -> float:
    largest = -np.inf
    for i in range(count):
        largest = max(largest, terms[i])
    if largest == -np.inf:
        return largest
    total = 0.0
    for i in range(count):
        if terms[i] > largest - _NEGLIGIBLE:
            total += np.exp(terms[i] - largest)
    return largest + np.log(total)


@njit(cache=True, nogil=True)
def _forward(
    totals: Floats,
    duration_scores: Floats,
    jump_to: Ints,
    jump_score: Floats,
    earliest: Ints,
    latest: Ints,
) -> Floats:
    """Log probability (S + 1, T + 1) of the frames before a boundary, and of its time."""
    states, longest = duration_scores.shape
    forward = np.full((states + 1, totals.shape[1]), -np.inf)
    forward[0, 0] = 0.0
    terms, entering = np.empty(longest), np.empty(totals.shape[1])
    for s in range(states):
        if jump_to[s] >= 0:
            target = jump_to[s]
            for t in range(max(earliest[s], earliest[target]), min(latest[s], latest[target]) + 1):
                forward[target, t] = np.logaddexp(forward[target, t], forward[s, t] + jump_score[s])
        for t in range(earliest[s], latest[s] + 1):
            entering[t] = forward[s, t] - totals[s, t]
        lasting = duration_scores[s, ::-1].copy()
        for end in range(earliest[s + 1], latest[s + 1] + 1):
            first = max(earliest[s], end - longest)
            count = min(latest[s] + 1, end) - first
            before, during = entering[first:], lasting[longest - end + first :]
            for i in range(count):
                terms[i] = before[i] + during[i]
            arriving = _log_sum(terms, count) + totals[s, end]
            if forward[s + 1, end] > -np.inf:
                arriving = np.logaddexp(forward[s + 1, end], arriving)
            forward[s + 1, end] = arriving
    return forward


@njit(cache=True, nogil=True)
def _backward(
    totals: Floats,
    duration_scores: Floats,
    jump_to: Ints,
    jump_score: Floats,
    earliest: Ints,
    latest: Ints,
    forward: Floats,
) -> tuple[Floats, Floats]:
    """Occupancy (S, T) and duration moments.

    This passes the boundaries' posterior probabilities backwards, sharing each among the segments
    that led to it, so it spends no time where there is no probability to share.
    """
    states, longest = duration_scores.shape
    reached = np.zeros(forward.shape)
    reached[-1, -1] = 1.0
    frames = totals.shape[1] - 1
    occupancy = np.zeros((states, frames))
    changes = np.zeros(frames + 1)
    moments = np.zeros((states, 3))
    tiny = np.exp(-_NEGLIGIBLE)
    for s in range(states - 1, -1, -1):
        for end in range(earliest[s + 1], latest[s + 1] + 1):
            if reached[s + 1, end] < tiny:
                continue
            offset = np.log(reached[s + 1, end]) + totals[s, end] - forward[s + 1, end]
            for start in range(max(earliest[s], end - longest), min(latest[s] + 1, end)):
                duration = end - start
                score = (
                    forward[s, start] - totals[s, start] + duration_scores[s, duration - 1] + offset
                )
                if score > -_NEGLIGIBLE:
                    share = np.exp(score)
                    reached[s, start] += share
                    changes[start] += share
                    changes[end] -= share
                    moments[s, 0] += share
                    moments[s, 1] += share * duration
                    moments[s, 2] += share * duration * duration
        running = 0.0
        for t in range(earliest[s], latest[s + 1]):
            running += changes[t]
            occupancy[s, t] = max(running, 0.0)
        changes[:] = 0.0
        if jump_to[s] >= 0:
            target = jump_to[s]
            for t in range(earliest[s], latest[s] + 1):
                if reached[target, t] >= tiny:
                    jumping = forward[s, t] + jump_score[s] - forward[target, t]
                    reached[s, t] += reached[target, t] * np.exp(jumping)
    return occupancy, moments
