import numpy as np
import pytest
from scipy.stats import multivariate_normal

from synthesis.generation.banded import BandedGaussian, Factor, multiply
from tests.synthesis.generation.cases import DIMENSIONS, LENGTHS, dense


def random_gaussian(length, bandwidth):
    rng = np.random.default_rng([length, bandwidth])
    band = rng.uniform(-1, 1, (length, bandwidth + 1, DIMENSIONS))
    band[:, 0] += 2 * bandwidth + 1.5
    band[np.arange(length)[:, None] < np.arange(bandwidth + 1)] = 0
    return BandedGaussian(rng.normal(size=(length, DIMENSIONS)), band)


@pytest.mark.parametrize("bandwidth", [0, 1, 2, 5])
@pytest.mark.parametrize("length", LENGTHS)
def test_banded_routines_equal_dense_ones(length, bandwidth):
    gaussian = random_gaussian(length, bandwidth)
    point = np.random.default_rng(0).normal(size=gaussian.b.shape)
    in_band = np.abs(np.subtract.outer(np.arange(length), np.arange(length))) <= bandwidth
    for d in range(DIMENSIONS):
        precision = dense(gaussian.precision, d)
        covariance = np.linalg.inv(precision)
        mean = covariance @ gaussian.b[:, d]
        assert multiply(gaussian.precision, point)[:, d] == pytest.approx(precision @ point[:, d])
        assert gaussian.mean()[:, d] == pytest.approx(mean)
        assert dense(gaussian.factor.inverse_band(), d) == pytest.approx(covariance * in_band)
        assert gaussian.log_density(point)[d] == pytest.approx(
            multivariate_normal(mean, covariance).logpdf(point[:, d])
        )


def test_no_frames_have_an_empty_mean_and_probability_one():
    gaussian = random_gaussian(0, 2)
    assert gaussian.mean().shape == gaussian.variance().shape == (0, DIMENSIONS)
    assert gaussian.log_density(gaussian.mean()) == pytest.approx(0)


def test_coloured_noise_has_the_inverse_precision_as_covariance():
    gaussian = random_gaussian(9, 2)
    impulses = np.repeat(np.eye(9)[:, :, None], DIMENSIONS, axis=2)
    root = np.array([gaussian.factor.colour(impulse)[:, 1] for impulse in impulses])
    assert root.T @ root == pytest.approx(np.linalg.inv(dense(gaussian.precision, 1)))


@pytest.mark.parametrize("shift", [0, 4, 5, 6, 12])
def test_indefinite_matrices_are_solved_and_their_negative_eigenvalues_counted(shift):
    gaussian = random_gaussian(17, 2)
    gaussian.precision[:, 0] -= shift
    factor = Factor.of(gaussian.precision)
    for d in range(DIMENSIONS):
        matrix = dense(gaussian.precision, d)
        assert factor.negative_eigenvalues()[d] == (np.linalg.eigvalsh(matrix) < 0).sum()
        assert matrix @ factor.solve(gaussian.b)[:, d] == pytest.approx(gaussian.b[:, d])


def test_concatenated_utterances_stay_independent():
    parts = [random_gaussian(length, 2) for length in LENGTHS]
    separate = np.concatenate([part.mean() for part in parts])
    assert BandedGaussian.concatenate(parts).mean() == pytest.approx(separate)
