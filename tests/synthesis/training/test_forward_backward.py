from itertools import product

import numpy as np
import pytest

from synthesis.training.forward_backward import (
    Corridor,
    Detour,
    NoAlignmentError,
    forward_backward,
)


def enumerate_paths(frame_scores, duration_scores, detours=(), corridor=None):
    """Every way to share out the frames, with its probability."""
    frames, states = frame_scores.shape
    optional = {s for detour in detours for s in range(detour.first, detour.last + 1)}
    longest = duration_scores.shape[1]
    for durations in product(*(range(s not in optional, longest + 1) for s in range(states))):
        if sum(durations) != frames:
            continue
        times = np.cumsum([0, *durations])
        if corridor and ((times < corridor.earliest) | (times > corridor.latest)).any():
            continue
        weight = 1.0
        for detour in detours:
            inside = durations[detour.first : detour.last + 1]
            weight *= detour.probability * all(inside) + (1 - detour.probability) * (
                not any(inside)
            )
        owner = np.repeat(np.arange(states), durations)
        score = frame_scores[np.arange(frames), owner].sum()
        score += sum(duration_scores[s, d - 1] for s, d in enumerate(durations) if d)
        yield np.array(durations), weight * np.exp(score)


def assert_equals_enumeration(*problem):
    paths = list(enumerate_paths(*problem))
    total = sum(weight for _, weight in paths)
    found = forward_backward(*problem)
    identity = np.eye(problem[0].shape[1])
    occupancy = sum(weight * np.repeat(identity, d, axis=0) for d, weight in paths) / total
    moments = sum(weight * np.stack([d > 0, d, d * d], axis=1) for d, weight in paths) / total
    assert found.log_likelihood == pytest.approx(np.log(total), abs=1e-10)
    np.testing.assert_allclose(found.occupancy, occupancy, atol=1e-10)
    np.testing.assert_allclose(found.duration_moments, moments, atol=1e-10)

    ends = np.array([np.cumsum(d) for d, _ in paths])
    weights = np.array([weight for _, weight in paths]) / total
    medians = [min(t for t in column if weights[column <= t].sum() >= 0.5) for column in ends.T]
    assert np.cumsum(found.median_durations()).tolist() == medians


def random_problem(seed, frames, states, longest=4):
    rng = np.random.default_rng(seed)
    return 2 * rng.normal(size=(frames, states)), rng.normal(size=(states, longest))


@pytest.mark.parametrize(("frames", "states"), [(1, 1), (4, 1), (3, 3), (7, 3), (9, 4), (12, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_posterior_equals_enumeration(seed, frames, states):
    assert_equals_enumeration(*random_problem(seed, frames, states))


@pytest.mark.parametrize(
    "detours",
    [
        (Detour(1, 2, 0.3),),
        (Detour(0, 0, 0.5), Detour(4, 4, 0.9)),
        (Detour(1, 1, 0.2), Detour(2, 3, 0.6)),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_optional_states_equal_enumeration(seed, detours):
    assert_equals_enumeration(*random_problem(seed, 7, 5, longest=3), detours)


@pytest.mark.parametrize("seed", range(4))
def test_pruning_sums_exactly_the_paths_in_the_corridor(seed):
    corridor = Corridor.around(np.array([3, 0, 2, 4]), 1)
    assert_equals_enumeration(*random_problem(seed, 9, 4), (Detour(1, 1, 0.4),), corridor)


@pytest.mark.parametrize("frames", [2, 13])
def test_too_few_or_too_many_frames_are_refused(frames):
    with pytest.raises(NoAlignmentError):
        forward_backward(*random_problem(0, frames, 3))


@pytest.mark.parametrize("sharpness", [0, 1, 1000])
def test_median_alignment_gives_every_state_a_frame(sharpness):
    for seed in range(20):
        frame_scores, duration_scores = random_problem(seed, 20 + seed, 15, longest=30)
        found = forward_backward(sharpness * frame_scores, sharpness * duration_scores)
        assert found.median_durations().min() >= 1
        assert found.median_durations().sum() == len(frame_scores)
        np.testing.assert_allclose(found.occupancy.sum(axis=1), 1, atol=1e-8)
