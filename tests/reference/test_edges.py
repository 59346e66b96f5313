"""Promises of docs/reference.md and docs/floating-point.md that only an odd input tests."""

from fractions import Fraction
from types import SimpleNamespace

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import sparse
from test_refusals import message

import multivaw as mv
from multivaw import bounds
from multivaw._axes import Axes
from multivaw._checks import checked_array
from multivaw._mpf import largest_exponent, widened
from multivaw._numbers import is_zero, rounding_allowance


def in_mpf(*values):
    return np.array(list(map(mpmath.mpf, values)))


def after(first, second):
    """What VAW says to features with the second names, once it has learnt the first."""
    learner = mv.VAW(1)
    learner.update(pd.Series(1, first), 1)
    try:
        learner.predict(pd.Series(1, second))
    except ValueError as refusal:
        return str(refusal)
    return "accepted"


@pytest.mark.parametrize(
    ("first", "second", "answer"),
    [
        ([2023, 2024], [2024, 2023], "in another order"),
        ([2023, 2024], [2024, 2025], "accepted"),
        (["a", "b"], ["b", "c"], "in another order"),
        (["a", "b"], ["a", "c"], "otherwise"),
        (["a", "b"], ["b", "a", "c"], "must have shape (2,)"),
    ],
)
def test_a_number_may_move_on_but_a_name_may_not(first, second, answer):
    assert answer in after(first, second)


def test_a_refusal_calls_a_changing_axis_by_its_plain_name():
    X, y = pd.DataFrame(np.eye(2), ["a", "b"]), pd.Series([1, 2], ["b", "a"])
    assert "y names its rows in another order" in message(mv.MultiVAW(1).update, X, y)


@pytest.mark.parametrize(
    "table",
    [
        lambda names: SimpleNamespace(schema=None, columns=names),
        lambda names: SimpleNamespace(schema=None, column_names=names, columns=[[1], [2]]),
    ],
    ids=["names in columns", "data in columns"],
)
def test_a_table_with_a_schema_gives_the_names_of_its_columns(table):
    """These stand-ins start no threads, so they can also run where mutants are tried."""
    axes = Axes()
    axes.match_names(table(["a", "b"]), "X", "rows_t features", 1)
    assert axes.labels.seen == {"features": (["a", "b"], "X")}


def test_a_fraction_of_numpy_integers_keeps_its_value_and_does_not_wrap():
    third, learner = Fraction(np.int64(2**62), np.int64(3)), mv.VAW(1)
    learner.update([third], 1)
    x = Fraction(2**62, 3)
    assert learner.predict([third]) == x**2 / (1 + 2 * x**2)


def test_an_ordinary_fraction_is_not_built_again():
    """Building one takes a greatest common divisor, which is slow for the long ones of a run."""
    third = Fraction(1, 3)
    assert checked_array([third], "x", (1,), 1)[0] is third


@pytest.mark.parametrize(
    ("value", "is_exact"),
    [
        (pd.DataFrame({"a": pd.Series([1], dtype=object), "b": [2]}), False),
        (pd.DataFrame({"a": [1], "b": [2]}, dtype=object), True),
        (pd.Series([1, 0.5], dtype=object), False),
        (np.array([1, 0.5], dtype=object), True),
        (np.array([1, True], dtype=object), False),
        (np.array([Fraction(1, 2), np.True_], dtype=object), True),
        (np.array(1, dtype=object), True),
    ],
)
def test_an_object_array_is_exact_unless_it_came_from_mixed_columns(value, is_exact):
    found = checked_array(value, "x", np.shape(value), 1)
    assert {type(v) for v in found.flat} == {Fraction if is_exact else np.float64}
    assert found.tolist() == np.asarray(value).tolist()


def test_mpf_of_p_bits_within_two_to_the_e_runs_on_4p_plus_8e_plus_64():
    with mpmath.workprec(100):
        values = in_mpf(0, 3, 2.0**-20)
        assert largest_exponent(values) == 20
        assert 0 <= widened(values, values, 20)[0].context.prec - (400 + 160 + 64) < 64
        assert rounding_allowance(np.outer(values, values)) == 8 * 3 * mpmath.mp.eps


