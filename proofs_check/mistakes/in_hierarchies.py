"""MultiVAW-OHF and MetaVAW of paper.py, each with one thing changed.

catalogue.py names each, and says what is wrong in it.
"""

import numpy as np

from multivaw.paper import Matrix, MetaVAW, MultiVAWOHF, Scalar, Vector, eye, pinv, solve, zeros

from ..core.arrays import rational
from .in_regression import LATE, is_float
from .stand_ins import Vectorised


class RowMajor(Vectorised):
    def features(self, S: Matrix, x: Vector) -> Matrix:
        return np.kron(S, x[None])


class StaleSumming(Vectorised):
    first: Matrix = None

    def features(self, S: Matrix, x: Vector) -> Matrix:
        return super().features(self.first if np.shape(self.first) == S.shape else S, x)

    def update(self, S: Matrix, x: Vector, y: Vector) -> None:
        super().update(S, x, y)
        self.first = S if self.first is None else self.first


class Misreconciled(MetaVAW):
    """The right forecast for each node, and then `reconcile` in place of the projection."""

    def predict(self, x: Vector) -> Vector:
        return self.reconcile(self.S, self.B @ solve(self.A + np.outer(x, x), x))

    def reconcile(self, S: Matrix, base: Vector) -> Vector:
        return base


class BottomUp(Misreconciled):
    def reconcile(self, S: Matrix, base: Vector) -> Vector:
        leaves = min(S.shape)
        return S[:, -leaves:] @ base[-leaves:]


class Transposed(Misreconciled):
    def reconcile(self, S: Matrix, base: Vector) -> Vector:
        return S @ (S.T @ base)


class Weighted(Misreconciled):
    def reconcile(self, S: Matrix, base: Vector) -> Vector:
        size = np.maximum(abs(S).sum(axis=1), 1)
        return S @ (pinv(S / size[:, None]) @ (base / size))


class InjectiveOnly(Misreconciled):
    def reconcile(self, S: Matrix, base: Vector) -> Vector:
        rank = round(np.trace(self.S_dagger @ S))
        return S @ (self.S_dagger @ base) if rank == S.shape[1] else base


class ThroughFloats(Misreconciled):
    def reconcile(self, S: Matrix, base: Vector) -> Vector:
        return S @ (self.S_dagger @ (base if is_float(base) else rational(base.astype(float))))


class RidgeNodes(MetaVAW):
    def predict(self, x: Vector) -> Vector:
        return self.S @ (self.S_dagger @ (self.B @ solve(self.A, x)))


class PeekingNodes(MetaVAW):
    buffer: Vector

    def predict(self, x: Vector) -> Vector:
        B = self.B + np.outer(self.buffer if len(self.buffer) else zeros(len(self.S)), x)
        return self.S @ (self.S_dagger @ (B @ solve(self.A + np.outer(x, x), x)))


class Stalling(MetaVAW):
    t = 1

    def update(self, x: Vector, y: Vector) -> None:
        if self.t <= LATE:
            super().update(x, y)
        self.t += 1


class PlainPenalty:
    def __init__(self, S: Matrix, lam: Scalar, m: int) -> None:
        dm = S.shape[1] * m
        self.S, self.joint = S, MultiVAWOHF(lambda t: lam * eye(dm), dm)

    def predict(self, x: Vector) -> Vector:
        return self.joint.predict(self.S, x)

    def update(self, x: Vector, y: Vector) -> None:
        self.joint.update(self.S, x, y)
