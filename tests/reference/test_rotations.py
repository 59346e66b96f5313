"""rotations.py, as it runs. What Coq proves of it is tested in tests/coq."""

import copy
import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from multivaw import paper, rotations


def game(seed, d, scale=lambda rng: 1):
    """Rounds of 0 to 4 rows."""
    rng = random.Random(seed)

    def draw(n):
        return [rng.uniform(-1, 1) * scale(rng) for _ in range(n)]

    return [([draw(d) for _ in range(n)], draw(n)) for n in (2, 1, 0, 4, 3, 1)]


def forecasts(learner, rounds):
    found = []
    for X, y in rounds:
        found += list(learner.predict(X))
        learner.update(X, y)
    return found


def converted(rounds, number):
    return [([list(map(number, x)) for x in X], list(map(number, y))) for X, y in rounds]


def exact_forecasts(Lambda, d, rounds):
    arrays = [
        (np.array(X, object).reshape(len(X), d), np.array(y, object))
        for X, y in converted(rounds, Fraction)
    ]
    return [float(v) for v in forecasts(paper.MultiVAW(Lambda, d), arrays)]


@pytest.mark.parametrize("d", [1, 2, 5])
def test_it_gives_the_forecasts_of_the_paper(d):
    rounds = game(d, d)
    exact = exact_forecasts(lambda t: np.eye(d, dtype=int) * Fraction(1, 4), d, rounds)
    assert forecasts(rotations.MultiVAW(0.25, d), rounds) == pytest.approx(exact, abs=1e-14)


def test_rows_with_responses_0_grow_the_regulariser():
    rounds, L = game(0, 2), [[1.0, 2.0]]
    learner, found = rotations.MultiVAW(1.0, 2), []
    for one_round in rounds:
        learner.update(L, [0.0])
        found += forecasts(learner, [one_round])
    exact = exact_forecasts(lambda t: np.array([[1 + t, 2 * t], [2 * t, 1 + 4 * t]]), 2, rounds)
    assert found == pytest.approx(exact, abs=1e-14)


@pytest.mark.parametrize("seed", range(5))
def test_float64_and_mpf_of_53_bits_agree_bit_for_bit(seed):
    rounds = game(seed, 4, scale=lambda rng: 10 ** rng.randint(-12, 12))
    with mpmath.workprec(53):
        learner = rotations.MultiVAW(mpmath.mpf(0.3), 4, sqrt=mpmath.sqrt)
        in_mpf = forecasts(learner, converted(rounds, mpmath.mpf))
    assert all(isinstance(v, mpmath.mpf) for v in in_mpf)
    assert in_mpf == forecasts(rotations.MultiVAW(0.3, 4), rounds)


def test_integers_that_float64_holds_act_as_floats():
    rounds = converted(game(0, 3, scale=lambda rng: 2**53), int)
    as_floats = forecasts(rotations.MultiVAW(2.0, 3), converted(rounds, float))
    assert forecasts(rotations.MultiVAW(2, 3), rounds) == as_floats


def test_it_neither_changes_nor_keeps_the_lists_of_the_caller():
    learner, (X, y) = rotations.MultiVAW(1.0, 2), game(0, 2)[0]
    given = copy.deepcopy((X, y))
    learner.update(X, y)
    state = copy.deepcopy(vars(learner))
    y_hat = learner.predict(X)
    assert (X, y) == given
    for theirs in (*X, y, y_hat):
        theirs.clear()
    assert vars(learner) == state


@pytest.mark.parametrize("lam", [0.0, -1.0, math.nan])
def test_a_regulariser_that_is_not_positive_is_refused(lam):
    with pytest.raises(ValueError, match="positive"):
        rotations.MultiVAW(lam, 2)


@pytest.mark.parametrize(
    ("X", "y"), [([[1.0]], [1.0]), ([[1.0, 2.0, 3.0]], [1.0]), ([[1.0, 2.0]], [1.0, 2.0])]
)
def test_a_wrong_shape_is_refused_and_changes_nothing(X, y):
    learner = rotations.MultiVAW(1.0, 2)
    with pytest.raises(ValueError, match="must have"):
        learner.update(X, y)
    assert vars(learner) == vars(rotations.MultiVAW(1.0, 2))
