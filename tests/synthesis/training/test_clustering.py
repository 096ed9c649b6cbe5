import numpy as np
import pytest

from synthesis.models.forest import Forest
from synthesis.training.clustering import Questionnaire, grow_tree, mdl_threshold


def score(sums):
    """Least squares, from rows of [count, sum]."""
    return sums[:, 1] ** 2 / sums[:, 0]


def naive_clusters(items, statistics, answers, threshold, minimum):
    def value(members):
        return score(statistics[members].sum(axis=0)[None])[0]

    splits = [(items[column[items]], items[~column[items]]) for column in answers.T]
    splits = [s for s in splits if all(statistics[side, 0].sum() >= minimum for side in s)]
    best = max(splits, key=lambda split: value(split[0]) + value(split[1]), default=None)
    if best is None or value(best[0]) + value(best[1]) - value(items) <= threshold:
        return {frozenset(items.tolist())}
    yes, no = (naive_clusters(side, statistics, answers, threshold, minimum) for side in best)
    return yes | no


def problem(seed, items=80, questions=12):
    rng = np.random.default_rng(seed)
    answers = rng.random((items, questions)) < rng.random(questions)
    answers = np.hstack([answers, ~answers[:, :3], answers[:, :2], np.ones((items, 1), bool)])
    counts = rng.uniform(0.5, 3, items)
    values = answers[:, :questions] @ rng.normal(size=questions) + rng.normal(size=items)
    return np.column_stack([counts, counts * values]), answers


@pytest.mark.parametrize(("threshold", "minimum"), [(0.0, 0.1), (2.0, 0.1), (0.5, 9.0), (1e9, 1.0)])
@pytest.mark.parametrize("seed", range(4))
def test_tree_equals_naive_greedy_search(seed, threshold, minimum):
    statistics, answers = problem(seed)
    tree = grow_tree(statistics, Questionnaire(answers), score, threshold, minimum)
    leaves = tree.find(answers)[:, 0]
    found = {frozenset(np.flatnonzero(leaves == leaf).tolist()) for leaf in range(tree.leaf_count)}
    assert found == naive_clusters(np.arange(len(answers)), statistics, answers, threshold, minimum)


def test_joined_trees_number_their_leaves_in_turn():
    statistics, answers = problem(0)
    trees = [grow_tree(statistics, Questionnaire(answers), score, t, 1.0) for t in (5, 1e9, 1)]
    offsets = np.cumsum([0, *(tree.leaf_count for tree in trees[:-1])])
    apart = np.hstack([tree.find(answers) for tree in trees])
    np.testing.assert_array_equal(Forest.join(trees).find(answers), apart + offsets)


def test_mdl_threshold_is_half_the_parameters_times_log_occupancy():
    assert mdl_threshold(0.5, 240, np.exp(10)) == pytest.approx(600)


@pytest.mark.parametrize("node", [[0, 0, -1], [0, 5, -1], [0, -9, -1], [-1, -1, -2]])
def test_tree_that_loops_or_points_outside_is_refused(node):
    with pytest.raises(ValueError, match="broken link"):
        Forest(np.array([node]), np.array([0]))


def test_tree_that_asks_an_unknown_question_is_refused():
    with pytest.raises(ValueError, match="question"):
        Forest(np.array([[3, -1, -2]]), np.array([0])).find(np.zeros((1, 3), bool))
