"""Each kind's design, for every number of systems from 2 to 20, judged by counting its plan."""

from collections import Counter
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from listening_tests.designs.plan import PartSpec
from listening_tests.kinds.registry import KINDS

every_size = pytest.mark.parametrize("size", range(2, 21))
seeded = settings(max_examples=3, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**31)


def plan(kind, size, length, seed=0, **chosen):
    systems = tuple(f"system{number}" for number in range(size))
    sentences = tuple(f"s{number}" for number in range(length))
    spec = PartSpec(systems, sentences, {"practice": 0, **chosen}, seed=seed)
    return KINDS[kind].plan(spec).groups, systems, sentences


def assert_even(items, over):
    """Everything in `over`, and nothing else, occurs equally often."""
    counts = Counter(items)
    assert set(counts) == set(over)
    assert len(set(counts.values())) == 1


def spread(items):
    counts = Counter(items).values()
    return max(counts) - min(counts)


def shown(trial):
    return tuple(clip.label for clip in trial.clips)


def all_trials(groups):
    return [trial for trials in groups for trial in trials]


@every_size
@seeded
@given(sections=st.integers(1, 3), seed=seeds)
def test_one_clip_kinds_are_latin_squares(size, sections, seed):
    for kind in ("naturalness", "artifact", "similarity", "rating", "transcription"):
        groups, systems, sentences = plan(kind, size, sections * size, seed)
        for trials in groups:
            assert tuple(trial.sentence for trial in trials) == sentences
            assert_even((trial.clips[0].system for trial in trials), systems)
        cells = ((trial.sentence, *shown(trial)) for trial in all_trials(groups))
        assert_even(cells, product(sentences, systems))


@every_size
def test_noise_levels_are_crossed_with_systems(size):
    groups, systems, sentences = plan("transcription", size, 3 * size, snrs=[-5, 0, 5])
    for trials in groups:
        heard = ((trial.clips[0].system, trial.clips[0].snr) for trial in trials)
        assert_even(heard, product(systems, [-5, 0, 5]))
    cells = ((t.sentence, t.clips[0].system, t.clips[0].snr) for t in all_trials(groups))
    assert_even(cells, product(sentences, systems, [-5, 0, 5]))


@every_size
@seeded
@given(length=st.integers(1, 9), seed=seeds)
def test_every_sentence_meets_every_pair_on_both_sides(size, length, seed):
    for kind in ("preference", "cmos"):
        groups, systems, sentences = plan(kind, size, length, seed)
        cells = ((trial.sentence, shown(trial)) for trial in all_trials(groups))
        assert_even(cells, product(sentences, permutations(systems, 2)))
    for first, second in zip(groups[::2], groups[1::2], strict=True):
        assert tuple(trial.sentence for trial in first) == sentences
        assert [shown(trial) for trial in first] == [shown(trial)[::-1] for trial in second]


@every_size
def test_a_listener_who_hears_only_some_pairs_still_hears_the_systems_about_equally(size):
    groups, systems, _ = plan("preference", size, 2 * size)
    for trials in groups:
        assert spread(frozenset(shown(trial)) for trial in trials) <= 1
        heard = [system for trial in trials for system in shown(trial)]
        assert set(heard) == set(systems)
        assert spread(heard) <= 3


@pytest.mark.parametrize(("size", "length"), [(3, 2), (4, 4), (5, 24), (10, 10), (20, 30)])
def test_however_few_groups_are_filled_the_pairs_are_heard_about_equally(size, length):
    groups, systems, _ = plan("preference", size, length)
    counts = Counter(dict.fromkeys(permutations(systems, 2), 0))
    for first, second in zip(groups[::2], groups[1::2], strict=True):
        counts.update(map(shown, first + second))
        assert max(counts.values()) - min(counts.values()) <= 1


@every_size
def test_a_baseline_is_on_the_left_in_half_of_each_listeners_trials(size):
    groups, systems, _ = plan("cmos", size, 2 * (size - 1), baseline="system1")
    for trials in groups:
        assert sum(shown(trial)[0] == "system1" for trial in trials) == size - 1
        others = (system for trial in trials for system in shown(trial) if system != "system1")
        assert_even(others, set(systems) - {"system1"})


@every_size
def test_x_is_each_side_of_each_pair_equally_often(size):
    groups, systems, sentences = plan("abx", size, 4, seed=size)
    side = lambda trial: trial.clips.index(trial.references[0])  # noqa: E731
    cells = ((trial.sentence, shown(trial), side(trial)) for trial in all_trials(groups))
    assert_even(cells, product(sentences, permutations(systems, 2), [0, 1]))
    for trials in groups:
        assert_even(map(side, trials), [0, 1])


@every_size
@pytest.mark.parametrize("per_trial", [0, 3])
def test_every_mushra_signal_stands_at_every_slider_equally_often(size, per_trial):
    groups, systems, sentences = plan(
        "mushra", size, 3, seed=size, low_anchor=True, systems_per_trial=per_trial
    )
    always = {"system0", "anchor-3.5kHz"}
    sliders = range(2 + min(size - 1, per_trial or 10))
    for trial in all_trials(groups):
        assert always <= set(shown(trial))
        assert len(set(shown(trial))) == len(sliders)
    cells = [(t.sentence, *each) for t in all_trials(groups) for each in enumerate(shown(t))]
    assert_even((c for c in cells if c[2] in always), product(sentences, sliders, always))
    assert_even((c for c in cells if c[2] not in always), product(sentences, sliders, systems[1:]))
    for trials in groups:
        assert spread(s for trial in trials for s in shown(trial) if s not in always) <= 1


@every_size
def test_subsets_are_short_and_still_cover_the_grid_evenly(size):
    groups, systems, sentences = plan("naturalness", size, 3 * size, trials_per_listener=size)
    for trials in groups:
        assert sorted(trial.clips[0].system for trial in trials) == sorted(systems)
    cells = ((trial.sentence, *shown(trial)) for trial in all_trials(groups))
    assert_even(cells, product(sentences, systems))

    groups, systems, sentences = plan("preference", size, 6, trials_per_listener=2)
    assert {len(trials) for trials in groups} == {2}
    cells = ((trial.sentence, shown(trial)) for trial in all_trials(groups))
    assert_even(cells, product(sentences, permutations(systems, 2)))


def test_a_subset_may_be_shorter_than_the_list_of_systems():
    groups, systems, sentences = plan("naturalness", 20, 20, trials_per_listener=5)
    assert all(len({shown(trial) for trial in trials}) == 5 for trials in groups)
    cells = ((trial.sentence, *shown(trial)) for trial in all_trials(groups))
    assert_even(cells, product(sentences, systems))
