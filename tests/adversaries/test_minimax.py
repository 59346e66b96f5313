"""The opponent of the lower bounds, and that the checks which play it can fail."""

import math
from fractions import Fraction

import pytest

from multivaw import MultiVAW
from proofs_check.adversaries import minimax
from proofs_check.adversaries.opponents import confront, fresh_opponents
from proofs_check.claims import find_claim
from proofs_check.claims.beyond import lower_bounds_played as played
from proofs_check.core.arrays import rational, zeros
from proofs_check.core.evidence import Context
from proofs_check.core.runner import run_check
from proofs_check.oracle.rigorous import Interval

CHECKS = [
    check
    for claim in map(find_claim, played.SETTINGS)
    for check in claim.checks
    if check.function.__module__ == played.__name__
]


def test_the_value_is_that_of_the_game_solved_by_brute_force():
    """Backward induction over the sum s, with the best forecast found where both answers tie."""
    for K in range(1, 7):
        to_come = {s: Fraction(s * s, K) - K for s in range(-K, K + 1)}
        for t in reversed(range(K)):
            ties = {s: (to_come[s + 1] - to_come[s - 1]) / 4 for s in range(-t, t + 1)}
            to_come = {s: (p - 1) ** 2 + to_come[s + 1] for s, p in ties.items()}
        assert minimax.value(K) == (to_come[0], to_come[0])


def test_rounded_weights_enclose_the_true_ones():
    K, c = minimax.EXACT_UP_TO + 2, []
    for _ in range(K):
        c.insert(0, c[0] + c[0] ** 2 if c else Fraction(1, K))
    below, above = minimax.weights(K), minimax.weights(K, math.ceil)
    assert all(a <= b <= d for a, b, d in zip(below, c, above, strict=True))
    low, high = minimax.value(K)
    assert low < sum(c) < high < low + Fraction(1, 10**25)


def test_it_is_among_the_adaptive_opponents():
    Xs = [rational([[1]])] * 20
    opponent = fresh_opponents(20)[-1]
    learner = played.AsHierarchical(MultiVAW(1), lambda S, x: [S])
    game, _, _ = minimax.forced(learner, minimax.fixed(Xs[0], 1, rational([1])), 20)
    for _ in range(2):  # after a whole game it starts afresh
        assert confront(MultiVAW(1), opponent, Xs) == game.ys
    assert opponent(zeros(0)).shape == (0,)


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.id)
def test_a_larger_value_is_rejected(check, monkeypatch):
    true = minimax.value
    monkeypatch.setattr(minimax, "value", lambda K: Interval(*(v + 1 for v in true(K))))
    result = run_check(check, Context())
    assert (result.status, result.outcome.refutes) == ("failed", True)


@pytest.mark.parametrize("setting", played.SETTINGS.values())
def test_an_opponent_that_ignores_the_forecast_forces_less(setting, monkeypatch):
    class Agreeing:
        def predict(self, S, x):
            return S @ next(block.b for block in setting.blocks if block.S is S)

        def update(self, S, x, y):
            pass

    assert played.regret(Agreeing(), setting, 4) >= minimax.value(4).high
    monkeypatch.setattr(minimax.ScalarGames, "sign", lambda games, forecast: 1)
    assert played.regret(Agreeing(), setting, 4) == 0


@pytest.mark.parametrize("check", [c for c in CHECKS if c.name == "minimax-forecast"])
def test_a_forecast_that_is_nearly_minimax_has_no_equality(check, monkeypatch):
    true, nearly = played.MinimaxForecast.predict, 1 + Fraction(1, 10**40)
    monkeypatch.setattr(played.MinimaxForecast, "predict", lambda *args: true(*args) * nearly)
    assert run_check(check, Context()).outcome.summary.startswith("with K = 2, it is off")
