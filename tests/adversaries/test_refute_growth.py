"""`refute` grows games until a false bound breaks, and rounding on a grown game breaks none."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from multivaw import MultiVAW, paper
from proofs_check import refute
from proofs_check.adversaries.refutation import certifying, growth
from proofs_check.adversaries.refutation.attack import Attack
from proofs_check.adversaries.refutation.certifying import certify
from proofs_check.adversaries.refutation.conjecture import Conjecture
from proofs_check.adversaries.refutation.drafts import PLAIN, plain
from proofs_check.adversaries.refutation.ladder import Ladder, Line
from proofs_check.adversaries.refutation.screening import screen
from proofs_check.core.games import play

ONE_ROUND = plain([[[1]]], [[1]], 1)


class Forgetting:
    """VAW in floats, whose past fades by `rate` in each round."""

    def __init__(self, lam, rate=1):
        self.lam, self.rate, self.G, self.b = float(lam), rate, 0, 0

    def predict(self, X):
        X, d = X.astype(float), X.shape[1]
        return X @ np.linalg.solve(self.lam * np.eye(d) + self.G + X.T @ X, self.b + np.zeros(d))

    def update(self, X, y):
        X, y = X.astype(float), y.astype(float)
        self.G, self.b = self.rate * (self.G + X.T @ X), self.rate * (self.b + X.T @ y)


class ClippedRidge(Forgetting):
    largest = 0

    def predict(self, X):
        X, d = X.astype(float), X.shape[1]
        forecast = X @ np.linalg.solve(self.lam * np.eye(d) + self.G, self.b + np.zeros(d))
        return forecast * min(1, self.largest / (np.linalg.norm(forecast) or 1))

    def update(self, X, y):
        super().update(X, y)
        self.largest = max(self.largest, np.linalg.norm(y.astype(float)))


class ShermanMorrison:
    """Exactly VAW, but for rounding. `skew` is a rounding error that the update never damps."""

    def __init__(self, lam, skew=0):
        self.lam, self.skew, self.P = float(lam), skew, None

    def predict(self, X):
        (x,) = X.astype(float)
        if self.P is None:
            self.P, self.b = np.eye(len(x)) / self.lam, 0 * x
            self.P[0, -1] += self.skew * np.sin(1e15 * self.lam)
        self.P = self.P - np.outer(self.P @ x, self.P @ x) / (1 + x @ self.P @ x)
        return [x @ self.P @ self.b]

    def update(self, X, y):
        self.b = self.b + (X.T @ y).astype(float)


def corollary(factor=1, columns=lambda d: d, rounds=lambda T: T, floor=0):
    def bound(Xs, ys, lam):
        d, T = columns(Xs[0].shape[1]), rounds(len(Xs))
        X_squared, y_squared = (float(max(np.vdot(a, a) for a in part)) for part in (Xs, ys))
        log_term = factor * d * y_squared * math.log1p(T * X_squared / (d * max(lam, floor)))
        return lambda theta: lam * (theta @ theta) + log_term

    return bound


WIDE = corollary(columns=lambda d: min(d, 8 * math.sqrt(d)))
LONG = corollary(rounds=lambda T: min(T, 5000))


@pytest.mark.parametrize(
    ("learner", "bound", "effort", "shows"),
    [
        (ClippedRidge, corollary(2), 0.3, lambda found: abs(found.Xs[-1]).max() > 10**9),
        (lambda lam: Forgetting(lam, 0.99), corollary(2), 0.2, lambda found: len(found.Xs) > 20),
        (Forgetting, corollary(floor=1e-9), 0.2, lambda found: found.lam < 1e-9),
        (Forgetting, WIDE, 1, lambda found: len(found.theta) > 64),
        (Forgetting, LONG, 1, lambda found: len(found.Xs) > 5000),
    ],
    ids=["clipped", "forgetting", "scale", "wide", "long"],
)
def test_a_conjecture_that_fails_only_on_a_grown_game(learner, bound, effort, shows):
    found = refute(learner, bound, effort=effort)
    Xs, ys = ([a.astype(float) for a in arrays] for arrays in (found.Xs, found.ys))
    lam, theta = float(found.lam), found.theta.astype(float)
    assert paper.regret(play(learner(lam), Xs, ys), Xs, ys, theta) > bound(Xs, ys, lam)(theta)
    assert shows(found)


def attacked(learner, effort):
    attack = Attack(learner, corollary(), PLAIN, effort)
    assert attack.run(seed=0) is None
    return attack


def test_effort_buys_work_and_length_in_proportion():
    small, again, large = (attacked(Forgetting, effort) for effort in (0.025, 0.025, 0.1))
    assert small.conjecture.work == again.conjecture.work
    assert str(small.tally) == str(again.tally)
    assert 3 < large.conjecture.work / small.conjecture.work < 5
    assert large.tally.sizes["T"] >= 3 * small.tally.sizes["T"]


def test_a_ladder_goes_past_its_top_only_while_it_gains():
    def heights(rate):
        under_test = Conjecture(lambda lam: Forgetting(lam, rate), corollary(2))
        line = Line(lambda T: growth.gentler(ONE_ROUND, T), growth.contrary)
        ladder = Ladder([line], top_work=400, rung_work=0, lowest=32)
        ladder.plan(under_test)
        for size in reversed(ladder.rungs):
            list(ladder.climb(size, 400, under_test, partial(screen, under_test)))
        top = line.size
        while ladder.is_gaining and line.score < 0:
            list(ladder.go_on(10_000, under_test, partial(screen, under_test)))
        return top, line.size, line.score > 0

    assert heights(1) == (384, 384, False)
    assert heights(0.99) == (384, 768, True)


def test_a_learner_that_cannot_take_a_grown_game_is_warned_of():
    class Buffered(Forgetting):
        t = 0

        def update(self, X, y):
            super().update(X, y)
            self.t = range(100)[self.t + 1]

    with pytest.warns(UserWarning, match="in round 100.*IndexError"):
        assert refute(Buffered, corollary(), effort=0.03) is None


@pytest.mark.parametrize(
    ("learner", "game"),
    [
        (ShermanMorrison, plain([[[1e9]]] * 100, [[1]] * 100, 1)),  # A_1⁻¹ cancels to 0
        (
            lambda lam: ShermanMorrison(lam, skew=2**-52),
            plain([1.4**t * np.eye(2)[[t % 2]] for t in range(100)], [[1]] * 100, 1),
        ),
    ],
    ids=["cancelled", "amplified"],
)
def test_an_update_that_loses_its_digits_refutes_nothing(learner, game):
    under_test = Conjecture(learner, corollary())
    screened = screen(under_test, game)
    assert screened.margin > 0
    assert certify(under_test, screened) is None


def test_a_determinant_that_underflows_refutes_nothing():
    def theorem(Xs, ys, lam):
        X = np.vstack(Xs).astype(float)
        Lambda = float(lam) * np.eye(X.shape[1])
        log_ratio = math.log(np.linalg.det(Lambda + X.T @ X) / np.linalg.det(Lambda))
        return lambda theta: lam * (theta @ theta) + log_ratio

    under_test = Conjecture(MultiVAW, theorem)
    screened = screen(under_test, plain([np.eye(1, 17) * 1e-10], [[1]], 1e-19))
    assert screened.margin > 0
    assert certify(under_test, screened) is None


def test_a_long_sum_of_losses_is_rounded_down(monkeypatch):
    under_test = Conjecture(MultiVAW, lambda Xs, ys, lam: lambda theta: theta @ theta)
    screened = screen(under_test, growth.longer(ONE_ROUND, 100), growth.contrary)
    exact = certify(under_test, screened).regret
    monkeypatch.setattr(certifying, "LONGEST_EXACT_SUM", 0)
    assert 0 < exact - certify(under_test, screened).regret < Fraction(1, 10**100)


def test_a_game_too_large_for_fractions_says_that_it_was_played_in_floats():
    under_test = Conjecture(MultiVAW, lambda Xs, ys, lam: lambda theta: theta @ theta)
    narrow, wide = (screen(under_test, growth.wider(ONE_ROUND, "X", d)) for d in (4, 80))
    assert (certify(under_test, narrow).exact, certify(under_test, wide).exact) == (True, False)
