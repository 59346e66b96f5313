"""paper.py on its own, against the audit's definitions, in every number type."""

from fractions import Fraction

import mpmath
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

from multivaw import paper
from proofs_check.coq.code.contracts import LEARNERS
from proofs_check.core.arrays import kron, rational, unvec
from proofs_check.core.games import Game, HierarchyGame, MatrixGame, play
from proofs_check.oracle import definitions
from proofs_check.oracle.exact import squared_distance

LAM = Fraction(2, 3)


@pytest.mark.parametrize(
    ("learner", "definition"),
    [(paper.MultiVAW, definitions.multivaw), (paper.FTRL, definitions.ftrl)],
)
def test_growing_regularizers(numbers, learner, definition):
    game = Game(XS, YS, REGULARIZERS["growing"])
    numbers.same(play(learner(numbers(game.Lambda), 3), numbers(XS), numbers(YS)), definition(game))


def test_woodbury(numbers):
    predictions = play(paper.WoodburyVAW(numbers(MATRIX)), numbers(XS), numbers(YS))
    numbers.same(predictions, definitions.multivaw(Game(XS, YS, (MATRIX,) * 5)))


def test_vaw(numbers):
    game = Game(tuple(x[None] for x in SMALL_XS), tuple(y[:1] for y in SMALL_YS), (LAM,) * 4)
    predictions = play(paper.VAW(numbers(LAM), 4), numbers(SMALL_XS), np.ravel(numbers(game.ys)))
    numbers.same(predictions, np.ravel(definitions.multivaw(game)))


def test_ogd(numbers):
    step, radius = Fraction(1, 9), Fraction(1, 5)
    predictions = play(paper.OGD(numbers(step), numbers(radius), 3), numbers(XS), numbers(YS))
    numbers.same(predictions[1:], definitions.ogd(Game(XS, YS, ()), step, radius)[1:])


@pytest.mark.parametrize("kind", SUMMING)
@pytest.mark.parametrize("learner", [paper.MetaVAW, paper.MetaVAWByProjection])
def test_metavaw(numbers, kind, learner):
    game = HierarchyGame((SUMMING[kind],) * 4, SMALL_XS, SMALL_YS, LAM)
    learner = learner(numbers(game.S), numbers(LAM), 4)
    numbers.same(play(learner, numbers(game.xs), numbers(game.ys)), definitions.metavaw(game))


@pytest.mark.parametrize("kind", SUMMING)
def test_pinv_meets_the_conditions_of_penrose(numbers, kind):
    M = numbers(SUMMING[kind])
    P = paper.pinv(M)
    gaps = (M @ P @ M - M, P @ M @ P - P, M @ P - (M @ P).T, P @ M - (P @ M).T)
    assert max(abs(gap).max() for gap in gaps) <= 100 * numbers.error


def test_algorithm_1(numbers):
    Ss, xs = (S, S[1:], S[:0], S[:1]), tuple(x[:3] for x in SMALL_XS)
    ys = tuple(y[: len(S_t)] for S_t, y in zip(Ss, SMALL_YS, strict=True))
    Lambdas = tuple(kron(L, S.T @ S) for L in REGULARIZERS["growing"][:4])
    game = Game(HierarchyGame(Ss, xs, ys, LAM).vectorised(LAM).Xs, ys, Lambdas)
    predictions = play(paper.MultiVAWOHF(numbers(game.Lambda), 6), *map(numbers, (Ss, xs, ys)))
    numbers.same(predictions, definitions.multivaw(game))


def test_matrix_model(numbers):
    game = MatrixGame((S,) * 3, WS, MATRIX_YS, MATRIX).vectorised(kron(MATRIX, S.T @ S))
    expected = [unvec(y, 3) for y in definitions.multivaw(game)]
    rounds = numbers(WS), numbers(MATRIX_YS)
    general = paper.MatrixVAW(numbers(game.Lambda), 6)
    numbers.same(play(general, [numbers(S)] * 3, *rounds), expected)
    numbers.same(play(paper.KroneckerVAW(numbers(S), numbers(MATRIX)), *rounds), expected)


def test_regret(numbers):
    game, theta = Game(XS, YS, (LAM,) * 5), rational([1, "-1/2", 2])
    forecasts = tuple(definitions.multivaw(game))
    expected = sum(map(squared_distance, forecasts, YS)) - definitions.loss(game, theta, 5)
    numbers.same([paper.regret(*map(numbers, (forecasts, XS, YS, theta)))], [expected])


def test_integers_in_object_arrays_do_not_round():
    A, b = np.array([[3]], dtype=object), np.array([1], dtype=object)
    assert paper.solve(A, b).tolist() == [Fraction(1, 3)]


@pytest.mark.parametrize("short", range(2))
def test_regret_drops_no_round(short):
    columns = [YS, XS, YS]
    columns[short] = columns[short][:-1]
    with pytest.raises(ValueError, match="zip"):
        paper.regret(*columns, rational([0, 0, 0]))


