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
    rounds = [[[1]]] * 2, [[1e-45]] * 2, [[1e-280]] * 2
    assert play(mv.MultiVAWOHF(1e-90), *rounds)[1] == pytest.approx(1e-280 / 3, rel=1e-13, abs=0)
