"""Matching thousands of HTS patterns against labels at once.

Labels are laid end to end as bytes, each between two `EDGE` bytes. A pattern that is anchored at
an end gets an `EDGE` there, so nearly every pattern becomes a search for a short string, and one
trie holds them all. As in HTS, `?` stands for one byte.
"""

import re
from collections.abc import Sequence

import numpy as np
from numba import njit

from synthesis.arrays import Bools, Floats, Ints
from synthesis.errors import InputError

EDGE = "\n"
MISSING = -1.0
_EDGE_BYTE, _ANY_BYTE = ord(EDGE), ord("?")
_MAX_TRIE_DEPTH = 64
_MAX_TRIE_NODES = 100_000
MAX_SLOW_PATTERNS = 5_000


def anchored(pattern: str) -> str:
    """What must occur in a label between its edges for the whole label to match the pattern."""
    start = "" if pattern.startswith("*") else EDGE
    end = "" if pattern.endswith("*") else EDGE
    return start + pattern.strip("*") + end


def pack(labels: Sequence[str]) -> tuple[Ints, Ints]:
    """The bytes of the labels, and the positions of the len(labels) + 1 edges."""
    text = np.frombuffer(EDGE.join(["", *labels, ""]).encode(errors="replace"), np.uint8)
    edges = np.flatnonzero(text == _EDGE_BYTE)
    if len(edges) != len(labels) + 1:
        raise ValueError("A label holds a line break.")
    return text, edges


class GlobMatcher:
    """Tells, for each group of patterns, whether any of them matches a label."""

    def __init__(self, groups: Sequence[Sequence[str]]) -> None:
        self._count = len(groups)
        owners: dict[str, list[int]] = {}
        for index, patterns in enumerate(groups):
            for pattern in patterns:
                owners.setdefault(pattern, []).append(index)
        self._slow: list[tuple[re.Pattern[bytes], list[int]]] = []
        children: dict[tuple[int, int], int] = {}
        ends: dict[int, list[int]] = {}
        for pattern, indices in owners.items():
            key = anchored(pattern).encode()
            too_large = len(key) > _MAX_TRIE_DEPTH or len(children) > _MAX_TRIE_NODES
            if b"*" in key or not key or too_large:
                if len(self._slow) == MAX_SLOW_PATTERNS:
                    raise InputError(
                        f"The questions have more than {MAX_SLOW_PATTERNS:,} patterns that are "
                        "very long or have a * inside."
                    )
                self._slow.append((_expression(key), indices))
                continue
            node = 0
            for byte in key:
                node = children.setdefault((node, byte), len(children) + 1)
            ends.setdefault(node, []).extend(indices)
        self._store(children, ends)

    def _store(self, children: dict[tuple[int, int], int], ends: dict[int, list[int]]) -> None:
        """Lay the trie out as arrays. Column 0 is for bytes in no pattern, column 1 for `?`."""
        parents, symbols = np.array(list(children), np.int64).reshape(-1, 2).T
        alphabet = np.setdiff1d(symbols, [_ANY_BYTE])
        self._columns = np.zeros(256, np.int64)
        self._columns[alphabet] = 2 + np.arange(len(alphabet))
        self._next = np.zeros((len(children) + 1, 2 + len(alphabet)), np.int32)
        columns = np.where(symbols == _ANY_BYTE, 1, self._columns[symbols])
        self._next[parents, columns] = 1 + np.arange(len(children))
        owners = [ends.get(node, ()) for node in range(len(self._next))]
        self._offsets = np.cumsum([0, *map(len, owners)])
        self._owners = np.array([index for group in owners for index in group], np.int32)

    def match(self, text: Ints, edges: Ints) -> Bools:
        """Shape (labels, groups), for packed labels."""
        found = np.zeros((len(edges) - 1, self._count), np.bool_)
        _walk(text, edges, self._columns, self._next, self._offsets, self._owners, found)
        data = text.tobytes() if self._slow else b""
        for expression, indices in self._slow:
            spans = zip(edges[:-1].tolist(), (edges[1:] + 1).tolist(), strict=True)
            rows = [row for row, span in enumerate(spans) if expression.match(data, *span)]
            found[np.ix_(rows, indices)] = True
        return found


