"""Semantically unpredictable sentences, for tests of intelligibility.

Short, common words fill five grammatical frames, so that
meaning gives a listener no help. No word comes again until its whole class has been used, and no
two words of the vocabulary sound alike.
"""

import random
from collections.abc import Iterator, Sequence

from synthesis.errors import InputError

MAX_SENTENCES = 10_000

_FRAMES = (
    "The {noun} {went} {preposition} the {adjective} {noun}.",
    "The {adjective} {noun} {took} the {noun}.",
    "{take} the {noun} {conjunction} the {noun}.",
    "{question} does the {noun} {take} the {adjective} {noun}?",
    "The {noun} {took} the {noun} that {went}.",
)
_WORDS = {
    "noun": """
        arm bag bank barn bath bed bell belt bench bird boat bone book box boy branch brick bridge
        bus cake camp cap car card cat chain chair cheese child chin church class cliff clock cloud
        club coast coat corn cow crowd cup desk dish dog door dream duck dust ear egg face farm
        fence field film fish flag floor fog food foot fork fox friend frog fruit game gift girl
        glass glove goat grass hand hat head hill home horn ice inch joke judge king knee knife
        lake lamp law leaf leg lip lunch map milk month moon mouse mud neck nest noise nurse oil
        page park path pen pig pipe plant plate pond pool pot queen rat rice ring rock roof room
        rope salt sand school sheep sheet shelf ship shirt shop skin sky snake snow sock song soup
        spoon stage star stone storm street thumb tongue tooth town toy train tree truck voice wall
        wife wing wolf wool yard year
    """,
    "adjective": """
        bad big black blind bright broad brown calm cheap clean clear cold cool damp dark deaf deep
        dry dull false fast fat fierce firm flat free fresh full glad good green hard harsh hot huge
        kind large late long loose loud mild neat nice odd old pink proud pure quick rare raw rich
        ripe round sad safe sharp short shy sick slow small smart smooth soft sour steep stiff
        strange strict strong tall thick thin tight tough true vast warm wet wide wild wise young
    """,
    "take": """
        bend bite blame bring build burn catch chase choose cook count cut draw drink drop earn
        feed fetch fill find fix fold grab hang hate help hide hit hold hunt join keep kick kiss
        leave lend lift lose love mix move paint pay pick pull push reach save send serve shake
        share solve spend teach thank throw touch trust wash watch wipe
    """,
    "took": """
        asked baked beat bought broke brushed called caught checked chose claimed crossed crushed
        drank drew drove dug fed felt found gave got held hid hugged kept left liked locked lost met
        named owned picked placed pressed proved raised robbed saw sent shook sold spent
        stole struck taught tied told took tore tried warned
    """,
    "went": """
        barked came climbed coughed crashed crawled crept cried danced fell flew glowed grew hopped
        jumped knelt laughed leaned looked marched paused ran rushed sang sank sat screamed shone
        slept slid slipped smiled sneezed spoke stayed stood swam talked turned walked went wept
    """,
    "preposition": "at by from in near on past through with",
    "conjunction": "and or",
    "question": "how when where why",
}
VOCABULARY = {name: tuple(words.split()) for name, words in _WORDS.items()}


def unpredictable_sentences(count: int, seed: int = 0) -> list[str]:
    """Distinct sentences, with the frames in equal shares. A longer list extends a shorter one."""
    if not 0 <= count <= MAX_SENTENCES:
        raise InputError(f"Ask for between 0 and {MAX_SENTENCES:,} sentences, not {count:,}.")
    generator = random.Random(seed)
    decks = {name: _deal(words, generator) for name, words in VOCABULARY.items()}
    frames = _deal(_FRAMES, generator)
    found: dict[str, None] = {}
    while len(found) < count:
        first, *slots = next(frames).split("{")
        pairs = [slot.split("}") for slot in slots]
        words = [next(decks[name]) for name, _ in pairs]
        if len(set(words)) == len(words):
            text = first + "".join(
                word + rest for word, (_, rest) in zip(words, pairs, strict=True)
            )
            found[text[0].upper() + text[1:]] = None
    return list(found)


def _deal(items: Sequence[str], generator: random.Random) -> Iterator[str]:
    while True:
        # Of the generator's methods, only random() is the same in every version of Python.
        yield from sorted(items, key=lambda _: generator.random())
