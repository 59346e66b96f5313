"""The same seed gives the same cases, whatever else was loaded."""

import importlib
import math

import pytest
from hypothesis import strategies as st

from proofs_check.adversaries.strategies import games
from proofs_check.core.games import fingerprint
from proofs_check.core.sampling import for_all, sample


def test_the_seed_alone_decides_the_cases(tmp_path, monkeypatch):
    """Hypothesis's own backend would start to draw the constants of the new module."""
    strategy = st.tuples(st.integers(), st.binary(max_size=4), st.floats(), st.text("dorw"))
    before = sample(strategy, 150, "a seed")
    (tmp_path / "many_constants.py").write_text("A = 12345, 987, b'ab', 2.125, 'word'")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("many_constants")
    assert sample(strategy, 150, "another seed") != before
    assert sample(strategy, 150, "a seed") == before


def test_games_are_seldom_drawn_twice():
    assert len({fingerprint(game) for game in sample(games(), 100, 0)}) >= 98


def test_more_cases_begin_with_the_same_ones():
    assert sample(st.integers(), 30, 0)[:10] == sample(st.integers(), 10, 0)


@pytest.mark.parametrize(
    ("strategy", "allowed"),
    [
        (st.integers(min_value=10**30), lambda v: v >= 10**30),
        (st.integers(max_value=-5), lambda v: v <= -5),
        (st.floats(0, 1, exclude_min=True), lambda v: 0 < v <= 1),
        (st.floats(max_value=-1e3, allow_infinity=False), lambda v: -math.inf < v <= -1e3),
        (st.fractions(-1, 1, max_denominator=50), lambda v: abs(v) <= 1),
        (st.text("αβγ", min_size=2), lambda v: len(v) >= 2 and set(v) <= set("αβγ")),
        (st.lists(st.booleans(), min_size=3, max_size=9), lambda v: 3 <= len(v) <= 9),
    ],
)
def test_strategies_of_any_kind_stay_in_range_and_vary(strategy, allowed):
    cases = sample(strategy, 40, 0)
    assert all(map(allowed, cases))
    assert len(set(map(repr, cases))) >= 15


def test_a_failure_shrinks():
    seen = []

    def small(values):
        seen.append(values)
        assert sum(values) < 50

    with pytest.raises(AssertionError):
        for_all(st.lists(st.integers(0, 99)), small, examples=50, seed=0)
    assert seen[-1] == [50]
