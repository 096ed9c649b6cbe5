import re

import pytest

from synthesis.errors import InputError
from synthesis.text.english import analyse
from synthesis.text.labels import MAX_LABELS, centre_phone, full_context, parse_labels, read_labels
from synthesis.text.sentence import Sentence, Syllable, Word
from tests import needs


def sentence_of(labels):
    """The sentence that Festival's labels describe."""
    fields = r"@1_(\d+).*/B:(\d)-(\d)-\d+@\d+-(\d+).*\|(\w+)/C.*/E:(\w+)\+\d+@\d+\+(\d+)"
    phones, words, syllables = [*map(centre_phone, labels)], [], []
    for i, label in enumerate(labels):
        if match := re.search(fields, label):
            size, stress, accent, left, vowel, word_class, words_left = match.groups()
            level = int(stress) * (1 if accent == "1" else 2)
            syllables.append(Syllable(tuple(phones[i : i + int(size)]), vowel, level))
            if left == "1":
                words.append(Word("", tuple(syllables), word_class, pause_after=words_left == "1"))
                syllables = []
    return Sentence(tuple(words))


def test_labels_equal_festivals_for_the_same_words():
    compared = 0
    for path in sorted(needs.shared("hts/alice-labels").iterdir()):
        theirs = read_labels(path).labels
        ours = full_context(sentence_of(theirs))
        ignored = r"@\d+=\d+\|[^|]*/I:"  # Festival counts only major breaks, and guesses tones.
        # It may accent an unstressed syllable, which a Sentence cannot express.
        if any("/B:0-1" in label for label in theirs):
            ignored += r"|(?<=/[ABC]:\d.)\d|\$\d+-\d+|;\d+-\d+"
        if [*map(centre_phone, ours)] == [*map(centre_phone, theirs)]:
            assert [re.sub(ignored, "", x) for x in ours] == [
                re.sub(ignored, "", x) for x in theirs
            ]
            compared += 1
    assert compared >= 30


def test_pauses_follow_punctuation_until_they_are_given():
    sentence = analyse("Oh, I see.")
    assert " ".join(map(centre_phone, full_context(sentence))) == "pau ow pau ay s iy pau"
    moved = full_context(sentence.with_pauses([False, True, True]))
    assert " ".join(map(centre_phone, moved)) == "pau ow ay pau s iy pau"


def test_state_alignments_merge_into_phones():
    read = parse_labels(b"0 50000 a-b+c[2]\n50000 100000 a-b+c[3]\n100000 200000 a-b+c[2]\n", "f")
    assert read.labels == ["a-b+c", "a-b+c"]
    assert read.times == [(0, 0.01), (0.01, 0.02)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no labels"),
        (b"0 5 a\nb", "line 2: some labels have times"),
        (b"9 5 a", "backwards"),
        (b"two words", "expected a label"),
        (b"a" * 2001, "longer than 2,000"),
        (b"a\n" * (MAX_LABELS + 1), "more than 20,000"),
    ],
    ids=range(6),
)
def test_bad_files_are_named(data, message):
    with pytest.raises(InputError, match=message):
        parse_labels(data, "f")
