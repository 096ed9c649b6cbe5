"""Rules for reading money, dates, times, measures and other numbers."""

import re

from synthesis.text import abbreviations as short
from synthesis.text import numbers
from synthesis.text.rules import END, STARTERS, Match, Rules, closing_stop, text_after, text_before

NUMBER_RULES = Rules()

_NUMBER = r"(?:\d{1,3}(?:,\d{3}(?!\d)){1,9}|\d++)(?:\.\d++)*+|(?<![\w.])\.\d++"
_MONTH = "|".join(name.title() for name in (*short.MONTHS, *short.SHORT_MONTHS))
_DAY = r"(3[01]|[12]\d|0?[1-9])(?:st|nd|rd|th)?"
_UNIT = "|".join(map(re.escape, sorted(short.UNITS, key=len, reverse=True)))
_CURRENCY = f"[{''.join(short.CURRENCIES)}]"
_AMOUNT = rf"({_NUMBER})(?: ?((?:m|b|tr)illion|thousand)\b|((?i:bn|tn|[kmb]))\b)?"


def _describes(match: Match) -> bool:
    """Whether a measure stands before its noun, and so is singular: "a 5 km walk"."""
    return bool(re.search(r"(?i)(?<!\S)an?\s+$", text_before(match)))


def _amount(number: str, scale: str | None, short_scale: str | None) -> str:
    spoken_scale = scale or short.SCALES.get((short_scale or "").lower(), "")
    return f"{numbers.decimal(number)} {spoken_scale}".strip()


@NUMBER_RULES.add(_CURRENCY, rf"(.) ?{_AMOUNT}-{_AMOUNT}(?!%)")
def _money_range(match: Match) -> str:
    unit = short.counted(short.CURRENCIES[match[1]][0], _describes(match))
    return f"{_amount(*match.group(2, 3, 4))} to {_amount(*match.group(5, 6, 7))} {unit}"


@NUMBER_RULES.add(_CURRENCY, rf"(.) ?{_AMOUNT}")
def _money(match: Match) -> str:
    (main, minor), amount = short.CURRENCIES[match[1]], _amount(*match.group(2, 3, 4))
    whole, _, cents = match[2].partition(".")
    if match[3] or match[4] or len(cents) != 2:
        return f"{amount} {short.counted(main, amount == 'one' or _describes(match))}"
    parts = [
        f"{numbers.decimal(count)} {short.counted(unit, count == '1')}"
        for count, unit in ((whole.lstrip("0,"), main), (cents.lstrip("0."), minor))
        if count
    ]
    return " and ".join(parts) or f"zero {short.counted(main, False)}"


def _date(year: str, month: str, day: str) -> str:
    spoken_year = numbers.year(int(year)) if len(year) == 4 else numbers.pair(int(year))
    return f"{short.MONTHS[int(month) - 1]} {numbers.ordinal(int(day))} {spoken_year}"


@NUMBER_RULES.add(r"\d", r"([12]\d{3})[-/](0[1-9]|1[0-2])[-/](0[1-9]|[12]\d|3[01])(?!\d)")
def _iso_date(match: Match) -> str:
    return _date(*match.groups())


@NUMBER_RULES.add(r"\d", rf"(1[0-2]|0?[1-9])/{_DAY}/(\d{{4}}|\d\d)(?!\d)")
def _month_first_date(match: Match) -> str:
    return _date(match[3], match[1], match[2])


@NUMBER_RULES.add(r"\d", rf"{_DAY}[/.](1[0-2]|0?[1-9])[/.](\d{{4}})(?!\d)")
def _day_first_date(match: Match) -> str:
    return _date(match[3], match[2], match[1])


def _days(first: str, last: str | None, article: str = "") -> str:
    spoken = numbers.ordinal(int(first))
    return f"{spoken} to {article} {numbers.ordinal(int(last))}" if last else spoken


