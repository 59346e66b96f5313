"""Small inputs on which a less careful float64 path goes wrong."""

import numpy as np
import pytest

import multivaw as mv
from proofs_check.core.arrays import rational
from proofs_check.core.games import play

S = np.array([[1.0, 1, 1], [1, 1, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]) / [3, 7, 1]
RNG = np.random.default_rng(1)
FEATURES = {
    "milliseconds": np.column_stack([1.7e12 + 2.6e9 * np.arange(6), np.ones(6), np.arange(6) % 2]),
    "collinear": np.column_stack([np.ones(6), np.arange(6) % 2, 1 - np.arange(6) % 2]),
    "large rows": RNG.normal(size=(6, 3)) * 10.0 ** np.array([0, 14, 0, -12, 7, 14])[:, None],
    "spikes": np.array([[0, 1e12, 1e12], [1, 2, 3], [2, 1, 5], [1, 1, 2], [3, 1, 1], [1, 0, 1]]),
}
YS = RNG.uniform(-1, 1, (6, 5))
RUNS = {
    "VAW": lambda lam, xs, ys, S: play(mv.VAW(lam), xs, ys[:, 0]),
    "MetaVAW": lambda lam, xs, ys, S: play(mv.MetaVAW(S, lam), xs, ys),
    "OHF": lambda lam, xs, ys, S: play(mv.MultiVAWOHF(lam), [S] * 6, xs, ys),
    "Kronecker": lambda lam, xs, ys, S: play(mv.KroneckerVAW(S, lam), xs[..., None], ys[..., None]),
}


@pytest.mark.parametrize("features", FEATURES)
@pytest.mark.parametrize("learner", RUNS)
def test_floats_follow_exact_arithmetic(learner, features):
    inputs = (np.float64(1e-12), FEATURES[features], YS, S)
    exact = RUNS[learner](*(rational(value)[()] for value in inputs))
    assert np.array(RUNS[learner](*inputs)) == pytest.approx(np.array(exact, float), abs=1e-9)


@pytest.mark.parametrize("rows", [2, 5])
def test_dependent_rows_leave_no_trace_of_rounding(rows):
    X = np.outer([1, 3, 7, 11, 13][:rows], [3.0, 5, 7])
    inputs = (1e-32, [X, X], YS[:2, :rows])
    lam, Xs, ys = (rational(value)[()] for value in inputs)
    exact = np.array(play(mv.MultiVAW(lam), Xs, ys), float)
    assert np.array(play(mv.MultiVAW(1e-32), *inputs[1:])) == pytest.approx(exact, abs=1e-9)


def test_a_repeated_row_cancels_before_it_meets_the_past():
    Xs, ys = [[[1, 7, 1]], *[[[20, 4, 12]] * 2] * 2], [[1], [1, -1], [1, -1]]
    exact = play(mv.MultiVAW(rational(1e-32)[()]), Xs, ys)[-1].astype(float)
    assert play(mv.MultiVAW(1e-32), Xs, ys)[-1] == pytest.approx(exact, abs=1e-9)


def test_a_large_row_does_not_cancel_in_the_tallest_round_that_is_followed():
    learner, X = mv.MultiVAW(1), np.zeros((2048, 2))
    learner.update([[1, 2]], [1])
    X[0] = 1e14, 3e14
    assert abs(learner.predict(X)[0]) < 1e-12


def test_a_tall_round_needs_no_square_matrix():
    n = 100_000
    X = np.ones((n, 1))
    predictions = play(mv.MultiVAW(1), [X, X], [X[:, 0]] * 2)
    assert np.abs(predictions[1] - n / (2 * n + 1)).max() < 1e-12


def test_rank_does_not_depend_on_units():
    scaled = [[1e-30, 0], [0, 1e30], [0, 0]]
    assert play(mv.MetaVAW(scaled, 1), [[1]] * 2, [[3, 3, 3]] * 2)[1] == pytest.approx([1, 1, 0])
    assert mv.KroneckerVAW(scaled, 1).predict([[1]]).tolist() == [[0], [0], [0]]
    assert mv.best_competitor([scaled], [[1, 1, 1]]) == pytest.approx(
        [1e30, 1e-30], rel=1e-12, abs=0
    )


def test_nearly_dependent_columns_count_as_independent_only_above_rounding():
    def forecast(gap):
        S = np.vstack([[1, 1 + gap], np.ones((99, 2))])
        return play(mv.MetaVAW(S, 1), [[1]] * 2, [np.eye(100)[0] * 3] * 2)[1][0]

    assert forecast(1e-9) == pytest.approx(1, rel=1e-4)
    assert forecast(1e-13) == pytest.approx(0.01)


def test_rounding_is_not_taken_for_asymmetry_or_decrease():
    root = RNG.normal(size=(30, 4)) * [1e8, 1, 1e-8, 3]
    weights = RNG.uniform(1, 2, 30)
    Lambdas = [(root[:t].T * weights[:t]) @ root[:t] for t in range(6, 30)]
    assert any((M != M.T).any() for M in Lambdas)
    learner = mv.MultiVAW(lambda t: Lambdas[t - 1])
    play(learner, [np.ones((1, 4))] * 24, [[1]] * 24)
    assert learner.t == 25
