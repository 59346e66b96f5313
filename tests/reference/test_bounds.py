"""Regret and the bounds, on one small game whose figures can be followed by hand."""

from fractions import Fraction
from math import log, sqrt

import mpmath
import numpy as np
import pytest
import sympy

import multivaw as mv
from multivaw import bounds
from proofs_check.core.arrays import rational
from proofs_check.core.games import play

XS, YS, THETA = [[[1, 2]], [[0, 1], [3, 0]], np.zeros((0, 2))], [[2], [1, -3], []], [1, -2]
S = [[2, 2], [2, 0], [0, 2]]  # SᵀS has the eigenvalues 12 and 4, and ‖S‖² = 16
SMALL_XS, SMALL_YS = [[1, 0, 2], [1, 1, 0]], [[1, 2, 3], [0, 1, 1]]  # x̄² = 5 and ȳ² = 14
BIG_THETA = [[1, 0, 2], [0, -1, 1]]  # ‖Θ‖² = 7 and ‖SΘ‖² = 72


def growing(t):
    return [[t + 1, 1], [1, 2]]


# Each: the bound, a competitor, its penalty, and the log term.
CASES = {
    "theorem": (lambda c: bounds.theorem_3_1(c(XS), c(YS), growing), THETA, 8, 10 * log(89 / 3)),
    # det(Λ_t + G_t) over det(Λ_t + G_(t−1)) is 9/3, then 82/15, then 1 in the empty round.
    "sharp theorem": (
        lambda c: bounds.sharp_theorem_3_1(c(XS), c(YS), growing),
        *(THETA, 8, 10 * log(9 / 3 * 82 / 15)),
    ),
    "corollary": (lambda c: bounds.corollary_3_2(c(XS), c(YS), 3), THETA, 15, 20 * log(6)),
    "vaw": (lambda c: bounds.vaw(c(SMALL_XS), [2, -3], 2), [1, 2, 0], 10, 27 * log(8 / 3)),
    "(6)": (
        lambda c: bounds.corollary_4_4_1(c([S, S[1:]]), SMALL_XS, [[1, 2, 3], [1, 1]], 3),
        *(BIG_THETA, 21, 84 * log(1 + 160 / 18)),
    ),
    "(7)": (
        lambda c: bounds.corollary_4_4_2(S, c(SMALL_XS), c(SMALL_YS), 3),
        *(BIG_THETA, 216, 84 * log((1 + 10 / 9) * 2)),
    ),
    "sharp MetaVAW": (
        lambda c: bounds.sharp_metavaw(S, c(SMALL_XS), c(SMALL_YS), 3),
        *(BIG_THETA, 216, 42 * log(1 + 10 / 9)),
    ),
    "sharp MultiVAW": (
        lambda c: bounds.sharp_multivaw(S, c(SMALL_XS), c(SMALL_YS), 3),
        *(BIG_THETA, 21, 42 * log(1 + 120 / 9)),
    ),
}


def each(number):
    return lambda rounds: [
        np.frompyfunc(number, 1, 1)(np.array(v, int).astype(object)) for v in rounds
    ]


@pytest.mark.parametrize("convert", [list, each(Fraction), each(mpmath.mpf), each(sympy.Integer)])
@pytest.mark.parametrize("name", CASES)
def test_values(name, convert):
    make, theta, penalty, log_term = CASES[name]
    bound = make(convert)
    assert bound.penalty(theta) == penalty
    assert float(bound.log_term) == pytest.approx(log_term, rel=1e-13)
    assert float(bound(theta)) == pytest.approx(penalty + log_term, rel=1e-13)


def test_parts_stay_exact():
    rest = (rational(SMALL_XS), SMALL_YS, 3)
    assert bounds.corollary_4_4_2(S, *rest, eigenvalue=Fraction(3)).growth == (
        Fraction(10, 9),
        Fraction(5, 3),
    )
    assert bounds.sharp_multivaw(S, *rest, eigenvalue=3).growth == (Fraction(10, 3),)
    assert bounds.sharp_multivaw([[0], [0], [0]], *rest).log_term == 0
    assert bounds.corollary_4_4_2(rational(S), *rest).growth[1] == pytest.approx(1)
    assert bounds.sharp_multivaw(rational(S), *rest).growth[0] == pytest.approx(120 / 9)
    assert np.prod(1 + np.array(bounds.theorem_3_1(XS, YS, Fraction(1)).growth)) == 62


def test_one_round():
    X, x, y, tall = [[1, 2]], [1, 2], [3], [[3, 0], [0, 3], [0, 0]]
    assert mv.regret([[0]], [X], [y], [1, 1]) == 9
    assert bounds.theorem_3_1([X], [y], 1).log_term == pytest.approx(9 * log(6))
    assert bounds.corollary_4_4_1([X], [x], [y], 1).log_term == pytest.approx(36 * log(29 / 4))
    assert bounds.sharp_multivaw(X, [x], [y], 1).log_term == pytest.approx(18 * log(27 / 2))
    assert bounds.corollary_4_4_2(tall, [x], [y * 3], 1).log_term == pytest.approx(108 * log(7 / 2))


def test_bound_7_takes_the_least_eigenvalue():
    bound = bounds.corollary_4_4_2(np.diag([1, 2, 4]), [[0]], [[1, 0, 0]], 1)
    assert bound.log_term == pytest.approx(3 * log(7))


def test_the_logarithm_keeps_the_number_type():
    with mpmath.workdps(50):
        assert abs(bounds.vaw([[mpmath.mpf(1)]], [1], 1).log_term - mpmath.log(2)) < 1e-49
    a, b = sympy.symbols("a b", positive=True)
    assert bounds.vaw([[a], [b]], [1, 1], 1).log_term.subs({a: 1, b: 2}) == sympy.log(9)
    assert bounds.vaw([[1e-20]], [1], 1).log_term == pytest.approx(1e-40, rel=1e-12, abs=0)