@NUMBER_RULES.add(
    "[JFMASOND]", rf"({_MONTH})(?:(?<!\w{{5}})(?<!May)\.)? {_DAY}(?:-{_DAY})?{END}(?![:.,]\d)"
)
def _month_and_day(match: Match) -> str:
    return f"{short.SHORT_MONTHS[match[1][:3].lower()]} {_days(match[2], match[3])}"


@NUMBER_RULES.add("[JFMASOND]", rf"({_MONTH})(?:(?<!\w{{5}})(?<!May)\.)?(?= [12]\d{{3}}{END})")
def _month_before_year(match: Match) -> str:
    return short.SHORT_MONTHS[match[1][:3].lower()]


@NUMBER_RULES.add(r"\d", rf"{_DAY}(?:-{_DAY})? ({_MONTH})\b(?:\.(?= \d))?")
def _day_and_month(match: Match) -> str:
    article = "" if text_before(match).lower().endswith("the ") else "the"
    month = short.SHORT_MONTHS[match[3][:3].lower()]
    return f"{article} {_days(match[1], match[2], 'the')} of {month}"


@NUMBER_RULES.add(r"\d", rf"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d))? ?([AaPp])(?:\. ?[Mm]\.?|[Mm]){END}")
def _twelve_hour_time(match: Match) -> str:
    minutes = numbers.pair(int(match[2])) if int(match[2] or 0) else ""
    hour = numbers.cardinal(int(match[1]))
    return f"{hour} {minutes} {match[3].upper()} M{closing_stop(match, STARTERS)}"


@NUMBER_RULES.add(r"\d", r"(2[0-4]|[01]?\d):([0-5]\d)(?::([0-5]\d))?(?!\d)")
def _time(match: Match) -> str:
    hour, minutes, seconds = (int(part or 0) for part in match.groups())
    sharp = "o'clock" if 1 <= hour <= 12 else "hundred"
    spoken = f"{numbers.cardinal(hour)} {numbers.pair(minutes) if minutes else sharp}"
    unit = short.counted("second~", seconds == 1)
    return f"{spoken} and {numbers.cardinal(seconds)} {unit}" if seconds else spoken


@NUMBER_RULES.add(
    r"[\d(]",
    r"(?:(?:1[- ])?\d{3}[-. ]\d{3}[-. ]|\(\d{3}\) ?\d{3}[- ]"
    rf"|(?!\d\d0-[1-9]\d\d0)\d{{3}}-(?!\d\d00))\d{{4}}(?!\d| ?(?:{_UNIT}){END})",
)
def _telephone(match: Match) -> str:
    return " , ".join(map(numbers.digits, re.findall(r"\d+", match[0])))


@NUMBER_RULES.add(r"\d", rf"(\d{{1,3}}(?:,\d{{3}}){{1,3}}|\d{{1,12}})(?i:st|nd|rd|th){END}")
def _ordinal(match: Match) -> str:
    return numbers.ordinal(int(match[1].replace(",", "")))


@NUMBER_RULES.add(r"\d", rf"(\d{{1,3}}0)'?s{END}")
def _decade(match: Match) -> str:
    return numbers.plural(numbers.year(int(match[1])).removeprefix("one "))


@NUMBER_RULES.add(r"\d", r"([1-8])' ?(1[01]|\d)(?:\"|'')")
def _height(match: Match) -> str:
    return f"{numbers.cardinal(int(match[1]))} foot {numbers.cardinal(int(match[2]))}"


@NUMBER_RULES.add(r"\d", rf"(\d++(?:\.\d++)?)[eE]([-+]?)(\d{{1,3}}){END}")
def _scientific(match: Match) -> str:
    sign, power = "minus" if match[2] == "-" else "", numbers.cardinal(int(match[3]))
    return f"{numbers.decimal(match[1])} times ten to the power {sign} {power}"


@NUMBER_RULES.add(r"\d", rf"(\d{{1,5}}) ?x ?(?=\d++(?:x|{END}))")
def _dimension(match: Match) -> str:
    return f"{numbers.decimal(match[1])} by"


