"""Syllables by maximal onset."""

from functools import lru_cache

from synthesis.text.lexicon import Pronunciation
from synthesis.text.sentence import Syllable

_CLUSTERS = """
p l, b l, k l, g l, f l, s l, p r, b r, t r, d r, k r, g r, f r, th r, sh r, t w, d w, k w, g w,
s w, th w, p y, b y, k y, g y, f y, v y, m y, hh y, s p, s t, s k, s m, s n, s p l, s p r, s t r,
s k r, s k w, s k y, s p y
"""
_ONSETS = frozenset(tuple(cluster.split()) for cluster in _CLUSTERS.split(","))
_CHECKED_VOWELS = frozenset({"ae", "ah", "eh", "ih", "uh"})


@lru_cache(maxsize=20_000)
def syllabify(pronunciation: Pronunciation) -> tuple[Syllable, ...]:
    """One syllable a vowel. Of several primary stresses, the last stays primary."""
    nuclei = [i for i, phone in enumerate(pronunciation) if phone[-1].isdigit()]
    phones = tuple(phone.rstrip("012") for phone in pronunciation)
    stresses = [int(pronunciation[i][-1]) for i in nuclei]
    for index, stress in enumerate(stresses):
        if stress == 1 and 1 in stresses[index + 1 :]:
            stresses[index] = 2
    starts = [0]
    for left, right, stress in zip(nuclei, nuclei[1:], stresses, strict=False):
        closed = stress > 0 and phones[left] in _CHECKED_VOWELS
        starts.append(right - _onset_length(phones[left + 1 : right], closed))
    ends = [*starts[1:], len(phones)]
    return tuple(
        Syllable(phones[start:end], phones[nucleus], stress)
        for start, end, nucleus, stress in zip(starts, ends, nuclei, stresses, strict=True)
    )


def _onset_length(consonants: tuple[str, ...], closed: bool) -> int:
    """A stressed short vowel before keeps the s of a cluster: "sis.ter", but "a.stray"."""
    for length in (3, 2):
        onset = consonants[-length:]
        keeps_s = closed and onset == consonants and onset[:1] == ("s",)
        if len(onset) == length and onset in _ONSETS and not keeps_s:
            return length
    return int(bool(consonants) and consonants[-1] != "ng")
