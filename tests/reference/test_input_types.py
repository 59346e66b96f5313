"""The public classes are right on mpf, SymPy, tables and sparse matrices, or else refuse."""

import copy
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import sympy
from scipy import sparse
from test_float64 import FEATURES, STABLE, YS, forms, on_rationals
from test_refusals import ARGUMENTS, LEARNERS, features_of, message, started

import multivaw as mv
from proofs_check.core.games import play

in_mpf = np.frompyfunc(mpmath.mpf, 1, 1)
METAVAWS = [mv.MetaVAW, mv.MetaVAWByProjection]
HIDDEN_ZEROS = [
    "log(6) - log(2) - log(3)",
    "sin(x)**2 + cos(x)**2 - 1",
    "sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)",
    "(x + 1)**2 - x**2 - 2*x - 1",
]


def projected(learner, S):
    """P_S (3, 6, …) / 3."""
    y = 3 * np.arange(1, len(S) + 1)
    return play(learner(S, 1), [[1]] * 2, [y] * 2)[1]


@pytest.mark.parametrize("small", [2.0**-25, 2.0**-48])
@pytest.mark.parametrize("learner", METAVAWS)
def test_mpf_keeps_each_direction_that_float64_keeps(learner, small):
    assert projected(learner, in_mpf([[1, 1], [0, small]])).tolist() == [1, 2]


def test_mpf_finds_a_column_that_two_nearly_parallel_ones_give():
    u, v = in_mpf([1, 2, 3, 5]) / 7, in_mpf([3, -1, 4, 1]) / 3
    forecast = projected(mv.MetaVAW, np.column_stack([u, u + v / 2**30, v]))
    expected = projected(mv.MetaVAW, np.column_stack([u, v]).astype(float))
    assert forecast.astype(float) == pytest.approx(expected, rel=1e-6)


def test_other_users_of_a_rank_keep_that_direction_too():
    S = in_mpf([[1, 1], [0, 2.0**-25]])
    assert mv.best_competitor([S], [[1, 1]]).tolist() == [1 - 2**25, 2**25]
    assert play(mv.KroneckerVAW(S, 1), [[[1]]] * 2, [[[3], [6]]] * 2)[1].tolist() == [[1], [2]]


@pytest.mark.parametrize("features", ["a spike after plain rounds", "collinear, then plain"])
@pytest.mark.parametrize("name", [*STABLE, "FTRL", "WoodburyVAW"])
def test_mpf_loses_no_digit_to_conditioning(name, features):
    given = 2.0**-300, FEATURES[features], YS
    learner, _, columns = forms(name, lambda v: np.asarray(in_mpf(v)), *given)
    forecasts = np.array(play(learner, *columns))
    assert forecasts.astype(float) == pytest.approx(
        on_rationals(name, *given), rel=3e-16, abs=1e-40
    )
    assert mpmath.mp.prec == 53
    assert all(v.bc <= 53 for v in forecasts.flat)


def test_an_mpf_that_would_need_too_many_digits_is_refused():
    assert "rescale" in message(mv.VAW(1).predict, [mpmath.mpf("1e-1000000")])


@pytest.mark.parametrize("zero", sympy.sympify(HIDDEN_ZEROS), ids=HIDDEN_ZEROS)
def test_a_zero_that_does_not_look_it(zero):
    S = [[1, 1], [0, zero]]
    for learner in METAVAWS:
        assert [sympy.simplify(v) for v in projected(learner, S)] == [1, 0]
    assert mv.best_competitor([S], [[1, 1]]).tolist() == [1, 0]
    assert message(mv.KroneckerVAW, S, 1).endswith("V must be injective")
    assert "must be positive" in message(mv.MultiVAW, zero)
    assert "must be positive" in message(mv.MultiVAW, [[1, 1], [1, 1 + zero]])


def test_a_zero_that_sympy_cannot_prove_is_refused_and_a_tiny_number_is_not():
    zero = sympy.sympify("atan(1/2) + atan(1/3) - pi/4")
    assert "cannot tell" in message(projected, mv.MetaVAW, [[1, 1], [0, zero]])
    forecast = projected(mv.MetaVAW, [[1, 1], [0, sympy.exp(-500)]])
    assert [sympy.simplify(v) for v in forecast] == [1, 2]


def test_no_exact_type_rounds_or_wraps_inside():
    S = [[1, 1], [0, sympy.Float(2.0**-30)]]
    assert projected(mv.MetaVAW, S).tolist() == [1, 2]
    x = [Fraction(np.int64(2**40))]
    assert play(mv.VAW(1), [x] * 2, [1] * 2)[1] == Fraction(2**80, 1 + 2**81)


