"""Growing the trees of context-dependent GV by MDL: Oura et al. (2010), section 2.4."""

import numpy as np

from synthesis.arrays import Bools, Floats, Ints
from synthesis.generation.lagrangian import spread_of
from synthesis.models.context_gv import GV_STREAMS, ContextGv, GvTree, SentenceQuestions
from synthesis.training.clustering import Questionnaire
from synthesis.training.data import TrainingData
from synthesis.training.embedded import Splitting, cluster, pool

_FEWEST_SENTENCES = 20  # in a leaf
_VARIANCE_FLOOR = 0.01  # a share of the variance over all sentences


def fit_context_gv(data: TrainingData, alignments: Ints, mdl_factor: float = 1.0) -> ContextGv:
    """Silence, as `alignments` (N, states) place it, is left out of each sentence's GV."""
    sentences = [data.contexts(index) for index in range(len(data))]
    pauses = np.array([np.count_nonzero(sentence.silent) for sentence in sentences])
    phones = np.array([len(sentence.labels) for sentence in sentences]) - pauses
    by_sentence = (data.answers[data.span(index)] for index in range(len(data)))
    constant = np.all([(own == own[0]).all(axis=0) for own in by_sentence], axis=0)
    questions = SentenceQuestions(np.flatnonzero(constant), np.unique(phones), np.unique(pauses))
    answers = np.array([questions.answers(sentence) for sentence in sentences])

    trees = {}
    for name in GV_STREAMS:
        spreads = {}
        for index, track in enumerate(data.tracks(name)):
            speech = np.repeat(~sentences[index].silent, alignments[data.span(index)].sum(axis=1))
            if np.count_nonzero(counted := speech[track.present]) > 1:
                spreads[index] = spread_of(track.values, counted)
        if spreads:
            trees[name] = _grow(
                np.array(list(spreads.values())), answers[list(spreads)], mdl_factor
            )
    return ContextGv(questions, trees)


def _grow(spreads: Floats, answers: Bools, mdl_factor: float) -> GvTree:
    floor = np.maximum(_VARIANCE_FLOOR * spreads.var(axis=0), (0.01 * spreads.mean(axis=0)) ** 2)
    floor += 1e-30

    def moments(sums: Floats) -> tuple[Floats, Floats]:
        mean, square = np.hsplit(sums[:, 1:] / sums[:, :1], 2)
        return mean, square - mean**2

    def score(sums: Floats) -> Floats:
        variance = moments(sums)[1]
        floored = np.maximum(variance, floor)
        return -0.5 * sums[:, 0] * (np.log(floored) + variance / floored).sum(axis=1)

    statistics = np.column_stack([np.ones(len(spreads)), spreads, spreads**2])
    rule = Splitting(score, 2 * spreads.shape[1], mdl_factor, _FEWEST_SENTENCES)
    tree = cluster(statistics, Questionnaire(answers), rule)
    mean, variance = moments(pool(statistics, tree.find(answers)))
    return GvTree(tree, np.stack([mean, np.maximum(variance, floor)], axis=1))
