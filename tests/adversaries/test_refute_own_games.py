"""`games=`, `verbose=`, the warnings about a narrow search, and the work of a costly bound."""

import math
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from multivaw import MetaVAW, MultiVAW, MultiVAWOHF, bounds
from proofs_check import refute
from proofs_check.adversaries.refutation import attack
from proofs_check.adversaries.refutation.drafts import PLAIN, Setting
from proofs_check.adversaries.refutation.own_games import own_drafts

S = [[1, 1], [1, 0], [0, 1]]
ONE_ROUND = ([[[1]]], [[1]], 7)


def zero_if_odd(*game):
    """A false bound, for the games whose first response starts with 0.123. None is built."""
    return (lambda theta: 0) if float(game[-2][0][0]) == 0.123 else None


@pytest.mark.parametrize(
    ("learner", "game", "options"),
    [
        (MultiVAW, ([[[1, 2]], np.zeros((0, 2))], [[Fraction("0.123")], []], 7), {}),
        (MultiVAW, (np.ones((2, 1, 1)), [[0.123], [1]], math.sqrt), {"regularizer": "growing"}),
        (lambda lam: MetaVAW(S, lam), ([[1]], [[0.123, 0, 1]], 1), {"summing": S}),
        (MultiVAWOHF, ([S, S[:1]], [[1], [2]], [[0.123, 0, 1], [1]], 1), {"summing": "changing"}),
    ],
    ids=["plain", "growing", "fixed", "changing"],
)
def test_an_own_game_is_played_in_each_setting(learner, game, options):
    with pytest.raises(ValueError, match=r"None for every game.*games="):
        refute(learner, zero_if_odd, effort=0.002, **options)
    assert refute(learner, zero_if_odd, games=iter([game]), **options).ys[0][0] == Fraction("0.123")


def test_a_growing_matrix_keeps_its_digits():
    def Lambda(t):
        return np.kron([[2 + t * t, t], [t, 1 + t]], np.eye(2))

    game = [S] * 3, np.ones((3, 2)), np.ones((3, 3)), Lambda
    (draft,) = own_drafts([game], Setting(True, None, True))
    assert np.allclose(draft.Lambdas, list(map(Lambda, (1, 2, 3))), rtol=1e-14, atol=0)


def test_an_own_game_too_long_for_the_search_is_still_changed(monkeypatch):
    def bound(Xs, ys, lam):
        true = bounds.theorem_3_1(Xs, ys, lam)
        return replace(true, factor=0.97 * true.factor) if len(Xs) == 41 else None

    for stage in ("matches", "ladders"):
        monkeypatch.setattr(attack, stage, lambda *_: [])
    game = np.ones((41, 1, 1)), np.ones((41, 1)), 30
    assert refute(MultiVAW, bound, games=[game], effort=0.001) is None
    assert len(refute(MultiVAW, bound, games=[game], effort=0.5).ys) == 41


@pytest.mark.parametrize(
    ("games", "options", "message"),
    [
        (None, {}, r"games must be a list of tuples \(Xs, ys, λ\)"),
        (ONE_ROUND, {}, r"games\[0\] must be a tuple \(Xs, ys, λ\)"),
        ([ONE_ROUND], {"summing": "changing"}, r"must be a tuple \(Ss, xs, ys, λ\)"),
        ([ONE_ROUND, ([[[1]]], [[1, 2]], 1)], {}, r"games\[1\] is no game.*round 1"),
        ([([], [], 1)], {}, "is no game"),
        ([(1, 1, 1)], {}, "is no game"),
        ([([[[math.nan]]], [[1]], 1)], {}, "is no game"),
        ([([[[1]]], [[1]], 0)], {}, "positive"),
        ([([[[1]]], [[1]], math.sqrt)], {}, "is no game"),
        ([([[1]], [[1, 1]], 1)], {"summing": S}, "is no game"),
        ([([[[1]]] * 2, [[1]] * 2, lambda t: 1 / t)], {"regularizer": "growing"}, "decreasing"),
        (
            [([[1]], [[1, 1, 1]], np.diag([1, 2]))],
            {"regularizer": "growing", "summing": S},
            "M_t ⊗ I_d",
        ),
    ],
)
def test_a_bad_game_is_named(games, options, message):
    with pytest.raises(ValueError, match=message):
        refute(MultiVAW, bounds.theorem_3_1, games=games, **options)


def test_an_own_game_that_does_not_count_is_warned_of():
    def bound(Xs, ys, lam):
        if lam == 8:
            raise ValueError("not 8")
        return None if lam == 7 else bounds.corollary_3_2(Xs, ys, lam)

    with pytest.warns(UserWarning, match="no counterexample") as caught:
        refute(MultiVAW, bound, games=[ONE_ROUND, (*ONE_ROUND[:2], 8)], effort=0.002)
    assert "on games[1]" in str(caught[0].message)
    assert "None for games[0]" in str(caught[1].message)


def test_a_narrow_search_is_warned_of_and_counted(capsys):
    verdicts = []

    def bound(Xs, ys, lam):
        is_admitted = len(Xs) == Xs[0].size == Xs[0][0, 0] == ys[0][0] == lam == 1
        verdicts.append(is_admitted)
        return bounds.corollary_3_2(Xs, ys, lam) if is_admitted else None

    with pytest.warns(UserWarning, match=r"admitted only \d of \d+ starting games"):
        assert refute(MultiVAW, bound, effort=0.02, verbose=True) is None
    shown = capsys.readouterr().out
    assert f"admitted: {sum(verdicts)} of {len(verdicts)}." in shown
    assert "T = 1, n = 1, d = 1" in shown
    assert "The closest game: 1 round" in shown


def test_the_learner_is_not_asked_about_a_game_that_the_bound_excludes():
    def learner(lam):
        assert lam <= 1
        return MultiVAW(lam)

    def bound(Xs, ys, lam):
        return (lambda theta: 0) if lam < 1 else None

    assert refute(learner, bound).lam < 1


def test_a_costly_bound_gets_smaller_games_and_the_same_ones_each_time():
    def costly(*game):
        return [bounds.corollary_3_2(*game) for _ in range(15)][-1]

    tracer = sys.gettrace()
    three = [attack.Attack(MultiVAW, b, PLAIN, 0.02) for b in (bounds.theorem_3_1, costly, costly)]
    assert [one.run(seed=0) for one in three] == [None] * 3
    cheap, first, again = (one.tally for one in three)
    assert 2 * first.sizes["T"] <= cheap.sizes["T"]
    assert str(first) == str(again)
    assert sys.gettrace() is tracer
