"""Theorem 1, which is Theorem 3.1 of the paper.

Run MultiVAW with 0 ≺ Λ_1 ⪯ … ⪯ Λ_T. Let ȳ = max ‖y_t‖ and A_T = Λ_T + Σ X_tᵀX_t. For every θ,

    R_T(θ) ≤ ‖θ‖²_{Λ_T} + ȳ² Σ_i log(λ_i(A_T) / λ_i(Λ_1)),

where R_T(θ) = Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖². The sum over i is log(det A_T / det Λ_1).
"""

import math

import pytest
from hypothesis import given, settings
from strategies import WRONG_LEARNERS, det, games, log_from_below, seeded, solve, squared_norm

from multivaw import paper


@seeded
@given(games(growing=True))
def test_theorem_1(game):
    Xs, Lambda_1, Lambda_T = game.Xs, game.Lambdas[0], game.Lambdas[-1]
    y_hats, ys = game.play(paper.MultiVAW(game.Lambda, len(Lambda_1)))
    A_T = Lambda_T + sum(X.T @ X for X in Xs)
    b_T = sum(X.T @ y for X, y in zip(Xs, ys, strict=True))
    # R_T(θ) − ‖θ‖²_{Λ_T} is a concave quadratic with its maximum here, so this θ decides for all.
    theta = solve(A_T, b_T)
    rounds = zip(y_hats, Xs, ys, strict=True)
    regret = sum(squared_norm(y_hat - y) - squared_norm(X @ theta - y) for y_hat, X, y in rounds)
    y_bar_squared = max(squared_norm(y) for y in ys)
    logarithm = log_from_below(det(A_T) / det(Lambda_1))
    assert regret <= theta @ Lambda_T @ theta + y_bar_squared * logarithm


@settings(seeded, max_examples=50)
@given(games(growing=True))
def test_the_learner_is_the_one_of_the_theorem(game):
    """Other learners meet the bound too, such as one that uses Λ_{t−1}. So check (4) itself."""
    y_hats, ys = game.play(paper.MultiVAW(game.Lambda, len(game.Lambda(1))))
    G, b = 0, 0 * game.Xs[0][0]
    for X, Lambda, y_hat, y in zip(game.Xs, game.Lambdas, y_hats, ys, strict=True):
        G = G + X.T @ X
        assert list(y_hat) == list(X @ solve(Lambda + G, b))
        b = b + X.T @ y


def test_some_games_reach_99_percent_of_the_bound(monkeypatch):
    monkeypatch.setitem(globals(), "log_from_below", lambda x: 0.99 * math.log(x))
    with pytest.raises(AssertionError):
        test_theorem_1()


@pytest.mark.parametrize("wrong", WRONG_LEARNERS)
def test_a_wrong_learner_breaks_the_bound(wrong, monkeypatch):
    monkeypatch.setattr(paper, "MultiVAW", WRONG_LEARNERS[wrong])
    with pytest.raises(AssertionError):
        test_theorem_1()
