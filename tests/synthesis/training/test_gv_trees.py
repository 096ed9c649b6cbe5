from dataclasses import replace

import numpy as np
import pytest

from synthesis.models.base import Contexts
from synthesis.models.context_gv import ContextGv
from synthesis.text.questions import QuestionSet
from synthesis.training.data import TrainingData, Utterance
from synthesis.training.gv_trees import fit_context_gv
from synthesis.vocoders.features import Features, FeatureSpec

QUESTIONS = QuestionSet.parse('QS "begins-a" {*-pau+aa=*}\nQS "asks" {*/J:question}\n')


def labels(first, phones, mood):
    return (f"x-pau+{first}=x/J:{mood}", *[f"x-{first}+x=x/J:{mood}"] * phones)


@pytest.fixture(scope="module")
def corpus():
    """Long sentences vary more in spectrum, and questions in pitch. The pause is far louder."""
    rng, utterances = np.random.default_rng(0), []
    for number in range(120):
        phones, mood = (4, 8)[number % 2], ("statement", "question")[number // 60]
        frames = 20 * (phones + 1)
        spectrum = rng.normal(0, phones / 4, (frames, 3))
        spectrum[:20] = 100
        log_f0 = rng.normal(5, 0.3 if mood == "question" else 0.1, frames)
        features = Features(spectrum, log_f0, np.arange(frames) % 7 > 0, np.zeros((frames, 5)))
        utterances.append(
            Utterance(str(number), labels(rng.choice(["aa", "iy"]), phones, mood), features)
        )
    data = TrainingData(utterances, QUESTIONS, FeatureSpec(16000, order=2))
    return data, np.full((len(data.answers), 2), 10)


@pytest.mark.parametrize(
    ("phones", "mood", "spectrum", "log_f0"),
    [(2, "statement", 1, 0.01), (4, "question", 1, 0.09), (30, "statement", 4, 0.01)],
)
def test_sentence_gets_the_spread_of_those_like_it(corpus, phones, mood, spectrum, log_f0):
    stored = ContextGv.from_arrays(fit_context_gv(*corpus).to_arrays())
    pdfs = stored.pdfs(Contexts(labels("aa", phones, mood), QUESTIONS))
    np.testing.assert_allclose(pdfs["spectrum"].mean, spectrum, rtol=0.1)
    np.testing.assert_allclose(pdfs["log_f0"].mean, log_f0, rtol=0.1)


def test_only_questions_about_the_whole_sentence_are_asked(corpus):
    assert fit_context_gv(*corpus).questions.questions.tolist() == [1]


def test_single_sentence_gives_one_usable_leaf(corpus):
    data, alignments = corpus
    one = replace(data, utterances=data.utterances[:1])
    pdfs = fit_context_gv(one, alignments[:5]).trees["spectrum"].pdfs
    assert pdfs.shape == (1, 2, 3)
    assert (pdfs > 0).all()
