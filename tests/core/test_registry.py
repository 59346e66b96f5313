"""A sampled check honours what its claim expects."""

import pytest

from proofs_check.adversaries.strategies import games, hierarchy_games, matrix_games, matrix_pairs
from proofs_check.core import registry
from proofs_check.core.evidence import Context, require
from proofs_check.core.registry import Claim
from proofs_check.core.runner import gather, run_check


@pytest.fixture(autouse=True)
def _no_other_claims(monkeypatch):
    monkeypatch.setattr(registry, "CLAIMS", {})


def false(game, impl):
    require(game.T < 3, "three rounds")


def true(game, impl):
    require(game.T >= 1, "no round")


def crashing(game, impl):
    raise KeyError("a slip in the check")


@pytest.mark.parametrize("kind", ["exact", "adversarial"])
@pytest.mark.parametrize(
    ("holds", "expect", "status", "verdict"),
    [
        (true, "holds", "passed", "holds"),
        (true, None, "passed", "holds"),
        (true, "refuted", "failed", "not-checked"),
        (false, "holds", "failed", "refuted"),
        (false, None, "passed", "refuted"),
        (false, "refuted", "passed", "refuted"),
        (crashing, None, "failed", "not-checked"),
        (crashing, "refuted", "failed", "not-checked"),
    ],
)
def test_expectations(kind, holds, expect, status, verdict):
    claim = Claim("trial", "", "", "", expect=expect)
    getattr(claim, kind)(games("scalar", univariate=True), cases=10)(holds)
    result = run_check(claim.checks[0], Context())
    assert (result.status, gather([claim], [result])[0].verdict) == (status, verdict)
    if holds is false:
        game = result.outcome.witnesses["trial-false"] if status == "passed" else None
        game = game or result.counterexample
        assert (game.T, game.d, result.outcome.summary) == (3, 1, "three rounds")


@pytest.mark.parametrize(
    ("strategy", "matrices", "m"),
    [
        (games(), "Xs", None),
        (hierarchy_games(), "Ss", lambda game: len(game.xs[0])),
        (matrix_games("changing"), "Vs", lambda game: len(game.Ws[0])),
    ],
)
def test_sizes_are_the_largest_that_were_played(strategy, matrices, m):
    claim, played = Claim("trial", "", "", ""), []
    claim.exact(strategy, cases=10)(lambda game, impl: played.append(game))
    outcome = claim.checks[0].run(Context())
    shapes = [M.shape for game in played for M in getattr(game, matrices)]
    expected = {"n": max(n for n, _ in shapes), "d": max(d for _, d in shapes)}
    expected["T"] = max(len(getattr(game, matrices)) for game in played)
    assert outcome.sizes == expected | ({"m": max(map(m, played))} if m else {})


def test_two_matrices_have_no_sizes():
    claim = Claim("trial", "", "", "")
    claim.exact(matrix_pairs(), cases=3)(lambda pair, impl: None)
    assert claim.checks[0].run(Context()).sizes == {}
