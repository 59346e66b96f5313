"""The decision of the rounded bound: it is right at its edge, and it rejects wrong learners."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import minimize

from multivaw import paper, rotations
from proofs_check.accuracy import ill_conditioned, rounding_checks
from proofs_check.accuracy.ill_conditioned import ONE_ROW, designs
from proofs_check.accuracy.three_forms import Rotations, three_forms
from proofs_check.core.arrays import rational
from proofs_check.core.evidence import Context, Refuted
from proofs_check.core.games import Game, Inapplicable
from proofs_check.core.implementation import REFERENCE
from proofs_check.oracle.certificates import log_term_3_2
from proofs_check.oracle.rigorous import approximately
from proofs_check.oracle.rounded_bound import FLOAT64, Rounding, decide


def game_of(X, y, lam):
    return Game(tuple(rational(X[:, None])), tuple(rational(y[:, None])), (Fraction(lam),) * len(y))


@pytest.mark.parametrize("seed", range(6))
def test_the_verdict_changes_where_a_numerical_minimum_of_the_right_side_says(seed):
    rng, T, d, lam, u, mu = np.random.default_rng(seed), 5, 2, 0.5, 2.0**-9, 2.0**-8
    X, y = rng.normal(size=(T, d)), rng.normal(size=T)
    eta, A = (1 + 8 * u) ** (d * T + 1) - 1, lam + (X**2).sum(axis=0)
    C = max(y**2) * (np.log(A / lam).sum() + 3 * d * eta)

    def right_side(theta):
        F = ((X @ theta - y) ** 2).sum() + lam * theta @ theta
        return math.sqrt(F + C) + eta * (4 * (math.hypot(*y) + 8 * mu) + abs(theta) @ np.sqrt(A))

    options = {"xatol": 1e-10, "fatol": 1e-12}
    least = minimize(right_side, np.ones(d), method="Nelder-Mead", options=options).fun
    for share, holds in [(1 - 1e-5, True), (1 + 1e-5, False)]:
        forecasts = (y + share * least / math.sqrt(T))[:, None]
        verdict = decide(game_of(X, y, lam), forecasts, Rounding(Fraction(u), Fraction(mu)))
        assert verdict.holds == holds


def test_a_signal_in_the_last_bit_breaks_corollary_3_2_but_not_the_rounded_bound():
    (design,) = [d for d in designs(2000, np.random.default_rng(0)) if "last bit" in d.name]
    (trial,) = ill_conditioned.trials(Rotations, ONE_ROW, [design])
    certificate = trial.certificate()
    assert certificate.holds
    assert float(certificate.excess) > 2 * approximately(log_term_3_2(trial.game))


@pytest.mark.parametrize(
    ("lam", "rounding", "why"),
    [(2.0**-1017, FLOAT64, "λ ≥ 64μ"), (1, Rounding(Fraction(1, 64)), "η ≤ 1")],
)
def test_a_game_outside_the_hypotheses_is_not_judged(lam, rounding, why):
    with pytest.raises(Inapplicable, match=why):
        decide(game_of(np.ones((9, 1)), np.ones(9), lam), np.zeros((9, 1)), rounding)


class Ridge:
    def __init__(self, lam, d):
        self.exact = paper.FTRL(lambda t: Fraction(lam) * paper.eye(d), d)

    def predict(self, X):
        return self.exact.predict(rational(X))

    def update(self, X, y):
        self.exact.update(rational(X), rational(y))


class TopNotZeroed(rotations.MultiVAW):
    def predict(self, X):
        _, turns = rotations.absorb(self.R, X, self.sqrt)
        top, bottom = rotations.rotate(turns, self.z, [0.0] * len(X))
        back = [(j, i, c, -s) for j, i, c, s in reversed(turns)]
        return rotations.rotate(back, top, [-q for q in bottom])[1]


def mistuned(factor, right=rotations.MultiVAW):
    return lambda lam, d: right(factor * lam, d)


@pytest.mark.parametrize("wrong", [Ridge, TopNotZeroed, mistuned(0.99), mistuned(1.01)])
def test_a_wrong_learner_breaks_the_bound_in_float64(wrong, monkeypatch):
    monkeypatch.setattr(rotations, "MultiVAW", wrong)
    with pytest.raises(Refuted, match="excess"):
        rounding_checks.in_float64(Context())


def test_a_replay_refuses_numbers_that_are_not_floats():
    game = Game((rational([["1/10"]]),), (rational([1]),), (Fraction(1),))
    with pytest.raises(Inapplicable, match="floats"):
        three_forms(game, REFERENCE)