@pytest.mark.parametrize("convert", [list, each(Fraction)])
def test_regret_and_best_competitor(convert):
    assert mv.regret([[1], [0, 1], []], convert(XS), convert(YS), THETA) == 18 - 70
    best = mv.best_competitor(convert(XS), convert(YS))
    assert best.astype(float) == pytest.approx([-45 / 46, 64 / 46])
    dependent = convert([[[1, 1]], [[1, 1]]])
    assert float(mv.best_competitor(dependent, [[1], [2]]).sum()) == pytest.approx(1.5)


def test_the_ftrl_sequence_breaks_the_bound_only_for_ftrl():

    Xs, ys = [[[1]], [[100]]], [[1], [-1]]
    bound, theta = bounds.theorem_3_1(Xs, ys, 1), [-99 / 10002]
    assert bound.log_term == pytest.approx(2 * log(sqrt(10002)))
    assert mv.regret(play(mv.MultiVAW(1), Xs, ys), Xs, ys, theta) < bound(theta)
    assert mv.regret(play(mv.FTRL(1), Xs, ys), Xs, ys, theta) == pytest.approx(2601, abs=0.1)


def shape(t, name, wanted, found):
    return f"round {t}: {name} must have shape {wanted}, not {found}"


RAGGED, SHORT_Y = [[[1, 2]], [[1]]], [[2], [1], []]
BAD_X, BAD_Y = shape(2, "X", "(any, 2)", (1, 1)), shape(2, "y", (2,), (1,))
NO_MATRIX = shape(1, "S", "(any, any)", (1,))
REFUSALS = [
    (mv.regret, (YS, RAGGED, YS, THETA), BAD_X),
    (mv.regret, (YS, XS, SHORT_Y, THETA), BAD_Y),
    (mv.regret, (YS[:2], XS, YS, THETA), "prediction must hold 3 rounds, not 2"),
    (mv.regret, (YS, XS, YS, [1]), shape(3, "theta", (2,), (1,))),
    (mv.best_competitor, ([], []), "X must hold at least one round"),
    (mv.best_competitor, (XS, SHORT_Y), BAD_Y),
    (bounds.theorem_3_1, (RAGGED, YS, 1), BAD_X),
    (bounds.theorem_3_1, (XS, SHORT_Y, 1), BAD_Y),
    (
        bounds.theorem_3_1,
        (XS, YS, lambda t: t - 1),
        "round 1: regularizer must be positive, not 0.0",
    ),
    (
        bounds.theorem_3_1,
        (XS, YS, lambda t: 2 - t),
        "round 2: regularizer must be positive, not 0.0",
    ),
    (lambda theta: bounds.theorem_3_1(XS, YS, 1)(theta), ([1],), shape(3, "theta", (2,), (1,))),
    (bounds.corollary_3_2, (RAGGED, YS, 1), BAD_X),
    (bounds.corollary_3_2, (XS, SHORT_Y, 1), BAD_Y),
    (bounds.corollary_3_2, (XS, YS, 0), "round 1: lam must be positive, not 0.0"),
    (
        lambda theta: bounds.corollary_3_2(XS, YS, 1)(theta),
        ([np.nan],),
        "round 3: theta must hold finite real numbers: no NaN or infinity",
    ),
    (bounds.vaw, ([[1], 2], [1, 1], 1), shape(2, "x", (1,), ())),
    (bounds.vaw, ([], [], 1), "x must hold at least one round"),
    (bounds.corollary_4_4_1, ([[1]], SMALL_XS, SMALL_YS, 1), NO_MATRIX),
    (bounds.corollary_4_4_1, ([S], SMALL_XS, SMALL_YS, 1), "x must hold 1 rounds, not 2"),
    (bounds.corollary_4_4_1, ([S, S], SMALL_XS, YS[:2], 1), shape(1, "y", (3,), (1,))),
    (
        lambda theta: bounds.sharp_metavaw(S, SMALL_XS, SMALL_YS, 1)(theta),
        ([[1]],),
        shape(2, "Theta", (2, 3), (1, 1)),
    ),
    (
        bounds.corollary_4_4_2,
        (np.ones((3, 2)), SMALL_XS, SMALL_YS, 1),
        "S must be injective for bound (7); sharp_metavaw takes any S",
    ),
]
for _bound in (bounds.corollary_4_4_2, bounds.sharp_metavaw, bounds.sharp_multivaw):
    REFUSALS.append((_bound, ([1], SMALL_XS, SMALL_YS, 1), NO_MATRIX))
    REFUSALS.append((_bound, (S, SMALL_XS, YS[:2], 1), shape(1, "y", (3,), (1,))))


@pytest.mark.parametrize(("function", "args", "message"), REFUSALS)
def test_refusals(function, args, message):
    with pytest.raises(ValueError, match=r"\w") as refusal:
        function(*args)
    assert str(refusal.value) == message


def test_no_bound_without_its_hypotheses():
    with pytest.raises(ValueError, match=r"^round 2: regularizer is decreasing"):
        bounds.theorem_3_1(XS, YS, lambda t: [2, 1, 2][t - 1])
    for bound in (bounds.corollary_4_4_2, bounds.sharp_multivaw):
        with pytest.raises(ValueError, match=r"^round 1: eigenvalue must be positive"):
            bound(S, SMALL_XS, SMALL_YS, 1, eigenvalue=-1)


def test_corollary_3_2_takes_a_single_round():
    assert float(bounds.corollary_3_2([[[1]]], [[2]], 1).log_term) == pytest.approx(4 * np.log(2))
