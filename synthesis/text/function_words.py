"""The closed word classes, and the weak forms that they take inside a phrase."""

from synthesis.text.lexicon import Pronunciation
from synthesis.text.sentence import CONTENT

# Festival's guessed parts of speech, and `prn` for the pronouns that it counts as content.
_CLASSES = {
    "in": """of for in on that with by at from as if against about before because under after over
        into while without through between among until per than upon onto since unless although
        though toward towards within during across""",
    "to": "to",
    "det": "the a an some this each another those every any these",
    "md": "will may would can could should must ought might shall",
    "cc": "and but or nor",
    "wp": "who what where how when why which whom whose what's who's where's how's",
    "pps": "her his their its our my your",
    "aux": "is am are was were has have had be been do does did",
    "prn": """i you he she it we they me him us them there i'm i've i'll i'd you're you've you'll
        you'd he's he'll he'd she's she'll she'd it's it'll we're we've we'll we'd they're they've
        they'll they'd there's that's""",
}
WORD_CLASSES = (CONTENT, *_CLASSES)
_CLASS_OF = {word: name for name, words in _CLASSES.items() for word in words.split()}

# Before a consonant, before a vowel, and at the end of a phrase.
_FORMS = {
    "a": ("ax0", "ax0", "ey1"),
    "an": ("ax0 n", "ax0 n", "ae1 n"),
    "the": ("dh ax0", "dh iy0", "dh ax1"),
    "to": ("t ax0", "t uw0", "t uw1"),
    "into": ("ih1 n t ax0", "ih1 n t uw0", "ih1 n t uw0"),
    "of": ("ax0 v", "ax0 v", "ah1 v"),
    "was": ("w ax0 z", "w ax0 z", "w ah1 z"),
    "were": ("w er0", "w er0", "w er1"),
    "her": ("hh er0", "hh er0", "hh er1"),
    "for": ("f ao0 r", "f ao0 r", "f ao1 r"),
    "or": ("ao0 r", "ao0 r", "ao1 r"),
    "are": ("aa0 r", "aa0 r", "aa1 r"),
    "our": ("aa0 r", "aa0 r", "aw1 er0"),
    "from": ("f r ah0 m", "f r ah0 m", "f r ah1 m"),
    "than": ("dh ax0 n", "dh ax0 n", "dh ae1 n"),
}
# These keep their stress inside a phrase.
_STRONG = frozenset(
    {"this", "these", "those", "each", "some", "might", "ought", "may", "while", "since"}
    | {"through", "though", "do", "does", "did", "nor"}
)


def word_class(token: str) -> str:
    return _CLASS_OF.get(token, CONTENT)


def in_context(token: str, usual: Pronunciation, following: Pronunciation) -> Pronunciation:
    """How a function word sounds before the next word of its phrase, or at its end if none."""
    if token in _FORMS:
        form = 2 if not following else following[0][-1].isdigit()
        return tuple(_FORMS[token][form].split())
    one_syllable = sum(phone[-1].isdigit() for phone in usual) == 1
    if not one_syllable or token in _STRONG or word_class(token) == "wp":
        return usual
    stress = "0" if following else "1"
    return tuple(phone[:-1] + stress if phone[-1].isdigit() else phone for phone in usual)