@NUMBER_RULES.add(
    r"\d", r"(?:(\d{1,3}) {1,2})?(\d{1,2})/(100|[2-9]|[1-9]\d)(?![\d/])(?:(?:rd|th)s?\b)?"
)
def _fraction(match: Match) -> str:
    whole = f"{numbers.cardinal(int(match[1]))} and " if match[1] else ""
    top, bottom = int(match[2]), int(match[3])
    if top >= bottom:  # 24/7, 50/50
        return f"{whole}{numbers.cardinal(top)} {numbers.cardinal(bottom)}"
    part = numbers.fraction(top, bottom)
    return whole + (re.sub("^one (?=[hqtf])", "a ", part) if whole else part)


@NUMBER_RULES.add(r"[\d.]", rf"({_NUMBER}) ?({_UNIT})(?![A-Za-z\d'])(?:\.(?= [a-z]))?")
def _measure(match: Match) -> str:
    one = match[1] == "1" or _describes(match)
    return f"{numbers.decimal(match[1])} {short.counted(short.UNITS[match[2]], one)}"


@NUMBER_RULES.add(r"[\d.]", rf"({_NUMBER})('s\b)?")
def _number(match: Match) -> str:
    written, ending = match[1], match[2] or ""
    if re.fullmatch(r"(?!1000|1024)1\d{3}|20\d\d", written):
        counts = re.match(r" (?:people|men|women|feet|[a-z]{2,}[^\Wsuai]s)\b", text_after(match))
        if not counts or re.search(r"(?i)\b(?:in|since|the|by|until) $", text_before(match)):
            return numbers.year(int(written)) + ending
    if re.fullmatch(r"\d{8,}", written) and not written.endswith("000"):
        return numbers.digits(written) + ending
    return numbers.decimal(written) + ending


@NUMBER_RULES.add("-", rf"(?:(?<=[\d%])|(?<=\d[ap]m|\d0s)|(?<=\d [ap]m))-(?={_CURRENCY}?\d)")
def _range(match: Match) -> str:
    chained = re.search(r"-\d+$", text_before(match)) or re.match(r"\d+-\d", text_after(match))
    return "," if chained else "to"


@NUMBER_RULES.add("-", rf"(?:(?<=[\d%] )|(?<=[\d ][ap]m ))-(?= {_CURRENCY}?(\d{{1,12}}))")
def _spaced_range(match: Match) -> str:
    """A spaced dash is a range between times or rising numbers, and otherwise a pause."""
    start = re.search(r"(\d+)(?:[.,]\d+)*%? $|(:\d\d|m) $", text_before(match))
    return "to" if start and (start[2] or int(start[1]) < int(match[1])) else ","


@NUMBER_RULES.add(":", r"(?<=\d):(?=\d)")
def _ratio(match: Match) -> str:
    return "to"


@NUMBER_RULES.add("/", rf"/(?=({'|'.join(short.RATES)})\b)")
def _rate(match: Match) -> str:
    return "per" if re.search(r"\d ?[A-Za-z%]*$", text_before(match)) else ""


@NUMBER_RULES.add(
    "[<>*^~]",
    r"(?:(?<=\w)|(?<=\w ))[<>]=?(?= ?-?\.?\d)|(?<=\d)\*(?=\d)|(?<=\d )\*(?= \d)"
    rf"|(?<=[\w)])\^(?=-?\d)|(?<!\w)[<>~](?={_CURRENCY}?\d)",
)
def _operator(match: Match) -> str:
    return short.OPERATORS[match[0]]


@NUMBER_RULES.add("-", rf"(?<![^\s(=<>^])-(?=(?:{_CURRENCY}|\.)?\d)")
def _minus(match: Match) -> str:
    return "minus"


@NUMBER_RULES.add("#", r"#(?=\d)")
def _number_sign(match: Match) -> str:
    return "number"
