"""Variations of paper.py that are right on small exact games: only size or float64 shows them.

catalogue.py names each, and says what is wrong in it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from multivaw.paper import OGD, Matrix, MetaVAW, MultiVAW, Scalar, Vector

from .in_regression import Schedule, is_float
from .stand_ins import Constructor, Vectorised

# A mistake shows only beyond one of these sizes: features, rows or rounds. Of each pair, the second
# is just inside the largest game that the audit plays.
WIDE, WIDEST, TALL, TALLEST, LONG, LONGEST = 10, 31, 32, 63, 200, 900


class RidgeWhenWide(MultiVAW):
    def weights(self, X: Matrix) -> Vector:
        return super().weights(X[:0] if len(self.b) > WIDE else X)


class NarrowProjection(MetaVAW):
    def __init__(self, S: Matrix, lam: Scalar, m: int) -> None:
        super().__init__(S[:, :WIDEST], lam, m)


def frozen_late(Lambda: Schedule, t: int) -> Matrix:
    return Lambda(min(t, LONG // 2))


def truncated(S: Matrix) -> Matrix:
    return S - np.sign(S) * (abs(S) % 1)


class WholeSumming(Vectorised):
    def features(self, S: Matrix, x: Vector) -> Matrix:
        return super().features(truncated(S), x)


class WholeProjection(MetaVAW):
    def __init__(self, S: Matrix, lam: Scalar, m: int) -> None:
        super().__init__(truncated(S), lam, m)


class Untransposed(MultiVAW):
    def weights(self, X: Matrix) -> Vector:
        if not is_float(X):
            return super().weights(X)
        L = np.linalg.cholesky(self.Lambda(self.t))
        return np.linalg.solve(L.T @ L + self.G + X.T @ X, self.b)


class HalvedInFloats(OGD):
    def __init__(self, eta: Scalar, M: Scalar, d: int) -> None:
        super().__init__(eta / 2 if is_float(eta) else eta, M, d)


# The rest change any learner that takes one array of features.


class Wrapped:
    """Passes each call on to another learner. A subclass changes what goes in or comes out."""

    def __init__(self, inner: Any) -> None:
        self.inner, self.t = inner, 1

    @classmethod
    def of(cls, variation: Constructor) -> Callable[..., "Wrapped"]:
        return lambda *settings: cls(variation(*settings))

    def predict(self, X: Matrix) -> Vector:
        return self.inner.predict(X)

    def update(self, X: Matrix, y: Vector) -> None:
        self.inner.update(X, y)
        self.t += 1


class FeaturesCut(Wrapped):
    def predict(self, X: Matrix) -> Vector:
        return super().predict(_up_to(WIDEST, X))


class ForecastsCut(Wrapped):
    def predict(self, X: Matrix) -> Vector:
        return _up_to(TALL, super().predict(X))


class ResponsesCut(Wrapped):
    def update(self, X: Matrix, y: Vector) -> None:
        super().update(X, _up_to(TALLEST, y))


class Tiring(Wrapped):
    def update(self, X: Matrix, y: Vector) -> None:
        keep = int(self.t <= LONG)
        super().update(X * keep, y * keep)


class Drifting(Wrapped):
    def update(self, X: Matrix, y: Vector) -> None:
        super().update(X, y / 2 if self.t > LONGEST else y)


class SinglePrecision(Wrapped):
    def predict(self, X: Matrix) -> Vector:
        forecast = super().predict(X)
        return forecast.astype(np.float32).astype(float) if is_float(X) else forecast


def _up_to(count: int, a: Matrix) -> Matrix:
    """The array with zeros past the first `count` entries of its last axis."""
    return a * (np.arange(a.shape[-1]) < count).astype(int)
