"""MultiVAW and its relatives, each as a least-squares problem that `Losses` solves."""

from collections.abc import Callable

import numpy as np

from .. import paper
from .._checks import checked_finite, refuse_underflow
from .._linear_algebra import left_inverse
from .._numbers import Array, as_fractions
from .losses import Losses


class MultiVAW:
    """Equation (4). `never_decreases` promises Λ_t ⪰ Λ_{t−1}, which allows quicker updates."""

    in_paper = paper.MultiVAW

    def __init__(
        self, Lambda: Callable[[int], Array], d: int, never_decreases: bool = True
    ) -> None:
        self.Lambda, self.never_decreases = Lambda, never_decreases
        self.t, self.past = 1, Losses.empty(d)

    def weights(self, X: Array) -> Array:
        return self.past.argmin(X, self.Lambda(self.t))[:, 0]

    def predict(self, X: Array) -> Array:
        refuse_underflow(X, self.past.response_sizes(), self.t)
        return self.past.forecast(X, self.Lambda(self.t))[:, 0]

    def update(self, X: Array, y: Array) -> None:
        self.past = self.past.plus(X, y, self.Lambda(self.t) if self.never_decreases else None)
        checked_finite(self.past.root, self.t)
        self.t += 1

    def to_paper(self) -> paper.MultiVAW:
        G, b = map(as_fractions, self.past.total())
        learner = self.in_paper(self.Lambda, len(G))
        learner.t, learner.G, learner.b = self.t, G, b[:, 0]
        return learner


class FTRL(MultiVAW):
    """Ridge's weights are those of MultiVAW in a round that has no rows."""

    in_paper = paper.FTRL

    def weights(self, X: Array) -> Array:
        return super().weights(X[:0])

    def predict(self, X: Array) -> Array:
        refuse_underflow(X, self.past.response_sizes(), self.t)
        return np.asarray(X @ self.weights(X))


class KroneckerVAW:
    """Equation (8) in two steps: regress each row of Y on W, then each column of that fit on V."""

    def __init__(self, V: Array, Lambda_tilde: Array) -> None:
        self.V, self.V_dagger, self.Lambda_tilde = V, left_inverse(V), Lambda_tilde
        self.t, self.past = 1, Losses.empty(len(Lambda_tilde), problems=len(V))

    def weights(self, W: Array) -> Array:
        return np.asarray(self.V_dagger @ self.past.argmin(W.T, self.Lambda_tilde).T)

    def predict(self, W: Array) -> Array:
        return np.asarray(self.V @ (self.V_dagger @ self.past.forecast(W.T, self.Lambda_tilde).T))

    def update(self, W: Array, Y: Array) -> None:
        self.past = self.past.plus(W.T, Y.T, self.Lambda_tilde)
        checked_finite(self.past.root, self.t)
        self.t += 1

    def to_paper(self) -> paper.KroneckerVAW:
        V, Lambda, G, B = map(as_fractions, (self.V, self.Lambda_tilde, *self.past.total()))
        learner = paper.KroneckerVAW(V, Lambda)
        learner.A, learner.B = Lambda + G, B.T
        return learner
