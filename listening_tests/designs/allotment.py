"""Which group a newcomer joins."""

from collections.abc import Mapping


def emptiest_group(held: Mapping[int, int], groups: int) -> int:
    """The lowest-numbered group, from 1, among those that hold the fewest places."""
    return min(range(1, groups + 1), key=lambda group: held.get(group, 0))
