"""What the front end knows about a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

CONTENT = "content"


@dataclass(frozen=True, slots=True)
class Syllable:
    """`stress` is 0 for none, 1 for primary and 2 for secondary."""

    phones: tuple[str, ...]
    vowel: str
    stress: int


@dataclass(frozen=True, slots=True)
class Word:
    """A spoken word.

    `word_class` is Festival's guessed part of speech. `punctuation` is the mark after the word
    that ends a phrase: one of , . ? ! or none. `accented` puts a pitch accent on the syllable
    with primary stress.
    """

    text: str
    syllables: tuple[Syllable, ...]
    word_class: str = CONTENT
    accented: bool = True
    punctuation: str = ""
    pause_after: bool = False

    @property
    def phones(self) -> tuple[str, ...]:
        return tuple(phone for syllable in self.syllables for phone in syllable.phones)


@dataclass(frozen=True, slots=True)
class Phrase:
    """Words under one intonation contour, and the ToBI tone that ends it."""

    words: tuple[Word, ...]
    tone: str


@dataclass(frozen=True, slots=True)
class Sentence:
    """One utterance. Silence always surrounds it, so its last word has no `pause_after`."""

    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        return " ".join(word.text + word.punctuation for word in self.words)

    def with_pauses(self, pauses: Sequence[bool]) -> "Sentence":
        """The same words with a pause after just those flagged. The last flag is ignored."""
        flags = [*pauses[: len(self.words) - 1], False]
        pairs = zip(self.words, flags, strict=True)
        return Sentence(tuple(replace(word, pause_after=bool(flag)) for word, flag in pairs))

    def phrases(self) -> list[Phrase]:
        """A phrase ends at each pause, and at punctuation even if the speaker runs on."""
        phrases = []
        start = 0
        for end, word in enumerate(self.words, 1):
            last = end == len(self.words)
            if last or word.pause_after or word.punctuation:
                words = self.words[start:end]
                phrases.append(Phrase(words, _end_tone(words, last)))
                start = end
        return phrases


def _end_tone(words: Sequence[Word], last: bool) -> str:
    """Statements and wh-questions fall, other questions rise, and unfinished phrases hold."""
    mark = words[-1].punctuation
    if mark == "?":
        return "L-L%" if any(word.word_class == "wp" for word in words[:2]) else "H-H%"
    return "L-L%" if last or mark in (".", "!") else "L-H%"