@pytest.mark.parametrize("name", LEARNERS)
def test_a_run_in_mpf_goes_on_with_a_symbol(name):
    (learner, good), (plain, _) = started(name, rounds=0), started(name, rounds=1)
    learner.update(**{key: in_mpf(value) for key, value in good.items()})
    s, features = sympy.Symbol("s"), features_of(good)
    forecast = learner.predict(**{key: np.multiply(value, s) for key, value in features.items()})
    at_one = [float(entry.subs(s, 1)) for entry in np.ravel(forecast)]
    assert at_one == pytest.approx(np.ravel(plain.predict(**features)))


@pytest.mark.parametrize("flag", [bool, "boolean", "Int64", object])
def test_columns_of_different_types_mean_float64(flag):
    frame = pd.DataFrame({"price": [1.5, 2.0], "holiday": pd.Series([True, False], dtype=flag)})
    for X in (frame, frame.to_numpy()) if flag != "Int64" else (frame,):
        assert mv.MultiVAW(1).predict(X).dtype == np.float64
    assert isinstance(mv.VAW(1).predict(frame.iloc[0]), float)


def test_a_table_can_still_ask_to_be_exact():
    flagged = pd.DataFrame({"a": [Fraction(1)], "b": [True]})
    for frame in (flagged, pd.DataFrame({"a": [1], "b": [1]}, dtype=object)):
        assert play(mv.MultiVAW(1), [frame] * 2, [[1]] * 2)[1].tolist() == [Fraction(2, 5)]


TABLES = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "arrow": pa.table}


def named(value):
    names = [list("abcd"[:n]) for n in np.shape(value)]
    return (pd.DataFrame if len(names) == 2 else pd.Series)(value, *names) if names else value


@pytest.mark.parametrize(("name", "argument"), [pair for pair in ARGUMENTS if pair != ("VAW", "y")])
def test_names_in_another_order_are_refused_along_each_axis(name, argument):
    learner, plain = started(name, rounds=0)
    good = {key: named(value) for key, value in plain.items()}
    learner.update(**good)
    for axis, names in enumerate(good[argument].axes):
        shuffled = good[argument].loc(axis=axis)[names[::-1]]
        refusal = message(learner.update, *(good | {argument: shuffled}).values())
        assert refusal.startswith("round 2: ")
        assert "in another order" in refusal
    fresh, _ = started(name, rounds=1)
    assert np.array_equal(learner.predict(**features_of(good)), fresh.predict(**features_of(plain)))


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_each_kind_of_table_has_its_columns_checked(table):
    first, learner = table({"a": [1], "b": [2]}), mv.MultiVAW(1)
    learner.update(first, [1])
    for later in (table({"b": [2], "a": [1]}), table({"b": [2], "c": [1]})):
        assert "X names its features in another order" in message(learner.predict, later)
        assert "another order" in message(mv.best_competitor, [first, later], [[1], [1]])
        assert "another order" in message(mv.bounds.theorem_3_1, [first, later], [[1], [1]], 1)


def test_names_are_checked_against_the_settings_and_in_regret():
    M, backwards = named([[2, 1], [1, 3]]), named([1, 2])[::-1]
    assert "y names its nodes" in message(mv.MetaVAW(M, 1).update, [1], backwards)
    assert "x names its features" in message(mv.VAW(M).predict, backwards)
    assert "y names its rows" in message(mv.regret, [[0, 0]], [M], [backwards], [0, 0])
    assert "theta names its features" in message(mv.regret, [[0, 0]], [M], [[0, 0]], backwards)


def test_names_are_checked_in_a_schedule():
    M = named([[2, 1], [1, 3]])
    backwards = M.iloc[::-1, ::-1]
    assert "regularizer names its features" in message(mv.MultiVAW(lambda t: backwards).predict, M)
    # This Λ has a name for each weight, not for each feature. The features keep their own names.
    learner, x = mv.MultiVAWOHF(lambda t: named(np.eye(4))), named([1, 2])
    learner.update([[1, 1]], x, [1])
    assert "x names its features" in message(learner.predict, [[1, 1]], x[::-1])


def test_names_are_checked_in_a_fixed_regularizer():
    M = named([[2, 1], [1, 3]])
    backwards, crossed = M.iloc[::-1, ::-1], M.iloc[::-1]
    assert "X names its features" in message(mv.WoodburyVAW(backwards).predict, M)
    assert "W names its features" in message(mv.KroneckerVAW([[1]], backwards).predict, M)
    for learner in mv.WoodburyVAW, lambda Lambda: mv.KroneckerVAW([[1]], Lambda):
        assert message(learner, crossed).startswith("round 1: regularizer names its features")