def test_the_projection_drops_no_node():
    with pytest.raises(ValueError, match="zip"):
        paper.MetaVAWByProjection(S, LAM, 1).update(rational([1]), rational([1, 1]))


def test_rational_responses_alone_make_a_solve_exact():
    assert paper.solve(np.array([[3]]), rational([1])).tolist() == [Fraction(1, 3)]


@pytest.mark.parametrize(("roundings", "rank"), [(15, 1), (17, 2)])
def test_an_mpf_pivot_below_8_d_roundings_counts_as_zero(roundings, rank):
    one = mpmath.mpf(1)
    A = np.array([[one, one], [one, one + roundings * mpmath.eps]])
    assert np.count_nonzero(paper.eliminate(A).diagonal()) == rank


def test_unix_times_as_integers():
    learner, x = paper.MultiVAW(lambda t: np.eye(1, dtype=int), 1), 1577836800
    forecasts = play(learner, [np.array([[x]])] * 7, [np.array([1])] * 7)
    assert forecasts[6].tolist() == [Fraction(6 * x**2, 1 + 7 * x**2)]


def test_an_integer_summing_matrix_does_not_round():
    learner = paper.MetaVAW(S.astype(int), Fraction(1), 1)
    forecasts = play(learner, [rational([1])] * 2, [rational([10, 3, 4])] * 2)
    assert forecasts[1].tolist() == [3, Fraction(4, 3), Fraction(5, 3)]


def forecasts_of(name, setting, number, feature, response):
    """A short game in whole numbers, with each sort of argument converted by its own function."""
    V, L = setting([[1, 1], [1, 0], [0, 1]]), setting([[1, 0], [0, 1]])
    X, x, y = feature([[90, 120], [0, 100], [110, 1]]), feature([120, 100]), response([125, 0, 99])
    settings, arguments = {
        "VAW": ([number, 2], [x, y[0]]),
        "MultiVAW": ([lambda t: L, 2], [X, y]),
        "FTRL": ([lambda t: L, 2], [X, y]),
        "MetaVAW": ([V, number, 2], [x, y]),
        "MetaVAWByProjection": ([V, number, 2], [x, y]),
        "MultiVAWOHF": ([lambda t: np.kron(L, L), 4], [X, x, y]),
        "OGD": ([number, number * 10**9, 2], [X, y]),
        "MatrixVAW": ([lambda t: np.kron(L, L), 4], [X, x[:, None], y[:, None]]),
        "WoodburyVAW": ([L], [X, y]),
        "KroneckerVAW": ([V, L], [x[:, None], y[:, None]]),
    }[name]
    return play(getattr(paper, name)(*settings), *([a] * 3 for a in arguments))


@pytest.mark.parametrize("name", LEARNERS)
def test_small_integer_types_are_exact_and_a_float_among_them_means_float64(name):
    exact = forecasts_of(name, rational, Fraction(1), rational, rational)
    for whole in np.int8, np.uint8:
        assert np.array_equal(forecasts_of(name, whole, 1, whole, whole), exact)
    for types in [(np.int8, 1, np.float64, np.int8), (np.float64, 1.0, np.int8, np.int8)]:
        forecast = forecasts_of(name, *types)[-1]
        assert forecast.dtype == np.float64
        assert forecast == pytest.approx(np.array(exact[-1], float), rel=1e-6)


def test_a_symbolic_pivot_that_only_cancels_to_zero_is_zero():
    s = sympy.Symbol("s")
    S = np.array([[1, s], [s + 1, s**2 + s]])  # The second column is s times the first.
    expected = sympy.Matrix([[1, 3], [4, 12]]).pinv()
    assert sympy.Matrix(paper.pinv(S)).applyfunc(sympy.cancel).subs(s, 3) == expected


@pytest.mark.parametrize("learner", [paper.MetaVAW, paper.MetaVAWByProjection])
def test_a_float_lambda_takes_an_integer_S_to_float64(learner):
    assert learner(np.array([[1, 1], [1, 0], [0, 1]]), 1.0, 1).S_dagger.dtype == np.float64


def test_the_float_pseudoinverse_drops_what_lies_below_the_rounding_of_its_size():
    S = np.eye(100, 2) * [1, 1e-14]  # The cut-off for 100 rows is 2.2e-14.
    assert not paper.pinv(S)[1].any()
    assert paper.pinv(S[:2])[1, 1] == pytest.approx(1e14)


@pytest.mark.parametrize(("given", "used"), [(np.float64, np.float64), (np.int64, object)])
def test_only_integers_leave_the_fast_arithmetic_of_numpy(given, used):
    def product(A, B):
        assert A.dtype == used
        return A @ B

    assert paper.exactly(product, np.ones((1, 2), given), np.ones(2, given)) == [2]
