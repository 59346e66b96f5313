"""The Kronecker learners in float64, where S has dependent columns and a feature is large."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import multivaw as mv
from proofs_check.core.games import play

T = 6
CROSSED = np.array([[1, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]])
RNG = np.random.default_rng(0)
FEATURES = np.column_stack([np.ones(T), 1.7e18 + 8.64e13 * np.arange(T), RNG.uniform(0, 1e14, T)])
SUMMING = {
    "crossed": [CROSSED] * T,
    "weighted": [CROSSED * [3, 5, 7, 11]] * T,
    "rows come and go": [CROSSED[rows] for rows in ([0], [1, 3], [], [0, 2, 4], [1, 2, 3], [0, 4])],
    "full rank only at first": [np.eye(4) / 2**60, *[CROSSED] * (T - 1)],
}


def in_floats_and_exactly(learner, Lambda, *rounds):
    runs = (play(learner(Lambda * one), *rounds) for one in (1.0, Fraction(1)))
    return (np.concatenate(list(map(np.ravel, run))).astype(float) for run in runs)


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
@pytest.mark.parametrize("summing", SUMMING)
def test_hierarchies(summing, order):
    Ss = SUMMING[summing]
    ys = [np.cos(t + np.arange(len(S))) for t, S in enumerate(Ss)]
    floats, exact = in_floats_and_exactly(mv.MultiVAWOHF, 1, Ss, FEATURES[:, order], ys)
    assert floats == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("side", ["V", "W"])
def test_either_factor_of_the_matrix_model_with_a_full_regularizer(side):
    xs, Ys = FEATURES[:, :2, None], np.sin(np.arange(T * 5)).reshape(T, 5, 1)
    rounds = [CROSSED] * T, xs, Ys
    if side == "W":
        rounds = xs.mT, [CROSSED.T] * T, Ys.mT
    floats, exact = in_floats_and_exactly(mv.MatrixVAW, np.eye(8, dtype=int) + 1, *rounds)
    assert floats == pytest.approx(exact, abs=1e-12)


def test_tiny_responses_survive_a_return_to_the_quick_path():
    learner = mv.MultiVAWOHF(1e-90)
    learner.update([[1, 1]], [1e-35], [1e-300])
    # With u = (1, 1), A is 1e-70 (uuᵀ + I) but for λ, and b is 1e-335 u, which float64 cannot hold.
    assert learner.predict(np.eye(2), [1e-35]) == pytest.approx([1e-300 / 3] * 2, rel=1e-13, abs=0)


def test_the_exact_path_is_left_once_time_and_the_intercept_can_be_told_apart():
    xs = np.column_stack([1.7e9 + 86_400 * np.arange(T), np.ones(T), np.zeros(T)])
    rounds = [[[1, 1], [1, 0], [0, 1]]] * T, xs, np.cos(np.arange(3 * T)).reshape(T, 3)
    floats, exact = in_floats_and_exactly(mv.MultiVAWOHF, Fraction(1, 2**40), *rounds)
    assert floats == pytest.approx(exact, abs=1e-11)
    learner, is_exact = mv.MultiVAWOHF(2.0**-40), []
    for one in zip(*rounds, strict=True):
        learner.update(*one)
        is_exact.append(learner._algorithm.exact is not None)
    assert is_exact == [True] + [False] * (T - 1)


def test_a_run_passes_from_the_quick_path_through_the_exact_one_to_the_careful_one():
    xs = np.array([[0.1, 0.3], [1e9, 1e9], [1e9, 1.001e9], [1e9, 0.999e9], [1e9, 1e9]])
    rounds = [[[1, 1]], *[np.eye(2)] * 4], xs, [[1], *np.sin(np.arange(8)).reshape(4, 2)]
    floats, exact = in_floats_and_exactly(mv.MultiVAWOHF, 1, *rounds)
    assert floats == pytest.approx(exact, abs=1e-11)


def test_a_run_on_the_exact_path_goes_on_in_fractions():
    floats, exact = mv.MultiVAWOHF(1), mv.MultiVAWOHF(Fraction(1))
    for learner in floats, exact:
        play(learner, [CROSSED] * T, FEATURES, np.eye(T, 5))
    x = list(map(Fraction, FEATURES[0]))
    assert np.array_equal(floats.predict(CROSSED, x), exact.predict(CROSSED, x))
