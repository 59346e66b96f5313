"""MultiVAW, FTRL and OGD of paper.py, each with one thing changed.

catalogue.py names each, and says what is wrong in it.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import paper
from multivaw.paper import FTRL, OGD, Matrix, MultiVAW, Scalar, Vector, inv, solve, zeros

# This is a few roundings of float64, so no tolerance can see it.
TINY = Fraction(1, 10**15)
LATE = 20  # A late mistake starts in this round.

Schedule = Callable[[int], Matrix]
Rule = Callable[[Schedule, int], Matrix]


def is_float(a: Matrix) -> bool:
    return bool(np.asarray(a).dtype != object)


def scaled(a: Scalar, factor: Fraction | int) -> Scalar:
    """The product, in the number type of `a`. A Fraction must not turn floats into objects."""
    return a * (float(factor) if is_float(a) else factor)


class Peeking(MultiVAW):
    buffer: Vector

    def weights(self, X: Matrix) -> Vector:
        y = np.concatenate([self.buffer, zeros(len(X))])[: len(X)]
        return solve(self.Lambda(self.t) + self.G + X.T @ X, self.b + X.T @ y)


class RowByRow(MultiVAW):
    def predict(self, X: Matrix) -> Vector:
        return np.array([X[i] @ self.weights(X[: i + 1]) for i in range(len(X))], X.dtype)


class ShrunkResidual(MultiVAW):
    """θ += A⁻¹Xᵀ(y − ŷ) with VAW's ŷ is ridge's step on the response y + (ridge's ŷ − VAW's)."""

    def update(self, X: Matrix, y: Vector) -> None:
        super().update(X, y + X @ self.weights(X[:0]) - self.predict(X))


class CountedTwice(MultiVAW):
    def update(self, X: Matrix, y: Vector) -> None:
        super().update(X, y)
        self.G = self.G + X.T @ X


class Window(MultiVAW):
    rounds: tuple[tuple[Matrix, Vector], ...] = ()

    def update(self, X: Matrix, y: Vector) -> None:
        super().update(X, y)
        for old_X, old_y in (*self.rounds, (X, y))[:-LATE]:
            self.G, self.b = self.G - old_X.T @ old_X, self.b - old_X.T @ old_y
        self.rounds = (*self.rounds, (X, y))[-LATE:]


class EmptyRoundSkipped(MultiVAW):
    def update(self, X: Matrix, y: Vector) -> None:
        if len(X):
            super().update(X, y)


class TallRoundCut(MultiVAW):
    def update(self, X: Matrix, y: Vector) -> None:
        super().update(X[: len(self.b)], y[: len(self.b)])


class Inflated(MultiVAW):
    def predict(self, X: Matrix) -> Vector:
        return scaled(super().predict(X), 1 + TINY)


class RestartingFTRL(FTRL):
    def update(self, X: Matrix, y: Vector) -> None:
        if self.t == LATE:
            self.G, self.b = 0 * self.G, 0 * self.b
        super().update(X, y)


def with_regularizer(rule: Rule, base: type[MultiVAW] = MultiVAW) -> Callable[..., Any]:
    """A learner that uses rule(Λ, t) for Λ_t."""
    return lambda Lambda, d: base(lambda t: rule(Lambda, t), d)


def one_round_late(Lambda: Schedule, t: int) -> Matrix:
    return Lambda(max(t - 1, 1))


def accumulated(Lambda: Schedule, t: int) -> Matrix:
    return sum(map(Lambda, range(1, t + 1)))


def frozen(Lambda: Schedule, t: int) -> Matrix:
    return Lambda(1)


def halved(Lambda: Schedule, t: int) -> Matrix:
    return Lambda(t) / 2


def inverted(Lambda: Schedule, t: int) -> Matrix:
    return inv(Lambda(t))


def diagonal(Lambda: Schedule, t: int) -> Matrix:
    return np.diag(Lambda(t).diagonal())


def jittered(Lambda: Schedule, t: int) -> Matrix:
    return scaled(Lambda(t), 1 + TINY)


def against_the_mean(Lambda: Schedule, t: int) -> Matrix:
    return Lambda(t) * max(t - 1, 1)


def with_step(factor: Callable[[int], Fraction]) -> type[OGD]:
    """OGD whose step in round t is factor(t) η."""

    class Misstepping(OGD):
        t = 1

        def update(self, X: Matrix, y: Vector) -> None:
            eta, self.eta = self.eta, scaled(self.eta, factor(self.t))
            super().update(X, y)
            self.eta, self.t = eta, self.t + 1

    return Misstepping


class Unclipped(OGD):
    def update(self, X: Matrix, y: Vector) -> None:
        self.theta = self.moved(-self.eta * 2 * (X.T @ (X @ self.theta - y)))

    def moved(self, step: Vector) -> Vector:
        return self.theta + step


class Rescaled(Unclipped):
    def moved(self, step: Vector) -> Vector:
        largest = abs(self.theta + step).max()
        return (self.theta + step) * (self.M / largest if largest > self.M else 1)


class Lazy(Unclipped):
    total: Vector = 0

    def moved(self, step: Vector) -> Vector:
        self.total = self.total + step
        return paper.clip(self.total, self.M)
