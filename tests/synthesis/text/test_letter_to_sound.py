from itertools import islice

import pytest

from synthesis.text import letter_to_sound_training as training
from synthesis.text.letter_to_sound import LetterToSound, bundled_model
from tests import needs


@pytest.fixture(scope="module")
def parts():
    return training.split_lexicon()


def every(step, words):
    return dict(islice(words.items(), 0, None, step))


def test_bundled_model_gets_most_held_out_words_right(parts):
    seen, held_out = parts
    assert seen.keys().isdisjoint(held_out)
    assert training.accuracy(bundled_model(), every(20, held_out))[0] >= 0.55


def test_alignment_gives_letters_their_phones(parts):
    aligned = training.align(every(60, parts[0]) | {"fix": ("f", "ih1", "k", "s")})
    assert aligned["fix"] == [("f",), ("ih1",), ("k", "s")]


def test_training_learns_its_words_and_survives_saving(parts, tmp_path):
    needs.module("torch")
    words = every(400, parts[0])
    training.train(words, width=64, epochs=6).save(tmp_path / "model.npz")
    assert training.accuracy(LetterToSound.load(tmp_path / "model.npz"), every(5, words))[0] > 0.5
