"""The arithmetic that decides inequalities, where floats would get it wrong."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

from proofs_check.claims.beyond import false_statements as false
from proofs_check.core.arrays import eye, rational
from proofs_check.core.games import Game, HierarchyGame
from proofs_check.core.implementation import REFERENCE
from proofs_check.datasets import Dataset
from proofs_check.experiments.bounds_on_data import Observation
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.exact import is_definite, is_semidefinite, projector, squared_norm
from proofs_check.oracle.rigorous import LogTerm, Undecided, approximately, at_most, exactly, total
from proofs_check.oracle.spectra import eigenvalues

ONE, TINY = Fraction(1), Fraction(1, 10**200)
LOG_2 = LogTerm(ONE, exactly(Fraction(2)))


def test_a_gap_of_1e_minus_200_is_decided_both_ways():
    with mpmath.workdps(300):
        close = Fraction(mpmath.nstr(mpmath.log(2), 280))
    assert at_most(exactly(close - TINY), LOG_2)
    assert not at_most(exactly(close + TINY), LOG_2)
    near_one = LogTerm(ONE, exactly(1 + TINY))
    assert at_most(exactly(TINY / (1 + TINY)), near_one)
    assert not at_most(exactly(TINY), near_one)


def test_equality_is_exact_or_undecided():
    nothing = LogTerm(ONE, exactly(ONE))
    thirds = [Fraction(1, 3)] * 99
    assert at_most(total([*thirds, Fraction(-33)]), nothing)
    assert not at_most(total([*thirds, TINY - 33]), nothing)
    with pytest.raises(Undecided):
        at_most(LOG_2, LOG_2)


def test_eigenvalues_are_ordered_and_compared_exactly():
    M = rational([[1, 1, 0], [1, 0, 0], [0, 0, 1]])
    values = [float(approximately(value)) for value in eigenvalues(M)]
    assert values == pytest.approx([(1 + 5**0.5) / 2, 1, (1 - 5**0.5) / 2], rel=1e-12)
    assert eigenvalues(M)[0] == eigenvalues(M[:2, :2])[0]
    assert eigenvalues(M)[0] < eigenvalues(M + eye(3) * TINY)[0]
    assert [value.rational for value in eigenvalues(eye(2) / 3)] == [Fraction(1, 3)] * 2


def test_definiteness_and_projection():
    ones = rational([[1, 1], [1, 1]])
    assert is_semidefinite(ones)
    assert not is_definite(ones)
    assert not is_semidefinite(ones - eye(2) * TINY)
    assert not is_semidefinite(rational([[1, 1], [0, 1]]))
    assert np.array_equal(projector(ones), ones / 2)


def test_the_excess_is_the_largest_over_competitors():
    Xs, ys = rational([[[1, 2], [0, 1]], [[3, 1], [1, 1]]]), rational([[1, -1], [2, 5]])
    game = Game(tuple(Xs), tuple(ys), (ONE, rational([[3, 1], [1, 2]])))
    predictions = definitions.multivaw(game)
    suffered = squared_norm(np.array(predictions) - ys)

    def gap(theta):
        return suffered - definitions.loss(game, theta, 2) - theta @ game.Lambda(2) @ theta

    grid = [rational([i, j]) / 20 for i in range(-30, 31) for j in range(-30, 31)]
    assert (
        0
        <= approximately(certificates.excess(game, predictions).value) - max(map(gap, grid))
        < 0.02
    )


@pytest.mark.parametrize(
    ("statement", "game", "excess", "log_term"),
    [
        (false.ftrl_certificate, ([1, 100], [1, -1], [1, 1]), 2601, 9.21),
        (false.any_order, ([1] * 40, [1] * 40, [1, *[1000] * 38, 1]), 36.6, 3.71),
    ],
)
def test_two_known_violations(statement, game, excess, log_term):
    certificate = statement(false.scalar_game(*game), REFERENCE)
    assert not certificate.holds
    assert float(approximately(certificate.excess.value)) == pytest.approx(excess, rel=2e-3)
    assert float(approximately(certificate.log_term)) == pytest.approx(log_term, rel=2e-3)


def test_the_shortcuts_for_real_data_give_the_plain_certificate():
    rng = np.random.default_rng(0)
    S, X = np.array([[1.0, 1], [1, 0], [0, 0.5]]), rng.integers(-3, 4, (6, 3)) / 2
    seen = Observation(Dataset("trial", rng.normal(size=(6, 3)), S, X, (), None, 1, ""))
    exact = HierarchyGame(seen.game.Ss, tuple(rational(X)), tuple(rational(seen.data.Y)), ONE)
    plain, fast = certificates.theorem_3_1(exact.vectorised(ONE)), seen.theorem_3_1()
    assert fast.log_term(96) == plain.log_term(96)
    assert fast.excess.penalty == plain.excess.penalty
    assert fast.tightness == pytest.approx(plain.tightness, rel=1e-9)


def test_the_logarithm_just_above_1_is_enclosed():
    with mpmath.workprec(12_000):
        truth = mpmath.log1p(mpmath.ldexp(1, -2000))
    low, high = LogTerm(Fraction(1), exactly(1 + Fraction(1, 2**2000)))(24)
    assert low < truth.man * Fraction(2) ** truth.exp < high < low + Fraction(1, 2**6000)