def _expression(key: bytes) -> re.Pattern[bytes]:
    """Each piece between stars takes its first place and never gives it up, so time is bounded."""
    pieces = (b".".join(map(re.escape, piece.split(b"?"))) for piece in key.split(b"*") if piece)
    return re.compile(b"".join(b"(?>(?s:.*?)%s)" % piece for piece in pieces))


@njit(cache=True, nogil=True)
def _walk(
    text: Ints, edges: Ints, columns: Ints, next_: Ints, offsets: Ints, owners: Ints, found: Bools
) -> None:
    forks = np.empty((_MAX_TRIE_DEPTH + 1, 2), np.int64)  # Branches through `?` still to follow.
    for row in range(len(edges) - 1):
        stop = edges[row + 1] + 1
        for start in range(edges[row], stop):
            node, position, pending = 0, start, 0
            while True:
                for k in range(offsets[node], offsets[node + 1]):
                    found[row, owners[k]] = True
                child = 0
                if position < stop:
                    if next_[node, 1] and text[position] != _EDGE_BYTE:
                        forks[pending, 0], forks[pending, 1] = next_[node, 1], position + 1
                        pending += 1
                    child = next_[node, columns[text[position]]]
                if child:
                    node, position = child, position + 1
                elif pending:
                    pending -= 1
                    node, position = forks[pending, 0], forks[pending, 1]
                else:
                    break


class NumberMatcher:
    """Finds the first number that stands between a given prefix and suffix."""

    def __init__(self, contexts: Sequence[tuple[str, str, bool, bool]]) -> None:
        """Each context is (prefix, suffix, whether a sign is allowed, whether a point is)."""
        parts = [part.encode() for context in contexts for part in context[:2]]
        self._literals = np.frombuffer(b"".join(parts) + b" ", np.uint8)
        self._bounds = np.cumsum([0, *map(len, parts)])
        self._allowed = np.array([context[2:] for context in contexts], np.bool_).reshape(-1, 2)

    def match(self, text: Ints, edges: Ints) -> Floats:
        """Shape (labels, contexts), with `MISSING` where a label has no such number."""
        values = np.full((len(edges) - 1, len(self._allowed)), MISSING)
        _find_numbers(text, edges, self._literals, self._bounds, self._allowed, values)
        return values


@njit(cache=True, nogil=True)
def _find_numbers(
    text: Ints, edges: Ints, literals: Ints, bounds: Ints, allowed: Bools, values: Floats
) -> None:
    zero, nine, minus, point = 48, 57, 45, 46
    for row in range(len(edges) - 1):
        first, stop = edges[row], edges[row + 1] + 1
        # Going backwards, the first number in the label is the last to be written.
        for start in range(stop - 2, first, -1):
            negative = text[start] == minus
            if not zero <= text[start + negative] <= nine:
                continue
            for column in range(len(allowed)):
                prefix, suffix, last = bounds[2 * column], bounds[2 * column + 1], 2 * column + 2
                origin = start - (suffix - prefix)
                if origin < first or (negative and not allowed[column, 0]):
                    continue
                k = prefix
                while k < suffix and literals[k] == text[origin + k - prefix]:
                    k += 1
                if k < suffix:
                    continue
                value, scale, end = 0.0, 0.0, start + negative
                while end - start < 18:
                    if zero <= text[end] <= nine:
                        value, scale = 10 * value + (text[end] - zero), 10 * scale
                    elif text[end] == point and allowed[column, 1] and scale == 0:
                        scale = 1.0
                    else:
                        break
                    end += 1
                while k < bounds[last] and end < stop and literals[k] == text[end]:
                    k, end = k + 1, end + 1
                if k == bounds[last]:
                    values[row, column] = (-value if negative else value) / max(scale, 1.0)
