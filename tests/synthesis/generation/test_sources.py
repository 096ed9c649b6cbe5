from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from synthesis.generation.windows import STANDARD_WINDOWS, apply_windows
from tests.synthesis.generation import cases

UNEVEN_WINDOWS = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.3), (0.0, -1.0, 1.0))


@pytest.mark.parametrize("windows", [STANDARD_WINDOWS, UNEVEN_WINDOWS, ((1.0,),)])
@pytest.mark.parametrize("length", [*cases.LENGTHS, 60])
def test_windowed_source_equals_dense_window_matrices(length, windows):
    rng = np.random.default_rng(length)
    source = cases.windowed(rng, length, cases.random_starts(rng, length), windows)
    gaussian, mean = source.gaussian(), source.mean()
    for d in range(cases.DIMENSIONS):
        b, precision = cases.dense_parameters(source, d)
        assert gaussian.b[:, d] == pytest.approx(b)
        assert cases.dense(gaussian.precision, d) == pytest.approx(precision)
        assert mean[:, d] == pytest.approx(np.linalg.solve(precision, b))

    values, valid = apply_windows(mean, source.starts, windows)
    for index, window in enumerate(windows):
        matrix = cases.window_matrix(window, source.starts)
        assert values[:, index] == pytest.approx(matrix @ mean)
        assert (valid[:, index] == matrix.any(axis=1)).all()


@pytest.mark.parametrize("depth", [0, 1, 3])
@pytest.mark.parametrize("length", cases.LENGTHS)
def test_autoregressive_density_is_the_product_of_its_conditionals(length, depth):
    rng = np.random.default_rng([length, depth])
    source = cases.autoregressive(rng, length, cases.random_starts(rng, length), depth)
    trajectory, expected = rng.normal(size=(length, cases.DIMENSIONS)), 0
    for row, start, frame in zip(source.rows, source.starts, trajectory, strict=True):
        if start:
            past = [source.initial] * depth
        mean = source.bias[row] + sum(source.coefficients[row, k] * past[k] for k in range(depth))
        expected += norm.logpdf(frame, mean, source.precision[row] ** -0.5)
        past = [frame, *past]
    assert source.gaussian().log_density(trajectory) == pytest.approx(expected)
    assert source.mean() == pytest.approx(source.gaussian().mean())


def test_row_outside_the_table_is_refused():
    source = cases.windowed(np.random.default_rng(0), 4)
    with pytest.raises(IndexError):
        replace(source, rows=source.rows + cases.LEAVES).mean()


def test_autoregressive_tables_of_different_sizes_are_refused():
    source = cases.autoregressive(np.random.default_rng(0), 4)
    with pytest.raises(ValueError, match="differ"):
        replace(source, coefficients=source.coefficients[:2])
