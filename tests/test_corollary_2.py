"""Corollary 2, which is Corollary 3.2 of the paper.

Run MultiVAW with Λ_t = λI and λ > 0. Let ȳ = max ‖y_t‖ and X̄ = max ‖X_t‖_F. For every θ,

    R_T(θ) ≤ λ‖θ‖² + d ȳ² log(1 + T X̄² / (dλ)).
"""

import math

import pytest
from hypothesis import given
from strategies import WRONG_LEARNERS, games, log_from_below, seeded, solve, squared_norm

from multivaw import paper


@seeded
@given(games(growing=False))
def test_corollary_2(game):
    Xs, lam_I = game.Xs, game.Lambda(1)
    T, d, lam = len(Xs), len(lam_I), lam_I[0, 0]
    y_hats, ys = game.play(paper.MultiVAW(lambda t: lam_I, d))
    A_T = lam_I + sum(X.T @ X for X in Xs)
    b_T = sum(X.T @ y for X, y in zip(Xs, ys, strict=True))
    # R_T(θ) − λ‖θ‖² is a concave quadratic with its maximum here, so this θ decides for all.
    theta = solve(A_T, b_T)
    rounds = zip(y_hats, Xs, ys, strict=True)
    regret = sum(squared_norm(y_hat - y) - squared_norm(X @ theta - y) for y_hat, X, y in rounds)
    y_bar_squared, X_bar_squared = max(map(squared_norm, ys)), max(map(squared_norm, Xs))
    logarithm = log_from_below(1 + T * X_bar_squared / (d * lam))
    assert regret <= lam * squared_norm(theta) + d * y_bar_squared * logarithm


def test_some_games_reach_99_percent_of_the_bound(monkeypatch):
    monkeypatch.setitem(globals(), "log_from_below", lambda x: 0.99 * math.log(x))
    with pytest.raises(AssertionError):
        test_corollary_2()


@pytest.mark.parametrize("wrong", WRONG_LEARNERS)
def test_a_wrong_learner_breaks_the_bound(wrong, monkeypatch):
    monkeypatch.setattr(paper, "MultiVAW", WRONG_LEARNERS[wrong])
    with pytest.raises(AssertionError):
        test_corollary_2()
