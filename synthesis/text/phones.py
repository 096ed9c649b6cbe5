"""The English phone set (the US part of Festival's `radio`) as a table of features."""

SILENCE = "pau"
# Names of silence in the label files of other front ends.
SILENCES = frozenset({SILENCE, "sil", "sp", "h#", "brth", "ssil", "silb", "sile", "_", "#"})

_VOWEL_TABLE = """
aa  low   back     long
ae  low   front    short
ah  mid   central  short
ao  mid   back     long       rounded
aw  low   central  diphthong  ends_back
ax  mid   central  short      reduced
ay  low   central  diphthong  ends_front
eh  mid   front    short
er  mid   central  long       rhotic
ey  mid   front    diphthong  ends_front
ih  high  front    short      reduced
iy  high  front    long       ends_front
ow  mid   back     diphthong  ends_back   rounded
oy  mid   back     diphthong  ends_front  rounded
uh  high  back     short      rounded
uw  high  back     long       ends_back   rounded
"""
_CONSONANT_TABLE = """
b   voiced     obstruent  stop         labial   bilabial
ch  voiceless  obstruent  affricate    coronal  postalveolar  sibilant
d   voiced     obstruent  stop         coronal  alveolar
dh  voiced     obstruent  fricative    coronal  dental        weak
f   voiceless  obstruent  fricative    labial   labiodental   weak
g   voiced     obstruent  stop         dorsal   velar
hh  voiceless  obstruent  fricative    glottal                weak
jh  voiced     obstruent  affricate    coronal  postalveolar  sibilant
k   voiceless  obstruent  stop         dorsal   velar
l   voiced     sonorant   approximant  coronal  alveolar      liquid
m   voiced     sonorant   nasal        labial   bilabial
n   voiced     sonorant   nasal        coronal  alveolar
ng  voiced     sonorant   nasal        dorsal   velar
p   voiceless  obstruent  stop         labial   bilabial
r   voiced     sonorant   approximant  coronal  rhotic        liquid
s   voiceless  obstruent  fricative    coronal  alveolar      sibilant
sh  voiceless  obstruent  fricative    coronal  postalveolar  sibilant
t   voiceless  obstruent  stop         coronal  alveolar
th  voiceless  obstruent  fricative    coronal  dental        weak
v   voiced     obstruent  fricative    labial   labiodental   weak
w   voiced     sonorant   approximant  labial   glide         rounded  ends_back
y   voiced     sonorant   approximant  dorsal   glide         ends_front
z   voiced     obstruent  fricative    coronal  alveolar      sibilant
zh  voiced     obstruent  fricative    coronal  postalveolar  sibilant
"""


def _read(table: str, *common: str) -> dict[str, frozenset[str]]:
    rows = (line.split() for line in table.strip().splitlines())
    return {phone: frozenset((*features, *common)) for phone, *features in rows}


FEATURES = {
    **_read(_VOWEL_TABLE, "vowel", "voiced", "sonorant"),
    **_read(_CONSONANT_TABLE, "consonant"),
}


def phones_with(*features: str) -> frozenset[str]:
    """The phones that have all these features."""
    return frozenset(phone for phone, own in FEATURES.items() if own.issuperset(features))


VOWELS = phones_with("vowel")
