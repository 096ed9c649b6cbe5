"""Numbers and lists as they are written in a sentence."""

from collections.abc import Sequence

_MOST_LISTED = 6
_SMALLEST_P = 0.001


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """`a, b and c`. A long list ends with the number left over."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def p_value(p: float | None) -> str:
    if p is None:
        return "–"
    return f"< {_SMALLEST_P}" if p < _SMALLEST_P else f"{p:.3f}"


def decimal(value: float | None) -> str:
    return "–" if value is None else f"{value:z.2f}".replace("-", "−")
