"""Bounds whose terms would cancel, overflow or underflow if they were computed as printed."""

from fractions import Fraction
from math import log

import mpmath
import numpy as np
import pytest

from multivaw import bounds, regret
from multivaw._numbers import as_fractions

THEOREMS = [bounds.theorem_3_1, bounds.sharp_theorem_3_1]
# With one round and one number x as the feature, each has the log term y² log(1 + x²/λ).
ONE_ROUND = {
    "theorem": lambda x, y, lam: bounds.theorem_3_1([[[x]]], [[y]], lam),
    "sharp theorem": lambda x, y, lam: bounds.sharp_theorem_3_1([[[x]]], [[y]], lam),
    "corollary": lambda x, y, lam: bounds.corollary_3_2([[[x]]], [[y]], lam),
    "vaw": lambda x, y, lam: bounds.vaw([[x]], [y], lam),
    "(6), by x": lambda x, y, lam: bounds.corollary_4_4_1([[[1]]], [[x]], [[y]], lam),
    "(6), by S": lambda x, y, lam: bounds.corollary_4_4_1([[[x]]], [[1]], [[y]], lam),
    "(7)": lambda x, y, lam: bounds.corollary_4_4_2([[x], [x]], [[x]], [[y, 0]], lam),
    "sharp MetaVAW": lambda x, y, lam: bounds.sharp_metavaw([[1]], [[x]], [[y]], lam),
    "sharp MultiVAW": lambda x, y, lam: bounds.sharp_multivaw([[x]], [[1]], [[y]], lam),
}


def close(value):
    return pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize("number", [float, Fraction, mpmath.mpf])
@pytest.mark.parametrize("name", ONE_ROUND)
@pytest.mark.parametrize(
    ("x", "y", "lam", "log_term"),
    [
        (1, 1, 1e18, 1e-18),
        (1, 1, 1e300, 1e-300),
        (1e150, 1, 1e-10, 310 * log(10)),
        (1e300, 1, 1e-300, 900 * log(10)),
        (1e-200, 1e200, 1, 1),
        (1e-170, 1, 1e-300, 1e-40),
    ],
)
def test_a_log_term_that_is_an_ordinary_float_is_found(name, number, x, y, lam, log_term):
    assert float(ONE_ROUND[name](number(x), number(y), number(lam)).log_term) == close(log_term)


@pytest.mark.parametrize("number", [float, Fraction])
@pytest.mark.parametrize("name", ["theorem", "corollary", "sharp MetaVAW"])
def test_a_value_beyond_float64_is_a_fraction(name, number):
    def value(y, lam, theta):
        competitor = [[number(theta)]] if "Meta" in name else [number(theta)]
        return ONE_ROUND[name](number(1), number(y), number(lam))(competitor)

    assert float(value(1e200, 1, 1e200) / 10**400) == close(1 + log(2))
    assert float(value(1e-200, 1, 0) * 10**400) == close(log(2))
    assert value(0, 1e-300, 1e200) == close(1e100)


def test_a_regularizer_that_barely_grows():
    bound = bounds.theorem_3_1([[[0, 0]]] * 2, [[1]] * 2, lambda t: 3 + (t - 1) * 2**-50)
    assert bound.log_term == close(2 * 2**-50 / 3)


def test_bound_7_on_orthogonal_and_on_nearly_dependent_columns():
    assert bounds.corollary_4_4_2([[1, 1], [1, -1]], [[1]], [[1, 0]], 1e30).log_term == close(2e-30)
    # det S = h, so λ_1 λ_2 = h², where λ_1 is 4 to thirty digits.
    S = [[1, 1], [1, 1 + Fraction(1, 10**30)]]
    assert bounds.corollary_4_4_2(S, [[0]], [[1, 0]], 1).log_term == close(2 * log(8e60))
    bound = bounds.corollary_4_4_2(np.diag([1e200, 1e-200]), [[0]], [[1, 0]], 1)
    assert bound.log_term == close(2 * (800 * log(10) - log(2)))


@pytest.mark.parametrize("theorem", THEOREMS)
@pytest.mark.parametrize("rows", [2, 80])
@pytest.mark.parametrize("lam", [1e-30, 1, 1e30])
def test_floats_agree_with_fractions_on_badly_scaled_games(theorem, rows, lam):
    rng = np.random.default_rng(0)
    Xs, ys = rng.normal(size=(4, rows, 3)) * [1e-9, 1, 1e9], np.ones((4, rows))
    Lambdas = [lam * (np.eye(3) + t * np.ones((3, 3))) for t in (0, 1, 1, 5)]
    exact = theorem(as_fractions(Xs), ys, lambda t: Lambdas[t - 1])
    assert theorem(Xs, ys, lambda t: Lambdas[t - 1]).log_term == close(exact.log_term)


def test_a_ratio_near_zero_keeps_its_logarithm():
    assert bounds.Bound(sum, 1, (Fraction(1, 10**30) - 1,)).log_term == close(-30 * log(10))


def test_a_regret_whose_losses_overflow():
    assert regret([[0.0], [3.0]], [[[0.0]], [[1.0]]], [[1e200], [1.0]], [1.0]) == 4