def test_zeros_and_other_types_need_no_further_bits():
    assert largest_exponent(in_mpf(0, 0)) == largest_exponent(np.array([Fraction(8)])) == 0


def test_the_smallest_mpf_that_is_taken():
    smallest = mpmath.ldexp(1, -(2**15))
    assert mv.VAW(1).predict([smallest]) == 0
    assert "beyond 2^±32768" in message(mv.VAW(1).predict, [smallest / 2])


def test_the_best_competitor_keeps_what_huge_mpf_would_cancel():
    huge, ones = in_mpf(2.0**400, 1, -(2.0**400)), in_mpf(1, 1, 1)
    assert mv.best_competitor([ones[:, None]], [huge])[0] == mpmath.mpf(1) / 3
    assert mv.best_competitor([huge[:, None]], [ones])[0] == mpmath.ldexp(1, -801)


WHOLE = sympy.Symbol("n", integer=True)


def zero_where_positive(x):
    near_zero = sympy.Rational(1, 10**6)
    return sympy.sqrt(sympy.expand((x + near_zero) ** 2)) - x - near_zero


@pytest.mark.parametrize(
    "zero",
    [
        zero_where_positive(sympy.Symbol("x", positive=True)),
        zero_where_positive(-sympy.Symbol("x", negative=True)),
        sympy.floor(WHOLE / 2) + sympy.ceiling(WHOLE / 2) - WHOLE,
    ],
    ids=["positive", "negative", "integer"],
)
def test_a_zero_that_rests_on_what_a_symbol_is_declared_to_be_is_never_denied(zero):
    try:
        answer = is_zero(zero)
    except ValueError as refusal:
        answer = "cannot tell" in str(refusal)
    assert answer


def test_what_is_zero_only_at_whole_numbers_is_not_zero():
    assert not is_zero(sympy.sin(sympy.pi * sympy.Symbol("x", real=True)))


SHUFFLED = pd.DataFrame(np.eye(2), ["a", "b"], ["b", "a"])


@pytest.mark.parametrize(
    ("refused", "start"),
    [
        (lambda: mv.MultiVAW(SHUFFLED), "round 1: regularizer names"),
        (lambda: mv.MultiVAW(lambda t: SHUFFLED).predict([[1, 1]]), "round 1: regularizer names"),
        (lambda: mv.ohf_features([[1] * 200], [1] * 200, t=7), "round 7: xᵀ ⊗ S needs"),
        (lambda: mv.MultiVAW(1).predict(sparse.eye_array(20_000)), "round 1: X needs"),
        (lambda: mv.KroneckerVAW(np.ones((2, 0)), 1), "round 1: V must not be empty"),
        (
            lambda: bounds.sharp_multivaw([[sympy.Symbol("s")]], [[1]], [[1]], 1),
            "S holds symbols, so",
        ),
        (lambda: mv.summing_matrix_from_groups([np.nan]), "groupings must give"),
    ],
)
def test_a_refusal_starts_with_its_round_and_its_cause(refused, start):
    assert message(refused).startswith(start)


def test_a_forecast_that_overflows_names_its_round():
    learner = mv.VAW(1)
    learner.update([5e307], 1e300)
    with np.errstate(all="ignore"):
        assert message(learner.predict, [1.79e308]).startswith("round 2: ")


def test_the_kronecker_learners_answer_where_only_the_sums_would_overflow():
    hierarchy, matrix = mv.MultiVAWOHF(1), mv.MatrixVAW(1)
    hierarchy.update([[1]], [5e307], [1e300])
    matrix.update([[1]], [[5e307]], [[1e300]])
    assert hierarchy.predict([[1]], [1.5e308]) == pytest.approx([3e299])
    assert matrix.predict([[1]], [[1.5e308]])[0] == pytest.approx([3e299])


def test_the_sharp_bound_takes_a_regularizer_with_zeros_in_it():
    Xs, ys = [np.array([[1, 2]]), np.array([[3, 1]])], [[1], [1]]
    sharp, printed = (
        f(Xs, ys, Fraction(2)) for f in (bounds.sharp_theorem_3_1, bounds.theorem_3_1)
    )
    assert np.prod([1 + v for v in sharp.growth]) == np.prod([1 + v for v in printed.growth])
