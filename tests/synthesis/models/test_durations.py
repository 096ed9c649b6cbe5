import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp

from synthesis.models.durations import LONGEST, VARIANCE_FLOOR, DurationLeaves, whole_frames

FRAMES = np.arange(1, LONGEST + 1)
SAMPLES = {
    "ordinary": [3, 4, 4, 5, 6, 8, 9],
    "near one frame": [1, 1, 1, 2, 2, 3, 5],
    "heavy tailed": [1, 1, 1, 1, 1, 2, 40],
    "constant": [4, 4, 4],
    "always one": [1, 1, 1],
    "long": [150, 220, 390],
}


def fitted(sample):
    sample = np.array(sample, float)
    return DurationLeaves.estimate(np.array([[len(sample), sample.sum(), (sample**2).sum()]]))


@pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
def test_fit_is_normalised_and_as_likely_as_a_general_optimiser_finds(sample):
    def cost(point):
        scores = point[0] * FRAMES - FRAMES**2 / (2 * np.exp(point[1]))
        return -(scores[np.array(sample) - 1] - logsumexp(scores)).sum()

    spread = max(np.var(sample), VARIANCE_FLOOR)
    bounds = [(-12, LONGEST), (np.log(VARIANCE_FLOOR), np.log(1e5))]
    start = [np.mean(sample) / spread, np.log(spread)]
    best = minimize(cost, start, bounds=bounds, method="Nelder-Mead", options={"fatol": 1e-10})
    table = fitted(sample).log_probabilities(np.array([0]))[0]
    assert np.exp(table).sum() == pytest.approx(1)
    assert table[np.array(sample) - 1].sum() >= -best.fun - 1e-5
    assert fitted(sample).expected(np.array([0]))[0, 0] == pytest.approx(np.mean(sample), abs=1e-5)


def test_samples_follow_the_distribution_and_the_seed():
    leaves, rows = fitted(SAMPLES["near one frame"]), np.zeros(20_000, int)
    drawn = leaves.sample(rows, np.random.default_rng(1))
    shares = np.bincount(drawn[:, 0], minlength=LONGEST + 1)[1:] / len(rows)
    np.testing.assert_allclose(shares, np.exp(leaves.log_probabilities(rows[:1])[0]), atol=0.01)
    np.testing.assert_array_equal(drawn, leaves.sample(rows, np.random.default_rng(1)))


def test_rounding_keeps_the_total_and_a_frame_for_each_state():
    wanted = np.random.default_rng(0).uniform(1, 6, (40, 5))
    assert np.abs(np.cumsum(whole_frames(wanted)) - np.cumsum(wanted)).max() <= 0.5
    assert whole_frames(np.array([[0.1, 0.2, 5.7, 0.1]])).tolist() == [[1, 1, 4, 1]]
