"""MultiVAW-OHF and MetaVAW with one thing changed, and the learners built on a wrong MultiVAW."""

from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from typing import Any

import numpy as np

from multivaw import VAW, MetaVAW, MultiVAW, MultiVAWOHF
from multivaw._linalg import Array, Image, alike, is_float, times

from .regression import LATE, Peeking


def built_on(core: type[MultiVAW], outer: type[VAW | MultiVAWOHF]) -> Callable[..., Any]:
    """VAW or MultiVAW-OHF, with `core` where the reference has MultiVAW."""

    def construct(regularizer: Any, *, allow_decreasing: bool = False) -> Any:
        learner: Any = outer(regularizer, allow_decreasing=allow_decreasing)
        learner._learner = core(regularizer, allow_decreasing=allow_decreasing)
        if issubclass(core, Peeking):
            learner.peek = learner._learner.peek
        return learner

    return construct


class RowMajor(MultiVAWOHF):
    def _features(self, S: Any, x: Any) -> Array:
        X, m, d = super()._features(S, x), np.size(x), np.shape(S)[1]
        return X[:, np.arange(m * d).reshape(m, d).T.ravel()]


class StaleSumming(MultiVAWOHF):
    _first: Array | None = None

    def update(self, S: Any, x: Any, y: Any) -> None:
        super().update(S, x, y)
        self._first = np.array(S) if self._first is None else self._first

    def _features(self, S: Any, x: Any) -> Array:
        X = super()._features(S, x)
        if self._first is None or self._first.shape != np.shape(S):
            return X
        return super()._features(self._first, x)


class Misreconciled(MetaVAW):
    """The right forecast for each node, and then `reconcile` in place of the projection."""

    def predict(self, x: Any) -> Array:
        _, residual = self._rotate_in(x, np.zeros(self._n))
        return self.reconcile(*alike(self._image.S, -residual))

    def reconcile(self, S: Array, base: Array) -> Array:
        return base


class BottomUp(Misreconciled):
    def reconcile(self, S: Array, base: Array) -> Array:
        leaves = min(S.shape)
        return times(S[:, -leaves:], base[-leaves:])


class Transposed(Misreconciled):
    def reconcile(self, S: Array, base: Array) -> Array:
        return times(S, S.T @ base)


class Weighted(Misreconciled):
    def reconcile(self, S: Array, base: Array) -> Array:
        size = np.maximum(abs(S).sum(axis=1), 1)
        return times(S, Image(S / size[:, None]).coordinates(base / size))


class InjectiveOnly(Misreconciled):
    def reconcile(self, S: Array, base: Array) -> Array:
        return self._image.project(base) if self._image.is_injective() else base


class ThroughFloats(Misreconciled):
    def reconcile(self, S: Array, base: Array) -> Array:
        rounded = np.array([Fraction(float(v)) for v in base], dtype=object)
        return self._image.project(base if is_float(base) else rounded)


class RidgeNodes(MetaVAW):
    """VAW's forecast is ridge's, less the share h = xᵀA_t⁻¹x of it."""

    def predict(self, x: Any) -> Array:
        # With y = 1 in place of 0, the residual grows by 1 − h.
        residuals = [self._rotate_in(x, np.full(self._n, y))[1] for y in (0.0, 1.0)]
        return self._image.project(-residuals[0] / (residuals[1] - residuals[0]))


class PeekingNodes(MetaVAW):
    _buffer: Array | None = None

    def peek(self, y: Any) -> None:
        self._buffer = np.array(y)

    def predict(self, x: Any) -> Array:
        y = np.zeros(self._n) if self._buffer is None else self._buffer
        y, residual = alike(y, self._rotate_in(x, y)[1])
        return self._image.project(y - residual)

    def update(self, x: Any, y: Any) -> None:
        super().update(x, y)
        self.peek(y)


class Stalling(MetaVAW):
    def update(self, x: Any, y: Any) -> None:
        MetaVAW.update(self if self.t <= LATE else deepcopy(self), x, y)


class PlainPenalty(MetaVAW):
    def __init__(self, S: Any, lam: Any) -> None:
        super().__init__(S, lam)
        self._joint = MultiVAWOHF(lam)

    def predict(self, x: Any) -> Array:
        return self._joint.predict(self._image.S, x)

    def update(self, x: Any, y: Any) -> None:
        self._joint.update(self._image.S, x, y)
