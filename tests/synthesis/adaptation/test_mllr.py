from dataclasses import replace

import numpy as np
import pytest

from synthesis.adaptation.classes import regression_tree
from synthesis.adaptation.mllr import Regression, estimate_transforms, mllr
from synthesis.adaptation.moments import Moments, shifted
from synthesis.adaptation.sat import shared_gaussians
from synthesis.models.gaussian import GaussianLeaves
from tests.synthesis.toy_speakers import spoken_by, toy_hsmm, toy_speaker


def random_case(seed, leaves=40):
    rng = np.random.default_rng(seed)
    shape = (leaves, 2, 3)
    table = GaussianLeaves(rng.normal(size=shape), rng.uniform(0.5, 2, shape))
    count = rng.uniform(1, 20, (leaves, 2, 1))
    return table, Moments(count, rng.normal(1, 1, shape), rng.uniform(0.5, 2, shape))


def test_shifted_statistics_are_those_of_shifted_frames():
    rng = np.random.default_rng(0)
    frames, offsets = rng.normal(size=(9, 2, 3)), rng.normal(size=(4, 2, 3))

    def statistics(values):
        return np.r_[9, 9, 9, values.sum(axis=0).ravel(), (values**2).sum(axis=0).ravel()][None]

    moved = shifted(statistics(frames), offsets, np.array([2]))
    np.testing.assert_allclose(moved, statistics(frames - offsets[2]))
    np.testing.assert_allclose(Moments.of(moved, (2, 3)).variance[0], frames.var(axis=0))


@pytest.mark.parametrize("classes", [1, 3])
def test_transforms_without_a_prior_are_weighted_least_squares(classes):
    leaves, seen = random_case(classes)
    transforms = estimate_transforms(leaves, regression_tree(leaves, classes), seen, 1e-9)
    adapted = transforms.apply(leaves)
    for index, window, dimension in np.ndindex(classes, 2, 3):
        rows = transforms.classes == index
        at = rows, window, dimension
        count = seen.count[rows, window, 0]
        root = np.sqrt(count / leaves.variance[at])
        inputs = np.column_stack([leaves.mean[rows, window], np.ones(rows.sum())])
        fitted = inputs @ np.linalg.lstsq(root[:, None] * inputs, root * seen.mean[at])[0]
        np.testing.assert_allclose(adapted.mean[at], fitted, atol=1e-6)
        misfit = (seen.variance[at] + (seen.mean[at] - fitted) ** 2) / adapted.variance[at]
        assert np.average(misfit, weights=count) == pytest.approx(1)


def test_class_that_saw_no_speech_keeps_its_parents_transform():
    leaves, seen = random_case(0)
    tree = regression_tree(leaves, 2)
    unseen = tree[1].members
    seen.count[unseen] = 0
    split, whole = (
        estimate_transforms(leaves, t, seen, 50).apply(leaves) for t in (tree, tree[:1])
    )
    np.testing.assert_allclose(split.mean[unseen], whole.mean[unseen])
    np.testing.assert_allclose(split.variance[unseen], whole.variance[unseen])


def test_classes_follow_the_groups_and_stop_when_leaves_are_alike():
    groups = np.arange(12) % 3
    leaves = GaussianLeaves(10.0 * np.eye(3)[groups][:, None], np.ones((12, 1, 3)))
    tree = regression_tree(leaves, 8)
    ends = [node for at, node in enumerate(tree) if at not in {n.parent for n in tree}]
    assert sorted(groups[node.members].tolist() for node in ends) == [[g] * 4 for g in range(3)]


def test_shared_gaussians_are_a_maximum_of_all_speakers_likelihood():
    leaves, tree = (first := random_case(0)[0]), regression_tree(first, 2)
    seen = [random_case(seed)[1] for seed in (1, 2)]
    speakers = [(estimate_transforms(leaves, tree, own, 30), own) for own in seen]

    def likelihood(table):
        return -sum(
            (
                own.scatter(t.move(table.mean)) / table.variance
                + own.count * np.log(table.variance)
            ).sum()
            for t, own in speakers
        )

    best = shared_gaussians(leaves, speakers, floor=0.0, inertia=1e-12)
    direction = 1e-5 * np.random.default_rng(3).normal(size=leaves.mean.shape)
    for table, field in ((replace(best, variance=leaves.variance), "mean"), (best, "variance")):
        value = getattr(table, field)
        up, down = (likelihood(replace(table, **{field: value + s * direction})) for s in (1, -1))
        assert abs(up - down) < 1e-8
        assert max(up, down) < likelihood(table)


@pytest.mark.parametrize("sentences", [2, 20])
def test_adapted_model_takes_on_spectrum_pitch_and_pace(tmp_path, sentences):
    source = toy_hsmm(tmp_path)
    target = toy_speaker("new", 5, shift=1.5, gain=0.7, pitch=-0.6, slowness=2, count=sentences)
    adapted = mllr(source, target.data, target.alignments, Regression(4, prior_frames=10))
    (old, old_pitch, old_pace), (new, pitch, pace) = spoken_by(source), spoken_by(adapted.model)
    np.testing.assert_allclose(new, 0.7 * old + 1.5, atol=0.5)
    assert pitch == pytest.approx(old_pitch - 0.6, abs=0.03)
    assert pace == pytest.approx(2 * old_pace, rel=0.15)
    assert np.abs(adapted.alignments - target.alignments).mean() < 1.5
