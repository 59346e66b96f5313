"""The strategies reach the corners that they are meant to, and shrink well."""

from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

from multivaw import MultiVAW
from proofs_check.adversaries import opponents
from proofs_check.adversaries.strategies import LONG, games, hierarchy_games
from proofs_check.claims import find_claim
from proofs_check.core.arrays import equal, eye, rational
from proofs_check.core.evidence import Context
from proofs_check.core.runner import run_check
from proofs_check.core.sampling import sample
from proofs_check.mistakes import MISTAKES
from proofs_check.oracle import definitions
from proofs_check.oracle.certificates import is_non_decreasing
from proofs_check.oracle.exact import is_definite, rank, squared_norm


@cache
def quick_cases(*claims):
    """The very cases of the quick profile."""
    checks = [check for claim in claims for check in find_claim(claim).checks if check.cases]
    return [case for check in checks for case in check.cases(Context())]


def sizes(arrays):
    return [abs(v) for a in arrays for v in a.flat if v]


def leaf_sets(S):
    """For a 0/1 matrix that ends in the identity: the leaves under each aggregate."""
    d = S.shape[1]
    if set(S.flat) - {0, 1} or not equal(S[-d:], eye(d)):
        return []
    return [set(np.flatnonzero(row)) for row in S[:-d]]


def crossed(S):
    return any(a & b and a - b and b - a for a, b in combinations(leaf_sets(S), 2))


GAME_CORNERS = {
    "zero features": lambda g: any(X.size and not X.any() for X in g.Xs),
    "repeated features": lambda g: any(a.any() and equal(a, b) for a, b in pairwise(g.Xs)),
    "rank-deficient features": lambda g: any(0 < rank(X) < min(X.shape) for X in g.Xs),
    "huge beside tiny": lambda g: sizes(g.Xs) and max(sizes(g.Xs)) > 10**22 * min(sizes(g.Xs)),
    "n_t = 0": lambda g: any(len(X) == 0 for X in g.Xs),
    "n_t above and below d": lambda g: min(map(len, g.Xs)) < g.d < max(map(len, g.Xs)),
    "growing λ": lambda g: not g.is_constant and np.ndim(g.Lambdas[0]) == 0,
    "regularisers that do not commute": lambda g: (
        not equal(g.Lambda(1) @ g.Lambda(g.T), g.Lambda(g.T) @ g.Lambda(1))
    ),
    "one round": lambda g: g.T == 1,
    "dozens of rounds": lambda g: g.T >= 24,
}
HIERARCHY_CORNERS = {
    "ragged tree": lambda g: leaf_sets(S := g.Ss[0]) and not crossed(S) and len(set(S.sum(0))) > 1,
    "crossed groupings": lambda g: crossed(g.Ss[0]),
    "arbitrary S": lambda g: any(v < 0 for v in g.Ss[0].flat),
    "non-injective S": lambda g: g.is_fixed and 0 < rank(g.S) < g.d,
    "changing S_t": lambda g: len(set(map(len, g.Ss))) > 1,
    "m ≠ n": lambda g: g.m != len(g.Ss[0]),
    "incoherent": lambda g: rank(np.column_stack([g.Ss[0], g.ys[0]])) > rank(g.Ss[0]),
    "dozens of rounds": lambda g: g.T >= 24,
}


@pytest.mark.parametrize("corner", GAME_CORNERS)
def test_games_reach(corner):
    assert any(map(GAME_CORNERS[corner], quick_cases("theorem-3.1")))


@pytest.mark.parametrize("corner", HIERARCHY_CORNERS)
def test_hierarchies_reach(corner):
    cases = quick_cases("proposition-4.3", "corollary-4.4-1", "sharp-metavaw")
    assert any(map(HIERARCHY_CORNERS[corner], cases))


def test_games_meet_the_hypotheses_and_are_seldom_trivial():
    cases = quick_cases("theorem-3.1")
    assert all(is_definite(g.Lambda(1)) and is_non_decreasing(g) for g in cases)
    assert np.mean([any(p.any() for p in definitions.multivaw(g)) for g in cases]) > 0.6
    assert all(rank(g.S) == g.d for g in sample(hierarchy_games("injective"), 50, 0))
    assert all(g.T >= 24 for g in sample(games(rounds=LONG), 3, 0))


@pytest.mark.parametrize("opponent", opponents.OPPONENTS)
def test_opponents_answer_what_they_see(opponent):
    prediction = rational([2, "-1/3"])
    assert opponent(prediction) @ prediction < 0 < opponent(-prediction) @ prediction
    assert squared_norm(opponent(prediction)) <= 2
    ys = opponents.confront(MultiVAW(1), opponent, [rational([[1]])] * 6)
    assert {y[0] for y in ys} == {1, -1}


def test_a_failure_shrinks_to_two_scalar_rounds():
    ridge = next(mistake for mistake in MISTAKES if mistake.name == "ridge").implementation
    check = next(c for c in find_claim("closed-form").checks if c.name.startswith("predictions"))
    game = run_check(check, Context(implementation=ridge)).counterexample
    assert (game.T, game.d) == (2, 1)
    assert set(np.concatenate([*game.ys, *(X[:, 0] for X in game.Xs)])) == {1}
