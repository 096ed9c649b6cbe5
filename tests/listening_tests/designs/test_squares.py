from collections import Counter
from itertools import pairwise, permutations

import pytest

from listening_tests.designs import squares
from synthesis.errors import InputError

SIZES = range(2, 21)


def carry_over(rows, start, stop):
    return Counter(pair for row in rows for pair in pairwise(row[start:stop]))


@pytest.mark.parametrize("design", [squares.WILLIAMS, squares.LATIN])
@pytest.mark.parametrize("size", SIZES)
def test_every_section_and_every_sentence_has_every_system_equally(size, design):
    rows = squares.square(size, 3 * size, design, seed=size)
    for row in rows:
        for start in range(0, 3 * size, size):
            assert sorted(row[start : start + size]) == list(range(size))
    for column in zip(*rows, strict=True):
        assert Counter(column) == dict.fromkeys(range(size), len(rows) // size)


@pytest.mark.parametrize("size", SIZES)
def test_every_system_follows_every_other_equally_often_in_each_section(size):
    rows = squares.square(size, 3 * size)
    assert len(rows) == (2 * size if size % 2 else size)
    for start in range(0, 3 * size, size):
        expected = dict.fromkeys(permutations(range(size), 2), len(rows) // size)
        assert carry_over(rows, start, start + size) == expected


@pytest.mark.parametrize("size", SIZES[1:])
def test_carry_over_between_sections_evens_out_too(size):
    counts = carry_over(squares.square(size, size * size), 0, None)
    assert set(counts) == set(permutations(range(size), 2))
    assert len(set(counts.values())) == 1


@pytest.mark.parametrize("size", SIZES[1::2])
def test_the_papers_square_has_one_group_per_system_and_gives_up_carry_over(size):
    rows = squares.square(size, size, squares.LATIN)
    assert len(rows) == size
    assert len(carry_over(rows, 0, size)) < size * (size - 1)


def test_two_systems_do_not_simply_alternate():
    first, second = squares.square(2, 40)
    assert any(a == b for a, b in pairwise(first))
    assert second == [1 - system for system in first]


def test_one_system_is_one_group():
    assert squares.square(1, 3) == [[0, 0, 0]]


@pytest.mark.parametrize(("sentences", "advice"), [(48, "45 or 50"), (3, "5 or 10")])
def test_sentences_that_do_not_fill_the_square_are_told_which_counts_would(sentences, advice):
    with pytest.raises(InputError, match=advice):
        squares.require_full_sections(sentences, 5)


def test_an_uneven_subset_is_told_which_sizes_would_do():
    with pytest.raises(InputError, match=r"1, 2, 4, 12\.$"):
        squares.split_rows(squares.square(4, 12), 6, section=4)