def test_names_are_checked_in_the_bounds():
    M, x = named([[2, 1], [1, 3]]), named([1, 2])
    backwards = M.iloc[::-1, ::-1]
    assert "x names its features" in message(mv.bounds.vaw, [x, x[::-1]], [1, 1], 1)
    for theorem in mv.bounds.theorem_3_1, mv.bounds.sharp_theorem_3_1:
        for Lambda in backwards, lambda t: backwards:
            assert "regularizer names its features" in message(theorem, [M], [x], Lambda)
        bound = theorem([M], [x], M)
        assert "theta names its features" in message(bound, x[::-1])
        assert bound.penalty(x) == 18
    for corollary in mv.bounds.corollary_4_4_2, mv.bounds.sharp_metavaw:
        bound = corollary(M, [x], [x], 1)
        assert "Theta names its leaves" in message(bound, M.iloc[::-1])
        assert bound.penalty(M) == 175


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_the_columns_of_a_table_are_not_taken_for_rounds(table):
    xs = table({"a": [1, 2], "b": [3, 4]})
    assert message(mv.bounds.vaw, xs, [1, 1], 1).endswith("not a table; pass its rows")


def test_a_sparse_competitor_is_accepted():
    bound = mv.bounds.sharp_multivaw([[1, 1]], [[1]], [[1]], 2)
    assert bound.penalty(sparse.csr_matrix([[1], [2]])) == 10


def test_a_fixed_regularizer_cannot_be_a_function():
    assert message(mv.WoodburyVAW, lambda t: 1).endswith("not a function")
    assert message(mv.KroneckerVAW, [[1]], lambda t: 1).endswith("not a function")


@pytest.mark.parametrize("bound", [mv.bounds.corollary_4_4_2, mv.bounds.sharp_multivaw])
def test_a_symbolic_summing_matrix_needs_its_eigenvalue(bound):
    s = sympy.Symbol("s", positive=True)
    assert "eigenvalue=" in message(bound, [[s]], [[1]], [[1]], 1)
    log_term = bound([[s]], [[1]], [[1]], 1, eigenvalue=s**2).log_term
    assert float(log_term.subs(s, 1)) == pytest.approx(np.log(2))


@pytest.mark.parametrize("missing", [np.nan, pd.NA, pd.NaT])
def test_a_leaf_without_a_group_is_refused(missing):
    assert "NaN or NA" in message(mv.summing_matrix_from_groups, ["tea", missing, "tea"])


def test_a_sliding_window_and_changing_rows_are_no_other_order():
    series, vaw = pd.Series(1.0, pd.date_range("2020", periods=4)), mv.VAW(1)
    assert play(vaw, [series[:2], series[1:3]], [1, 1])[1] == pytest.approx(0.4)
    X, y = named([[1], [2]]), named([1, 2])
    forecast = play(mv.MultiVAW(1), [X, X[::-1]], [y, y[::-1]])[1]
    assert forecast == pytest.approx([10 / 11, 5 / 11])


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.coo_array])
@pytest.mark.parametrize("name", LEARNERS)
def test_a_sparse_matrix_is_accepted(name, kind):
    (learner, good), (dense, _) = started(name, rounds=0), started(name, rounds=1)
    given = {key: kind(np.array(v)) if np.ndim(v) == 2 else v for key, v in good.items()}
    learner.update(**given)
    assert np.array_equal(learner.predict(**features_of(given)), dense.predict(**features_of(good)))


def test_sparse_settings_are_accepted_unless_too_large_to_be_dense():
    for learner in mv.MetaVAW(sparse.eye_array(1), 1), mv.VAW(sparse.eye_array(1)):
        y = 3 if isinstance(learner, mv.VAW) else [3]
        assert play(learner, [[1]] * 2, [y] * 2)[1] == pytest.approx(1)
    assert "too large for memory" in message(mv.MetaVAW, sparse.eye_array(10**5), 1)


@pytest.mark.parametrize("name", LEARNERS)
def test_a_shallow_copy_learns_on_its_own(name):
    learner, good = started(name)
    before = learner.predict(**features_of(good))
    twin = copy.copy(learner)
    twin.update(**good)
    assert (learner.t, twin.t) == (3, 4)
    assert np.array_equal(learner.predict(**features_of(good)), before)


def test_a_tiny_column_of_mpf_is_not_taken_for_a_dependent_one():
    learner = mv.MetaVAW(in_mpf(np.array([[1, 0], [0, 2.0**-80]])), mpmath.mpf(1))
    learner.update([1], [3, 3])
    assert [float(v) for v in learner.predict([1])] == pytest.approx([1, 1])
