"""MultiVAW, FTRL and OGD, each with one thing changed. All else is the reference's."""

from collections.abc import Callable
from copy import copy
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import FTRL, OGD, MultiVAW
from multivaw._linalg import Array, Losses, Scalar, alike, solve, times

TINY = Fraction(1, 10**15)  # a few roundings of float64, so no tolerance can see it
LATE = 20


def scaled(a: Scalar, factor: Fraction | int) -> Scalar:
    """A Fraction must not turn floats into objects."""
    return a * (factor if np.asarray(a).dtype == object else float(factor))


def _zeros(X: Any) -> Array:
    return np.zeros(len(X))


class Peeking(MultiVAW):
    """Where nobody shows it y_t, it finds y_(t−1) still in the buffer."""

    _buffer: Array = np.zeros(0)

    def peek(self, y: Any) -> None:
        self._buffer = np.atleast_1d(y)

    def update(self, X: Any, y: Any) -> None:
        super().update(X, y)
        self.peek(y)

    def _objective(self, X: Array) -> Losses:
        return self._past.plus(X, np.concatenate([self._buffer, _zeros(X)])[: len(X)])


class RowByRow(MultiVAW):
    def predict(self, X: Any) -> Array:
        whole, X = super().predict(X), np.asarray(X)
        for i in range(len(X) - 1):
            whole[i] = super().predict(X[: i + 1])[i]
        return whole


class ShrunkResidual(MultiVAW):
    """θ += A⁻¹Xᵀ(y − ŷ) with VAW's ŷ is ridge's step on the response y + (ridge's ŷ − VAW's)."""

    def update(self, X: Any, y: Any) -> None:
        MultiVAW.update(copy(self), X, y)  # refuses what the reference refuses
        ridge = times(np.asarray(X), self.weights(np.asarray(X)[:0]))
        y, ridge, shrunk = alike(np.asarray(y), ridge, self.predict(X))
        super().update(X, y + ridge - shrunk)


class CountedTwice(MultiVAW):
    def update(self, X: Any, y: Any) -> None:
        super().update(X, y)
        self._past = self._past.plus(np.asarray(X), _zeros(X))


class Window(MultiVAW):
    _rounds: tuple[tuple[Array, Array], ...] = ()

    def update(self, X: Any, y: Any) -> None:
        super().update(X, y)
        self._rounds = (*self._rounds, (np.array(X), np.array(y)))[-LATE:]
        if self.t > LATE + 1:
            Xs, ys = zip(*self._rounds, strict=True)
            self._past = Losses().plus(np.vstack(Xs), np.concatenate(ys))


class EmptyRoundSkipped(MultiVAW):
    def update(self, X: Any, y: Any) -> None:
        super().update(X, y)
        self.t -= len(X) == 0


class TallRoundCut(MultiVAW):
    def update(self, X: Any, y: Any) -> None:
        MultiVAW.update(copy(self), X, y)  # refuses what the reference refuses
        d = np.shape(X)[1]
        super().update(np.asarray(X)[:d], np.asarray(y)[:d])


class Inflated(MultiVAW):
    def predict(self, X: Any) -> Array:
        return np.asarray(scaled(super().predict(X), 1 + TINY))


Schedule = Callable[[int], Array]
Rule = Callable[[Schedule, int], Array]


def with_regularizer(rule: Rule, base: type[MultiVAW] = MultiVAW) -> type[MultiVAW]:
    """A learner that checks the Λ_t it is given, and then uses rule(Λ, t) in its place."""

    class Misregularized(base):  # type: ignore[valid-type,misc]
        def predict(self, X: Any) -> Array:
            X, _ = self._observe(X)
            Lambda = rule(lambda s: self._schedule.at(s, X.shape[1], None), self.t)
            return np.asarray(self._objective(X).fitted(X, Lambda)[:, 0])

    return Misregularized


def one_round_late(Lambda: Schedule, t: int) -> Array:
    return Lambda(max(t - 1, 1))


def accumulated(Lambda: Schedule, t: int) -> Array:
    return np.asarray(sum(alike(*map(Lambda, range(1, t + 1)))))


def frozen(Lambda: Schedule, t: int) -> Array:
    return Lambda(1)


def halved(Lambda: Schedule, t: int) -> Array:
    return Lambda(t) / 2


def inverted(Lambda: Schedule, t: int) -> Array:
    return solve(Lambda(t), np.eye(len(Lambda(t))))


def diagonal(Lambda: Schedule, t: int) -> Array:
    return np.diag(Lambda(t).diagonal())


def jittered(Lambda: Schedule, t: int) -> Array:
    return np.asarray(scaled(Lambda(t), 1 + TINY))


def against_the_mean(Lambda: Schedule, t: int) -> Array:
    return Lambda(t) * max(t - 1, 1)


class RestartingFTRL(FTRL):
    def update(self, X: Any, y: Any) -> None:
        super().update(X, y)
        if self.t == LATE + 1:
            self._past = Losses().plus(np.asarray(X), np.asarray(y))


def with_step(factor: Callable[[int], Fraction]) -> type[OGD]:
    """OGD whose step in round t is factor(t) η."""

    class Misstepping(OGD):
        def _observe(self, X: Any) -> list[Array]:
            X, theta, (step, radius) = super()._observe(X)
            return [X, theta, np.array([scaled(step, factor(self.t)), radius])]

    return Misstepping


class Unclipped(OGD):
    def update(self, X: Any, y: Any) -> None:
        X, before, (step, radius) = self._observe(X)
        super().update(X, y)
        X, before, y = alike(X, before, np.asarray(y))
        self._theta = self._project(before, 2 * step * (X.T @ (X @ before - y)), radius)

    def _project(self, theta: Array, move: Array, radius: Scalar) -> Array:
        return np.asarray(theta - move)


class Rescaled(Unclipped):
    def _project(self, theta: Array, move: Array, radius: Scalar) -> Array:
        largest = abs(theta - move).max()
        return np.asarray((theta - move) * (radius / largest if largest > radius else 1))


class Lazy(Unclipped):
    _total: Scalar = 0

    def _project(self, theta: Array, move: Array, radius: Scalar) -> Array:
        self._total = self._total - move
        return np.asarray(np.clip(self._total, -radius, radius))
