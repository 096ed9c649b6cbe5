import json
from dataclasses import asdict, replace
from itertools import combinations

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from synthesis.errors import InputError
from synthesis.evaluation.probability import marginal_log_probability
from synthesis.evaluation.scores import score
from synthesis.evaluation.spectral_pesq import spectral_pesq
from synthesis.evaluation.tables import as_json, table
from tests import needs
from tests.synthesis.evaluation import toy
from tests.synthesis.generation.cases import dense_parameters


@pytest.fixture(autouse=True)
def _without_pesq(monkeypatch):
    monkeypatch.setattr("synthesis.evaluation.scores.pesq_installed", lambda: False)


def altered(utterance, **changes):
    return replace(utterance, features=replace(utterance.features, **changes))


def test_the_models_own_mean_has_no_error():
    scores = score(toy.cases(toy.standard(), [toy.utterance(noise=0)]))
    errors = scores.mcd, scores.f0_rmse, scores.voicing_error, scores.duration_rmse, scores.max_z
    assert errors == pytest.approx([0] * 5, abs=1e-3)
    assert (scores.spread, scores.leaves, scores.diverged) == (pytest.approx(1), 4, 0)


def test_prosody_errors_are_in_their_units_and_leave_out_silence():
    slow = toy.utterance(state_frames=toy.STATE_FRAMES + 2)
    voiced = slow.features.voiced.copy()
    voiced[[3, 4, 30]] ^= True
    higher = altered(slow, log_f0=slow.features.log_f0 + np.log(2) / 12, voiced=voiced)
    scores = score(toy.cases(toy.standard(), [higher]))
    assert scores.f0_rmse == pytest.approx(100)
    assert scores.voicing_error == pytest.approx(100 / 72)
    assert scores.duration_rmse == pytest.approx(20, abs=0.01)


def test_natural_durations_compare_frame_with_frame():
    slow = toy.utterance(state_frames=14, noise=0)
    shifted = altered(slow, spectrum=slow.features.spectrum + np.array([0, 0, 0, 0.1]))
    scores = score(toy.cases(toy.standard(), [shifted]), natural_durations=True)
    assert scores.mcd == pytest.approx(0.61419, abs=1e-4)


def test_log_probability_and_z_values_equal_the_dense_gaussians():
    (case,) = cases = toy.cases(toy.standard(), [toy.utterance()])
    total, largest = 0, 0
    for d, natural in enumerate(case.natural.T):
        b, precision = dense_parameters(case.spectrum.source, d)
        covariance = np.linalg.inv(precision)
        total += multivariate_normal(covariance @ b, covariance).logpdf(natural)
        largest = max(largest, *np.abs(natural - covariance @ b) / np.sqrt(np.diag(covariance)))
    scores = score(cases)
    assert (scores.tslp, scores.max_z) == pytest.approx((total / 100, largest))
    assert scores.marginal_tslp is None


def test_marginal_log_probability_sums_every_alignment():
    model = toy.autoregressive()
    (case,) = toy.cases(model, [toy.utterance("s aa", state_frames=2)])
    duration_scores = model.parameters.durations.log_probabilities(np.array([0, 1]))
    terms = []
    for boundaries in combinations(range(1, 8), 3):
        durations = np.diff([0, *boundaries, 8])
        source = model.predict(case.contexts, durations.reshape(2, 2)).sources["spectrum"]
        prior = duration_scores[np.arange(4), durations - 1].sum()
        terms.append(prior + source.gaussian().log_density(case.natural).sum())
    assert marginal_log_probability([case]) == pytest.approx(logsumexp(terms) / 8)


def test_a_model_that_emits_frames_gets_the_measures_and_methods_that_apply():
    utterances = [toy.utterance()]
    scores = score(toy.cases(toy.Emitter(), utterances), ["scaled", "gv"])
    assert scores.mcd == pytest.approx(score(toy.cases(toy.standard(), utterances)).mcd)
    assert scores.tslp is scores.leaves is scores.boost is scores.max_z is None
    assert [(each.method, each.max_z) for each in scores.methods] == [("scaled", None)]


def test_divergence_is_counted_and_not_averaged():
    scores = score(toy.cases(toy.autoregressive(1.1), [toy.utterance()]), ["mean"])
    assert (scores.diverged, scores.mcd, scores.methods[0].diverged) == (1, None, 1)
    assert json.loads(as_json([asdict(scores)]))[0]["mcd"] is None


def test_a_recording_too_short_for_its_labels_is_named():
    utterance = toy.utterance()
    with pytest.raises(InputError, match="toy0 cannot be aligned"):
        score(toy.cases(toy.standard(), [replace(utterance, features=utterance.features[:5])]))


def test_pesq_is_highest_for_the_natural_spectrum():
    needs.module("pesq")
    same, noisy = (
        spectral_pesq(toy.cases(toy.standard(), [toy.utterance(state_frames=40, noise=noise)]))
        for noise in (0, 0.3)
    )
    assert same > 4.5
    assert noisy < same - 0.5


def test_table_drops_empty_columns_and_json_has_no_infinity():
    rows = [{"model": "a", "mcd": 5.678, "pesq": None}, {"model": "bb", "mcd": None, "pesq": None}]
    assert table(rows).splitlines() == [
        "| model | MCD (dB) |",
        "| ----- | -------: |",
        "| a     |     5.68 |",
        "| bb    |        - |",
    ]
    assert json.loads(as_json([{"tslp": -np.inf}])) == [{"tslp": None}]
