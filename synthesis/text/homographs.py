"""Choosing between words that are spelt alike, from the words around them."""

from collections.abc import Sequence

from synthesis.text import lexicon
from synthesis.text.function_words import word_class
from synthesis.text.lexicon import Pronunciation


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_BEFORE_VERB = _words("""
    to i you we they he she who please let's don't doesn't didn't won't can't cannot couldn't
    wouldn't shouldn't mustn't do does did i'll you'll he'll she'll we'll they'll i'd we'd they'd
""")
_ADVERBS = _words("not never always often also just then still already ever all usually really")
_OBJECTS = _words("the a an my your his her its our their me him us them it this these those")
_HAVE_OR_BE = _words("""
    have has had having i've you've we've they've haven't hasn't hadn't is are was were be been
    being isn't wasn't am i'm it's
""")
_DEGREE = _words("very so too quite more most as")
_PAST = _words("was were had did yesterday ago last said went came took sat")
# The lexicon gives these a second reading that is too rare to guess at.
_ONE_READING = _words("""
    apply supply nice won wicked crooked marked jagged ragged rugged dogged number real pace grave
    entrance concert concerts affect consist multiply ally allies document documents outside
    shower showers sewer sewers tier tiers drawer drawers prayer prayers taxes tales evenings
    houses mare coax lied skied stingy resent resign resigned hinder tarry template used
""")


def choose(tokens: Sequence[str], index: int) -> Pronunciation | None:
    """The reading of tokens[index], or None for the usual one. `tokens` is one phrase."""
    word = tokens[index]
    entries = lexicon.look_up(word)
    if len(entries) < 2:
        return None
    before = [token for token in tokens[max(index - 4, 0) : index] if token not in _ADVERBS]
    previous = before[-1] if before else ""
    following = tokens[index + 1] if index + 1 < len(tokens) else ""
    role = _role(before, following)
    if special := _special(word, before, following, role):
        return tuple(special.split())
    if word in _ONE_READING or word.endswith(("ing", "ed")):
        return None
    if word.endswith("s") and previous == "to" and not word.endswith(("ss", "us")):
        role = "NN"  # "to records"
    wanted = {"VB": ("VB",), "NN": ("NN", "JJ"), "JJ": ("JJ", "NN")}.get(role, ())
    if word == "minute" or (word == "invalid" and following):
        wanted = ()
    for tag in wanted:
        for entry in entries:
            if entry.role == tag:
                return entry.pronunciation
    return None


def _role(before: Sequence[str], following: str) -> str:
    """VB, NN, JJ, or empty if the neighbours do not tell."""
    previous = before[-1] if before else ""
    kind = word_class(previous)
    if previous in _BEFORE_VERB or kind == "md":
        return "VB"
    if previous in _HAVE_OR_BE or previous in _DEGREE:
        return "JJ"
    if kind in ("det", "pps", "in") or previous.endswith("'s") or previous == "no":
        return "NN"
    if following in _OBJECTS:
        return "VB"
    if word_class(following) in ("aux", "md") or following == "of":
        return "NN"
    # "the old record", but "the students record"
    if len(before) > 1 and word_class(before[-2]) in ("det", "pps"):
        return "VB" if previous.endswith("s") and not previous.endswith(("ss", "us")) else "NN"
    return ""


def _special(word: str, before: Sequence[str], following: str, role: str) -> str:
    """Words whose readings do not simply follow noun and verb."""
    previous = before[-1] if before else ""
    match word:
        case "read" | "reread" | "misread":
            asked = any(word_class(w) == "md" or w in ("do", "does", "did") for w in before[-2:])
            past = previous in ("he", "she", "it") or not _PAST.isdisjoint(before)
            perfect = not _HAVE_OR_BE.isdisjoint(before[-2:]) and previous != "to"
            vowel = "eh1" if perfect or (past and not asked and previous != "to") else "iy1"
            return {"read": "", "reread": "r iy0 ", "misread": "m ih0 s "}[word] + f"r {vowel} d"
        case "lead":
            metal = previous == "of" or following in _words("pipe pipes paint poisoning pencil")
            return "l eh1 d" if metal else "l iy1 d"
        case "live":
            broadcast = following in _words("music show concert broadcast performance stream")
            return "l ay1 v" if role in ("NN", "JJ") or broadcast else "l ih1 v"
        case "lives":
            verb = role == "VB" or (role != "NN" and word_class(following) in ("in", "prn"))
            at_home = following in _words("in on at near with alone here there next")
            owned = word_class(previous) in ("pps", "det")
            return "l ih1 v z" if (verb or at_home) and not owned else "l ay1 v z"
        case "used":
            habit = following == "to" and previous not in ("be", "is", "been", "being")
            return "y uw1 s t" if habit else ""
        case "wound":
            wrapped = following in _OBJECTS or following in _words("up down around round through")
            return "w aw1 n d" if wrapped and role != "NN" else "w uw1 n d"
        case "tear" | "tears":
            torn = role == "VB" and (word == "tear" or previous != "to")
            rip = torn or following in _words("up off apart open") or "wear" in before
            return ("t eh1 r" if rip else "t ih1 r") + word[4:].replace("s", " z")
        case "bow" | "bows":
            bent = role == "VB" or following in ("down", "to", "of")
            return ("b aw1" if bent else "b ow1") + word[3:].replace("s", " z")
        case "dove":
            return "d ow1 v" if role == "VB" or following in ("into", "off", "down") else ""
        case "close":
            ending = previous in ("the", "a") and following in ("", "of")
            return "k l ow1 z" if ending else "k l ow1 s" if following == "to" else ""
    return ""
