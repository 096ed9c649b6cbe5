"""From written text to the words that a reader would say.

Each rule is a pattern and a function that gives the spoken form as a string: lower-case words,
capitals for the names of letters, and the marks , . ? ! where a phrase ends. At each place in the
text the first rule that matches wins.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache

from synthesis.text import abbreviations as short
from synthesis.text import lexicon, numbers
from synthesis.text.characters import fold

MARKS = (",", ".", "?", "!")

Match = re.Match[str]
Reader = Callable[[Match], str]
_RULES: list[tuple[str, str, Reader]] = []

_NUMBER = r"(?:\d{1,3}(?:,\d{3}(?!\d)){1,9}|\d++)(?:\.\d++)*+|(?<![\w.])\.\d++"
_END = r"(?![A-Za-z\d])"
_MONTH = "|".join(name.title() for name in (*short.MONTHS, *short.SHORT_MONTHS))
_DAY = r"(3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th)?"
_UNIT = "|".join(map(re.escape, sorted(short.UNITS, key=len, reverse=True)))
_PREFIXES = ("co", "re", "pre", "de", "e", "non", "un", "anti", "semi", "to", "mis", "bi")
_STARTERS = "The|A|An|It|He|She|We|They|I|You|This|That|There|Then|But|And|In|If|So|What|My|His"


def tokens(text: str) -> Iterator[str]:
    """Lower-case words, capitals for spelt letters, and `MARKS`, lazily."""
    return _read(fold(text))


def spoken_words(text: str) -> list[str]:
    """The words alone, in lower case."""
    return [token.lower() for token in tokens(text) if token not in MARKS]


def _read(text: str) -> Iterator[str]:
    position = 0
    while position < len(text):
        for pattern, reader in _rules_for(text[position]):
            if match := pattern.match(text, position):
                yield from reader(match).split()
                position = match.end()
                break
        else:
            position += 1


@cache
def _rules_for(character: str) -> list[tuple[re.Pattern[str], Reader]]:
    return [(re.compile(rule), read) for first, rule, read in _RULES if re.match(first, character)]


def _rule(first: str, pattern: str) -> Callable[[Reader], Reader]:
    """Add a rule. `first` matches the characters that it can start with."""

    def add(reader: Reader) -> Reader:
        _RULES.append((first, pattern, reader))
        return reader

    return add


def _before(match: Match) -> str:
    return match.string[max(match.start() - 30, 0) : match.start()]


def _after(match: Match) -> str:
    return match.string[match.end() : match.end() + 30]


def _stop(match: Match, starters: str = "[A-Z][a-z]*") -> str:
    """A full stop, if the one that closes this abbreviation ends the sentence too."""
    ends = match[0].endswith(".") and re.match(rf"[\"')]*\s+[\"'(]*(?:{starters})\b", _after(match))
    return " ." if ends else ""


def _spelt(letters: str) -> str:
    return " ".join(letter for letter in letters.upper() if letter.isalpha())


@_rule(
    r"[A-Za-z\d]",
    r"(?:https?://|(?=www\.|[\w.+-]{1,64}@\w|[\w.-]{1,64}\.(?:com|org|net|edu|gov|io|uk)\b))"
    r"([\w.+@:/?=&%#~-]{0,300}\w)/?",
)
def _address(match: Match) -> str:
    parts = re.findall(r"[A-Za-z]+|\d+|.", match[1])
    return " ".join(
        short.ADDRESS_SYMBOLS.get(part)
        or (_spelt(part) if part in ("io", "edu", "uk", "www") else "")
        or (" ".join(_read(part)) if part.isalnum() else "")
        for part in parts
    )


@_rule("[$£€¥]", rf"(.) ?({_NUMBER})(?: ?((?:m|b|tr)illion|thousand)\b|((?i:bn|tn|[kmb]))\b)?")
def _money(match: Match) -> str:
    (main, minor), amount = short.CURRENCIES[match[1]], match[2]
    scale = match[3] or short.SCALES.get((match[4] or "").lower(), "")
    whole, _, cents = amount.partition(".")
    if scale or len(cents) != 2:
        return f"{numbers.decimal(amount)} {scale} {short.counted(main, amount + scale == '1')}"
    parts = [
        f"{numbers.decimal(count)} {short.counted(unit, count == '1')}"
        for count, unit in ((whole.lstrip("0,"), main), (cents.lstrip("0."), minor))
        if count
    ]
    return " and ".join(parts) or f"zero {short.counted(main, False)}"


def _date(year: str, month: str, day: str) -> str:
    spoken_year = numbers.year(int(year)) if len(year) == 4 else numbers.pair(int(year))
    return f"{short.MONTHS[int(month) - 1]} {numbers.ordinal(int(day))} {spoken_year}"


@_rule(r"\d", r"([12]\d{3})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])(?!\d)")
def _iso_date(match: Match) -> str:
    return _date(*match.groups())


@_rule(r"\d", rf"(1[0-2]|0?[1-9])/{_DAY}/(\d{{4}}|\d\d)(?!\d)")
def _month_first_date(match: Match) -> str:
    return _date(match[3], match[1], match[2])


@_rule(r"\d", rf"{_DAY}[/.](1[0-2]|0?[1-9])[/.](\d{{4}})(?!\d)")
def _day_first_date(match: Match) -> str:
    return _date(match[3], match[2], match[1])


@_rule("[JFMASOND]", rf"({_MONTH})(?:(?<!\w{{5}})(?<!May)\.)? {_DAY}{_END}(?![:.,]\d)")
def _month_and_day(match: Match) -> str:
    return f"{short.SHORT_MONTHS[match[1][:3].lower()]} {numbers.ordinal(int(match[2]))}"


@_rule(r"\d", rf"{_DAY} ({_MONTH})\b(?:\.(?= \d))?")
def _day_and_month(match: Match) -> str:
    article = "" if _before(match).lower().endswith("the ") else "the"
    month = short.SHORT_MONTHS[match[2][:3].lower()]
    return f"{article} {numbers.ordinal(int(match[1]))} of {month}"


@_rule(r"\d", rf"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d))? ?([AaPp])(?:\. ?[Mm]\.?|[Mm]){_END}")
def _twelve_hour_time(match: Match) -> str:
    minutes = numbers.pair(int(match[2])) if int(match[2] or 0) else ""
    hour = numbers.cardinal(int(match[1]))
    return f"{hour} {minutes} {match[3].upper()} M{_stop(match, _STARTERS)}"


@_rule(r"\d", r"(2[0-4]|[01]?\d):([0-5]\d)(?::([0-5]\d))?(?!\d)")
def _time(match: Match) -> str:
    hour, minutes, seconds = (int(part or 0) for part in match.groups())
    sharp = "o'clock" if 1 <= hour <= 12 else "hundred"
    spoken = f"{numbers.cardinal(hour)} {numbers.pair(minutes) if minutes else sharp}"
    unit = short.counted("second~", seconds == 1)
    return f"{spoken} and {numbers.cardinal(seconds)} {unit}" if seconds else spoken


@_rule(r"[\d(]", r"(?:(?:1-)?\d{3}[-.]\d{3}[-.]|\(\d{3}\) ?\d{3}-|\d{3}-(?!\d\d00))\d{4}(?!\d)")
def _telephone(match: Match) -> str:
    return " , ".join(map(numbers.digits, re.findall(r"\d+", match[0])))


@_rule(r"\d", rf"(\d{{1,3}}(?:,\d{{3}}){{1,3}}|\d{{1,12}})(?i:st|nd|rd|th){_END}")
def _ordinal(match: Match) -> str:
    return numbers.ordinal(int(match[1].replace(",", "")))


@_rule(r"\d", rf"(\d{{1,3}}0)'?s{_END}")
def _decade(match: Match) -> str:
    return numbers.plural(numbers.year(int(match[1])))


@_rule(r"\d", r"(?:(\d{1,3}) {1,2})?(\d{1,2})/(100|[2-9]|[1-9]\d)(?![\d/])")
def _fraction(match: Match) -> str:
    whole = f"{numbers.cardinal(int(match[1]))} and " if match[1] else ""
    top, bottom = int(match[2]), int(match[3])
    if top >= bottom:  # 24/7, 50/50
        return f"{whole}{numbers.cardinal(top)} {numbers.cardinal(bottom)}"
    part = numbers.fraction(top, bottom)
    return whole + (re.sub("^one (?=[hqtf])", "a ", part) if whole else part)


@_rule(r"[\d.]", rf"({_NUMBER}) ?({_UNIT})(?![A-Za-z\d'])(?:\.(?= [a-z]))?")
def _measure(match: Match) -> str:
    # "a 5 km walk"
    one = match[1] == "1" or _before(match).lower().split()[-1:] in (["a"], ["an"])
    return f"{numbers.decimal(match[1])} {short.counted(short.UNITS[match[2]], one)}"


@_rule(r"[\d.]", rf"({_NUMBER})('s\b)?")
def _number(match: Match) -> str:
    written, ending = match[1], match[2] or ""
    if re.fullmatch(r"(?!1000|1024)1\d{3}|20\d\d", written):
        counts = re.match(r" (?:people|men|women|feet|[a-z]{2,}[^\Wsuai]s)\b", _after(match))
        if not counts or re.search(r"(?i)\b(?:in|since|the|by|until) $", _before(match)):
            return numbers.year(int(written)) + ending
    if re.fullmatch(r"\d{8,}", written) and not written.endswith("000"):
        return numbers.digits(written) + ending
    return numbers.decimal(written) + ending


@_rule("-", r"(?<=\d)-(?=[$£€]?\d)")
def _range(match: Match) -> str:
    chained = re.search(r"-\d+$", _before(match)) or re.match(r"\d+-\d", _after(match))
    return "," if chained else "to"


@_rule("-", r"(?<![^\s(=])-(?=[$£€.]?\d)")
def _minus(match: Match) -> str:
    return "minus"


@_rule("#", r"#(?=\d)")
def _number_sign(match: Match) -> str:
    return "number"


@_rule("[A-Z]", rf"({'|'.join(short.TITLES)})\b(?!')\.?")
def _title(match: Match) -> str:
    title = match[1]
    named = re.match(rf" ?(?!(?:{_STARTERS})\b)[A-Z][A-Za-z.']", _after(match))
    follows_name = re.search(r"[\w,] (?:[A-Z][a-z]+|\d+\w\w) $", _before(match))
    if title in short.AFTER_NAMES and (follows_name or (title == "St" and not named)):
        return short.AFTER_NAMES[title] + _stop(match, _STARTERS)
    if named or title in ("Mr", "Mrs", "Ms", "Dr", "Prof"):
        return short.TITLES[title]
    return _word(title.lower()) + _stop(match)


@_rule("[A-Za-z]", rf"(?!no\. )((?i:{'|'.join(short.BEFORE_NUMBERS)}))\. ?(?=\d)")
def _numbered_thing(match: Match) -> str:
    return short.BEFORE_NUMBERS[match[1].lower()]


@_rule("[A-Za-z]", rf"((?i:{'|'.join(map(re.escape, short.LINKS))}))\b\.?")
def _link(match: Match) -> str:
    return short.LINKS[match[1].lower()]


@_rule("[A-Za-z]", rf"((?i:{'|'.join(short.PLAIN)}))\b(?!')\.?|({'|'.join(short.DOTTED)})\.")
def _abbreviation(match: Match) -> str:
    return (short.PLAIN[match[1].lower()] if match[1] else short.DOTTED[match[2]]) + _stop(match)


@_rule("[A-Za-z]", rf"(?:Ph\.? ?D|[A-Za-z](?:\.[A-Za-z]){{1,9}}){_END}\.?('s\b)?")
def _dotted_initials(match: Match) -> str:
    ending = match[1] or ""
    return _spelt(match[0].removesuffix(ending)) + ending + _stop(match, _STARTERS)


@_rule("[A-HJ-Z]", rf"([A-Z])\.(?= (?:[A-Z]\.|(?!(?:{_STARTERS})\b)[A-Z]))")
def _initial(match: Match) -> str:
    is_label = re.search(r"(?i)\b(?:plan|vitamin|option|group|system|part|type) $", _before(match))
    return f"{match[1]} ." if is_label else match[1]


@_rule("[IVXL]", rf"(?<=[a-z] )(?=[IVXL])L?X{{0,3}}(?:IX|IV|V?I{{0,3}}){_END}(?!')")
def _roman_numeral(match: Match) -> str:
    value, before = numbers.roman_value(match[0]), _before(match)
    counted = r"\b(?:Chapter|Part|War|Act|Book|Volume|Section|Phase|Type|Class|Title|Stage) $"
    if re.search(counted, before, re.IGNORECASE if len(match[0]) > 1 else 0):
        return numbers.cardinal(value)
    if len(match[0]) > 1 and value < 30:
        is_name = re.search(r"\b[A-Z][a-z]+ $", before)
        return f"the {numbers.ordinal(value)}" if is_name else numbers.cardinal(value)
    return "i" if match[0] == "I" else _spelt(match[0])


@_rule("[A-Za-z]", rf"((?i:{'|'.join(_PREFIXES)}))-([a-z]{{2,30}}){_END}")
def _prefixed_word(match: Match) -> str:
    joined = (match[1] + match[2]).lower()
    if lexicon.look_up(joined) and match[1].lower() != "re":
        return joined
    return f"{'ree' if match[1].lower() == 're' else match[1].lower()} {_word(match[2])}"


@_rule("[A-Za-z]", r"[A-Za-z]++(?:'[A-Za-z]++)*+")
def _letters(match: Match) -> str:
    word = match[0]
    if word.islower() and len(word) > 1:
        return _word(word)
    before, after = _before(match), _after(match)
    if word in ("a", "A"):
        is_label = word == "A" and re.search(r"[a-z] $", before) and not re.match(" [A-Z]", after)
        in_code = re.match(r"\d|-[A-Z]\b|&", after) or re.search(r"[\d&]$", before)
        return "A" if is_label or in_code else "a"
    shouted = (before + after).isupper()
    if (word in short.INITIALISMS and not shouted) or re.fullmatch("[B-DF-HJ-NP-TV-XZ]+", word):
        return _spelt(word)
    return _word(word)


def _word(word: str) -> str:
    """A run of letters as one word, as several (camelCase), or letter by letter."""
    if lexicon.look_up(word.lower()) and not re.fullmatch("[A-Z]{2,}s", word):
        return word.lower()
    if initials := re.fullmatch(r"([A-Z]{2,})('?s)?", word):
        stem, ending = initials[1], "'s" if initials[2] else ""
        is_word = lexicon.look_up(stem.lower()) or (len(stem) > 3 and _is_pronounceable(stem))
        return (
            stem.lower() if is_word and stem not in short.INITIALISMS else _spelt(stem)
        ) + ending
    parts = re.findall(r"(?:Ma?c)?[A-Z]?[a-z']+|[A-Z]+(?![a-z])", word)
    if len(parts) > 1 and "'" not in word:
        return " ".join(map(_word, parts))
    return word.lower() if re.search("(?i)[aeiouy]", word) else _spelt(word)


def _is_pronounceable(capitals: str) -> bool:
    onset = "(?:[^AEIOUY]?|[BCFGP][LR]|[DT]R|S[CKLMNPTW]R?|[CSTPW]H)"
    return bool(re.match(onset + "[AEIOUY]", capitals)) and not re.search("[^AEIOUY]{4}", capitals)


@_rule("[.?!]", r"[.?!]++")
def _full_stop(match: Match) -> str:
    mark, after = "?" if "?" in match[0] else match[0][0], _after(match)
    if match[0] == "." and re.match("[a-z]", after):
        return "dot"
    # "Why?" he asked. Well... maybe.
    runs_on = re.match(r"[\"')]+\s+[a-z]", after) or (
        ".." in match[0] and re.match(" ?[a-z]", after)
    )
    return "," if runs_on else mark


@_rule(r"\s", r"\s++")
def _space(match: Match) -> str:
    return "." if match[0].count("\n") > 1 else ""


@_rule(r"[-,;:()\[\]{}]", r"[,;:()\[\]{}]|--++|(?<=\s)-|-(?=\s)")
def _break(match: Match) -> str:
    return ","


@_rule(f"[{re.escape(''.join(short.SYMBOLS))}]", r"(.)\1{2,}|(.)")
def _symbol(match: Match) -> str:
    return short.SYMBOLS[match[2]] if match[2] else ","
