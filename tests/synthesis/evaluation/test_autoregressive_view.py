from dataclasses import replace

import numpy as np
import pytest

from synthesis.evaluation.autoregressive_view import autoregressive_view
from synthesis.generation.sources import Autoregressive
from tests.synthesis.generation import cases


def test_view_of_an_autoregressive_model_is_its_own_parameters():
    source = cases.autoregressive(np.random.default_rng(0), 20, depth=3)
    view, rows = autoregressive_view(source.gaussian()), source.rows[3:]
    assert view.coefficients[3:] == pytest.approx(source.coefficients[rows])
    assert view.bias[3:] == pytest.approx(source.bias[rows])
    assert view.sd[3:] == pytest.approx(source.precision[rows] ** -0.5)


@pytest.mark.parametrize("length", cases.LENGTHS)
def test_view_of_a_windowed_model_is_the_same_distribution(length):
    source = cases.windowed(np.random.default_rng(length), length)
    gaussian = source.gaussian()
    view, rows = autoregressive_view(gaussian), np.arange(length)
    viewed = Autoregressive(
        view.coefficients, view.bias, view.sd**-2, rows, source.starts, np.ones(3)
    )
    assert viewed.gaussian().b == pytest.approx(gaussian.b)
    assert viewed.gaussian().precision == pytest.approx(gaussian.precision)


def test_equilibrium_is_where_a_stable_filter_settles_and_is_missing_for_an_unstable_one():
    source = cases.autoregressive(np.random.default_rng(1), 200, depth=1)
    coefficients = np.broadcast_to([0.5, 1.01, 0.0], source.coefficients.shape).copy()
    steady = replace(source, coefficients=coefficients, rows=np.zeros(200, int))
    view = autoregressive_view(steady.gaussian())
    assert view.equilibrium(0)[5] == pytest.approx(steady.mean()[-1, 0])
    assert np.isnan(view.equilibrium(1)[5])
