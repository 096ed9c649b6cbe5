"""Designs in which a trial compares two systems."""

from math import gcd

from listening_tests.designs.squares import cyclic_rows, section_offsets

Pair = tuple[int, int]


def round_robin(size: int) -> list[Pair]:
    """Every pair of systems, in rounds within which no system appears twice.

    A listener who hears only a run of this list still hears the systems about equally often.
    """
    circle = size - 1 + size % 2
    pairs = []
    for turn in range(circle):
        if size % 2 == 0:
            pairs.append((turn, circle) if turn % 2 else (circle, turn))
        for reach in range(1, (circle + 1) // 2):
            pair = ((turn + reach) % circle, (turn - reach) % circle)
            pairs.append(pair if reach % 2 else pair[::-1])
    return pairs


def against(baseline: int, size: int) -> list[Pair]:
    return [(baseline, other) for other in range(size) if other != baseline]


def paired_rows(pairs: list[Pair], length: int, swaps: list[bool]) -> list[list[Pair]]:
    """Two groups per pair, so that every sentence is heard under every pair on both sides.

    `swaps` says at which trials the first group of each two turns its pair round; the second
    group does the opposite. Any number of sentences is balanced across the groups.
    """
    rows = []
    square = cyclic_rows(section_offsets(len(pairs), length), len(pairs))
    for row in (square[number] for number in _covering_order(len(pairs), length)):
        for opposite in (False, True):
            rows.append(
                [
                    pairs[pair][::-1] if swap != opposite else pairs[pair]
                    for pair, swap in zip(row, swaps, strict=True)
                ]
            )
    return rows


def _covering_order(size: int, length: int) -> list[int]:
    """An order of the rows in which each takes up the pairs where the one before left off.

    An unfinished section holds a run of neighbouring pairs. In their natural order the rows would
    overlap, and a study with fewer listeners than groups would never play many of the pairs.
    """
    lap = size // gcd(size, length)
    return [(number * length + number // lap) % size for number in range(size)]
