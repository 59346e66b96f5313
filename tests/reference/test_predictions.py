"""Every learner against the audit's definitions, in every number type."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from reference_support import (
    MATRIX,
    MATRIX_YS,
    REGULARIZERS,
    SMALL_XS,
    SMALL_YS,
    SUMMING,
    WS,
    XS,
    YS,
    S,
)

import multivaw as mv
from proofs_check.core.arrays import kron, rational, unvec
from proofs_check.core.games import Game, HierarchyGame, MatrixGame, play
from proofs_check.oracle import definitions


@pytest.mark.parametrize("kind", REGULARIZERS)
@pytest.mark.parametrize(
    ("learner", "definition"), [(mv.MultiVAW, definitions.multivaw), (mv.FTRL, definitions.ftrl)]
)
def test_vector_learners(numbers, kind, learner, definition):
    game = Game(XS, YS, REGULARIZERS[kind])
    numbers.same(
        play(learner(numbers(game.regularizer)), numbers(XS), numbers(YS)), definition(game)
    )


def test_weights_give_the_prediction(numbers):
    learner = mv.MultiVAW(numbers(MATRIX))
    play(learner, numbers(XS[:4]), numbers(YS[:4]))
    expected = definitions.multivaw(Game(XS, YS, (MATRIX,) * 5))[4]
    numbers.same([numbers(XS[4]) @ learner.weights(numbers(XS[4]))], [expected])


@pytest.mark.parametrize("kind", ["scalar", "matrix"])
def test_woodbury(numbers, kind):
    game = Game(XS, YS, REGULARIZERS[kind])
    predictions = play(mv.WoodburyVAW(numbers(game.regularizer)), numbers(XS), numbers(YS))
    numbers.same(predictions, definitions.multivaw(game))


def test_vaw_on_ones(numbers):
    one = numbers(Fraction(1))
    predictions = play(mv.VAW(one), [[one]] * 3, [one] * 3)
    numbers.same(predictions, rational([0, "1/3", "1/2"]))


@pytest.mark.parametrize("radius", ["0", "1/5", "100"])
def test_ogd(numbers, radius):
    step, radius = Fraction(1, 9), Fraction(radius)
    predictions = play(mv.OGD(numbers(step), numbers(radius)), numbers(XS), numbers(YS))
    numbers.same(predictions, definitions.ogd(Game(XS, YS, ()), step, radius))


@pytest.mark.parametrize("kind", SUMMING)
@pytest.mark.parametrize("learner", [mv.MetaVAW, mv.MetaVAWByProjection])
def test_metavaw(numbers, kind, learner):
    game = HierarchyGame((SUMMING[kind],) * 4, SMALL_XS, SMALL_YS, Fraction(2, 3))
    predictions = play(
        learner(numbers(game.S), numbers(game.lam)), numbers(game.xs), numbers(game.ys)
    )
    numbers.same(predictions, definitions.metavaw(game))


def test_algorithm_1_with_changing_s(numbers):
    Ss, xs = (S, S[1:], S[:0], S[:1]), tuple(x[:3] for x in SMALL_XS)
    ys = tuple(y[: len(S_t)] for S_t, y in zip(Ss, SMALL_YS, strict=True))
    Lambda = kron(MATRIX, S.T @ S + np.diag([0, 1]))
    expected = definitions.multivaw(HierarchyGame(Ss, xs, ys, None).vectorised(Lambda))
    numbers.same(play(mv.MultiVAWOHF(numbers(Lambda)), *map(numbers, (Ss, xs, ys))), expected)


def test_matrix_model(numbers):
    Lambda = kron(MATRIX, S.T @ S)
    stacked = definitions.multivaw(MatrixGame((S,) * 3, WS, MATRIX_YS, None).vectorised(Lambda))
    expected, Ws, Ys = [unvec(y, 3) for y in stacked], numbers(WS), numbers(MATRIX_YS)
    numbers.same(play(mv.MatrixVAW(numbers(Lambda)), [numbers(S)] * 3, Ws, Ys), expected)
    learner = mv.KroneckerVAW(numbers(S), numbers(MATRIX))
    numbers.same(play(learner, Ws[:2], Ys[:2]), expected[:2])
    numbers.same(
        [learner.predict(Ws[2]), numbers(S) @ learner.weights(Ws[2]) @ Ws[2]], [expected[2]] * 2
    )


def test_a_huge_radius_costs_no_accuracy():
    assert play(mv.OGD(0.25, 1e300), [[[1]]] * 2, [[1]] * 2)[1] == 0.5


def test_no_nodes():
    assert mv.MetaVAW(np.zeros((0, 2)), 1).predict([1]).shape == (0,)


def test_lists_and_integers_mean_float64():
    for X in ([[1, 0]], np.array([[1, 0]], np.int8), np.array([[True, False]]), np.uint8([[1, 0]])):
        predictions = play(mv.MultiVAW(1), [X] * 2, [[1]] * 2)
        assert predictions[1].dtype == np.float64
        assert predictions[1] == pytest.approx([1 / 3], rel=1e-15)
    assert mv.ohf_features(np.int8([[100]]), np.int8([100])).tolist() == [[10000]]


@pytest.mark.parametrize("exact", ["S", "lam", "x"])
@pytest.mark.parametrize("learner", [mv.MetaVAW, mv.MetaVAWByProjection])
def test_one_exact_argument_makes_the_run_exact(exact, learner):
    given = {"S": [[1], [2]], "lam": 1, "x": [1]}
    given[exact] = rational(given[exact])[()]
    predictions = play(learner(given["S"], given["lam"]), [given["x"]] * 2, [[1, 0]] * 2)
    assert predictions[1].tolist() == [Fraction(1, 15), Fraction(2, 15)]


def test_integers_and_decimals_in_object_arrays_are_exact():

    X = np.array([[np.int64(2**62), 1, Decimal("0.1"), 0.5]], dtype=object)
    square = Fraction(2**124) + 1 + Fraction(1, 100) + Fraction(1, 4)
    assert play(mv.MultiVAW(1), [X] * 2, [[1]] * 2)[1].tolist() == [square / (1 + 2 * square)]


def test_the_number_type_may_change_between_rounds():
    learner = mv.MultiVAW(1)
    learner.update([[2.0, 1.0]], [1.0])
    assert learner.predict(rational([[2, 1]])).tolist() == [Fraction(5, 11)]
    learner.update(rational([[2, 1]]), [1])
    assert learner.predict([[2.0, 1.0]]).tolist() == [Fraction(10, 16)]


def test_free_symbols():
    x, y, lam, M = sympy.symbols("x y lambda M", real=True)
    prediction = play(mv.VAW(lam), [[x]] * 2, [y] * 2)[1]
    assert sympy.cancel(prediction - x**2 * y / (lam + 2 * x**2)) == 0
    dependent = [[x + 1, x**2 + x], [1, x]]  # its second pivot is 0 only once expanded
    forecast = play(mv.MetaVAW(dependent, 1), [[1]] * 2, [[1, 0]] * 2)[1]
    assert [v.subs(x, 1) for v in forecast] == [sympy.Rational(4, 15), sympy.Rational(2, 15)]
    clipped = play(mv.OGD(1, M), [[[1]]] * 2, [[y]] * 2)[1][0]
    assert [clipped.subs({M: 3, y: v}) for v in (-5, 1, 5)] == [-3, 2, 3]
    matrix = play(mv.MultiVAW([[lam, x], [x, lam]]), [[[1, 0]]] * 2, [[1]] * 2)[1][0]
    assert matrix.subs({lam: 2, x: 1}) == sympy.Rational(2, 7)
