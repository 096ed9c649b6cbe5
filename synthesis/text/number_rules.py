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


@NUMBER_RULES.add(
    "[$£€¥]", rf"(.) ?({_NUMBER})(?: ?((?:m|b|tr)illion|thousand)\b|((?i:bn|tn|[kmb]))\b)?"
)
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


@NUMBER_RULES.add(r"\d", r"([12]\d{3})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])(?!\d)")
def _iso_date(match: Match) -> str:
    return _date(*match.groups())


@NUMBER_RULES.add(r"\d", rf"(1[0-2]|0?[1-9])/{_DAY}/(\d{{4}}|\d\d)(?!\d)")
def _month_first_date(match: Match) -> str:
    return _date(match[3], match[1], match[2])


@NUMBER_RULES.add(r"\d", rf"{_DAY}[/.](1[0-2]|0?[1-9])[/.](\d{{4}})(?!\d)")
def _day_first_date(match: Match) -> str:
    return _date(match[3], match[2], match[1])


@NUMBER_RULES.add("[JFMASOND]", rf"({_MONTH})(?:(?<!\w{{5}})(?<!May)\.)? {_DAY}{END}(?![:.,]\d)")
def _month_and_day(match: Match) -> str:
    return f"{short.SHORT_MONTHS[match[1][:3].lower()]} {numbers.ordinal(int(match[2]))}"


@NUMBER_RULES.add(r"\d", rf"{_DAY} ({_MONTH})\b(?:\.(?= \d))?")
def _day_and_month(match: Match) -> str:
    article = "" if text_before(match).lower().endswith("the ") else "the"
    month = short.SHORT_MONTHS[match[2][:3].lower()]
    return f"{article} {numbers.ordinal(int(match[1]))} of {month}"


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
    r"[\d(]", r"(?:(?:1-)?\d{3}[-.]\d{3}[-.]|\(\d{3}\) ?\d{3}-|\d{3}-(?!\d\d00))\d{4}(?!\d)"
)
def _telephone(match: Match) -> str:
    return " , ".join(map(numbers.digits, re.findall(r"\d+", match[0])))


@NUMBER_RULES.add(r"\d", rf"(\d{{1,3}}(?:,\d{{3}}){{1,3}}|\d{{1,12}})(?i:st|nd|rd|th){END}")
def _ordinal(match: Match) -> str:
    return numbers.ordinal(int(match[1].replace(",", "")))


@NUMBER_RULES.add(r"\d", rf"(\d{{1,3}}0)'?s{END}")
def _decade(match: Match) -> str:
    return numbers.plural(numbers.year(int(match[1])))


@NUMBER_RULES.add(r"\d", r"(?:(\d{1,3}) {1,2})?(\d{1,2})/(100|[2-9]|[1-9]\d)(?![\d/])")
def _fraction(match: Match) -> str:
    whole = f"{numbers.cardinal(int(match[1]))} and " if match[1] else ""
    top, bottom = int(match[2]), int(match[3])
    if top >= bottom:  # 24/7, 50/50
        return f"{whole}{numbers.cardinal(top)} {numbers.cardinal(bottom)}"
    part = numbers.fraction(top, bottom)
    return whole + (re.sub("^one (?=[hqtf])", "a ", part) if whole else part)


@NUMBER_RULES.add(r"[\d.]", rf"({_NUMBER}) ?({_UNIT})(?![A-Za-z\d'])(?:\.(?= [a-z]))?")
def _measure(match: Match) -> str:
    # "a 5 km walk"
    one = match[1] == "1" or text_before(match).lower().split()[-1:] in (["a"], ["an"])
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


@NUMBER_RULES.add("-", r"(?<=\d)-(?=[$£€]?\d)")
def _range(match: Match) -> str:
    chained = re.search(r"-\d+$", text_before(match)) or re.match(r"\d+-\d", text_after(match))
    return "," if chained else "to"


@NUMBER_RULES.add("-", r"(?<![^\s(=])-(?=[$£€.]?\d)")
def _minus(match: Match) -> str:
    return "minus"


@NUMBER_RULES.add("#", r"#(?=\d)")
def _number_sign(match: Match) -> str:
    return "number"
