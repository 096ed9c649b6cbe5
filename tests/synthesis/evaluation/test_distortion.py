import numpy as np
import pytest

from synthesis.evaluation.distortion import dtw_mcd, frame_distortions, warp


def paths(s, t):
    """Every admissible path from (0, 0) to (s, t)."""
    if (s, t) == (0, 0):
        yield [(0, 0)]
    elif s >= 0 and t >= 0:
        for earlier in (s - 1, t), (s, t - 1), (s - 1, t - 1):
            yield from ([*path, (s, t)] for path in paths(*earlier))


@pytest.mark.parametrize("lengths", [(1, 1), (1, 4), (3, 1), (2, 3), (5, 4)])
def test_warping_equals_a_search_of_every_path(lengths):
    natural, synthetic = (
        np.random.default_rng([n, 1]).normal(size=(n + 1, 4))[1:] for n in lengths
    )
    synthetic = synthetic[::-1] + 0.5

    def cost(path):
        gaps = [natural[s, 1:] - synthetic[t, 1:] for s, t in path]
        return sum(10 / np.log(10) * np.sqrt(2 * gap @ gap) for gap in gaps)

    least = min(map(cost, paths(lengths[0] - 1, lengths[1] - 1)))
    total, path = warp(natural, synthetic)
    assert total == pytest.approx(least)
    assert cost(path) == pytest.approx(least)


def test_slower_and_louder_copy_has_no_distortion():
    natural = np.random.default_rng(0).normal(size=(9, 4))
    copy = np.repeat(natural, 2, axis=0) + np.array([3, 0, 0, 0])
    assert dtw_mcd([(natural, copy)]) == pytest.approx(0, abs=1e-5)


def test_utterances_weigh_by_their_natural_frames():
    unit = frame_distortions(np.zeros((1, 2)), np.ones((1, 2)))[0]
    pairs = [(np.zeros((3, 2)), np.ones((2, 2))), (np.zeros((1, 2)), np.zeros((7, 2)))]
    assert unit == pytest.approx(6.1419, abs=1e-4)
    assert dtw_mcd(pairs) == pytest.approx(0.75 * unit)
