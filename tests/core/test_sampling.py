"""The same seed gives the same cases, whatever else was loaded."""

import importlib
import json
import math
import subprocess
import sys

import pytest
from hypothesis import strategies as st

from proofs_check.adversaries.strategies import games
from proofs_check.core.games import fingerprint
from proofs_check.core.sampling import backend_problem, for_all, sample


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


def test_our_backend_works_with_the_installed_hypothesis():
    """If not, the audit still runs, but the tests above fail and this one says why."""
    assert backend_problem() == ""


CHANGES_IN_HYPOTHESIS = {
    "a name is gone": "del providers.PrimitiveProvider",
    "a new abstract method": (
        "providers.PrimitiveProvider = type('New', (providers.PrimitiveProvider,), "
        "{'draw_more': abc.abstractmethod(lambda self: 0)})"
    ),
    "other arguments": "from proofs_check.core.backend import IndependentChoices as Ours; "
    "Ours.draw_bytes = lambda self: b''",
}


@pytest.mark.parametrize("change", CHANGES_IN_HYPOTHESIS)
def test_without_our_backend_the_checks_still_pass_and_fail(change, tmp_path):
    program = f"""
import abc
from hypothesis.internal.conjecture import providers
{CHANGES_IN_HYPOTHESIS[change]}
import multivaw
from proofs_check.cli import main
assert main(["run", "lemma-c.1", "--no-coq", "--out", "."]) == 0

from proofs_check.core.evidence import Context
from proofs_check.core.implementation import Implementation
from proofs_check.core.runner import run_check
from proofs_check.claims import find_claim
check = next(c for c in find_claim("closed-form").checks if c.name.startswith("predictions"))
assert run_check(check, Context(implementation=Implementation(multivaw.FTRL))).counterexample
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"Going on with Hypothesis's own" in done.stderr
    assert b"ours did not work" in (tmp_path / "REPORT.md").read_bytes()
    results = json.loads((tmp_path / "results.json").read_bytes())
    assert results["provenance"]["sampling"] == "hypothesis"
    assert results["claims"][0]["verdict"] == "holds"
