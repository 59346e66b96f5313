"""MultiVAW, the learners that reduce to it, and the two whose formulas run as printed."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import paper
from .._checks import finite, no_underflow
from .._numbers import Array, rational
from .image import left_inverse
from .losses import Losses

Schedule = Callable[[int], Array]


def in_state(namesake: type, /, **state: Any) -> Any:
    """A learner of paper.py in the middle of a run, from all its attributes."""
    learner: Any = object.__new__(namesake)
    vars(learner).update(state)
    return learner


class MultiVAW:
    """`growing` promises that Λ_t does not decrease."""

    def __init__(self, Lambda: Schedule, d: int, growing: bool = True) -> None:
        self.Lambda, self.t, self.growing, self.past = Lambda, 1, growing, Losses.none(d)

    def weights(self, X: Array) -> Array:
        return self.past.argmin(X, self.Lambda(self.t))[:, 0]

    def predict(self, X: Array) -> Array:
        no_underflow(X, self.past.responses(), self.t)
        return self.past.fitted(X, self.Lambda(self.t))[:, 0]

    def update(self, X: Array, y: Array) -> None:
        self.past = self.past.plus(X, y, self.Lambda(self.t) if self.growing else None)
        finite(self.past.root, self.t)
        self.t += 1

    def exact(self, namesake: type[paper.MultiVAW] = paper.MultiVAW) -> Any:
        G, b = self.past.total()
        return in_state(namesake, Lambda=self.Lambda, t=self.t, G=G, b=b[:, 0])


class FTRL(MultiVAW):
    def weights(self, X: Array) -> Array:
        return super().weights(X[:0])

    def predict(self, X: Array) -> Array:
        no_underflow(X, self.past.responses(), self.t)
        return np.asarray(X @ self.weights(X))

    def exact(self, namesake: type[paper.MultiVAW] = paper.FTRL) -> Any:
        return super().exact(namesake)


class MatrixVAW:
    def __init__(self, Lambda: Schedule, dm: int, growing: bool) -> None:
        self.learner = MultiVAW(Lambda, dm, growing)

    def predict(self, V: Array, W: Array) -> Array:
        X = finite(np.kron(W.T, V), self.learner.t)
        return np.asarray(paper.unvec(self.learner.predict(X), len(V), W.shape[1]))

    def update(self, V: Array, W: Array, Y: Array) -> None:
        self.learner.update(finite(np.kron(W.T, V), self.learner.t), paper.vec(Y))

    def exact(self) -> Any:
        return in_state(paper.MatrixVAW, learner=self.learner.exact())


class MultiVAWOHF:
    """The matrix model with k = 1 (Lemma A.2)."""

    def __init__(self, Lambda: Schedule, dm: int, growing: bool) -> None:
        self.model = MatrixVAW(Lambda, dm, growing)

    def predict(self, S: Array, x: Array) -> Array:
        return self.model.predict(S, x[:, None])[:, 0]

    def update(self, S: Array, x: Array, y: Array) -> None:
        self.model.update(S, x[:, None], y[:, None])

    def exact(self) -> Any:
        state = vars(self.model.learner.exact())
        G = state.pop("G")  # all that Algorithm 1 reads of A_{t−1} and Λ_{t−1} is their difference
        return in_state(paper.MultiVAWOHF, A=G, Lambda_before=0 * G, **state)


class KroneckerVAW:
    """Equation (8) is a least-squares problem for each row of Y, and then one for each column."""

    def __init__(self, V: Array, Lambda_tilde: Array) -> None:
        self.V, self.V_dagger, self.Lambda_tilde, self.t = V, left_inverse(V), Lambda_tilde, 1
        self.past = Losses.none(len(Lambda_tilde), len(V))

    def weights(self, W: Array) -> Array:
        return np.asarray(self.V_dagger @ self.past.argmin(W.T, self.Lambda_tilde).T)

    def predict(self, W: Array) -> Array:
        return np.asarray(self.V @ (self.V_dagger @ self.past.fitted(W.T, self.Lambda_tilde).T))

    def update(self, W: Array, Y: Array) -> None:
        self.past = self.past.plus(W.T, Y.T, self.Lambda_tilde)
        finite(self.past.root, self.t)
        self.t += 1

    def exact(self) -> Any:
        V, Lambda, G, B = map(rational, (self.V, self.Lambda_tilde, *self.past.total()))
        return in_state(paper.KroneckerVAW, V=V, V_dagger=paper.pinv(V), A=Lambda + G, B=B.T)


class OGD(paper.OGD):
    """As printed, but the clipping must not hide an overflow."""

    t = 1

    def update(self, X: Array, y: Array) -> None:
        unclipped = in_state(paper.OGD, eta=self.eta, M=np.inf, theta=self.theta)
        unclipped.update(X, y)
        self.theta, self.t = paper.clip(finite(unclipped.theta, self.t), self.M), self.t + 1

    def exact(self) -> Any:
        return in_state(paper.OGD, eta=self.eta, M=self.M, theta=self.theta)


class WoodburyVAW(paper.WoodburyVAW):
    """As printed, lost digits and all: it is here to be audited."""

    t = 1

    def observe(self, X: Array) -> Array:
        return finite(super().observe(X), self.t)

    def update(self, X: Array, y: Array) -> None:
        super().update(X, y)
        self.b, self.t = finite(self.b, self.t), self.t + 1

    def exact(self) -> Any:
        return in_state(paper.WoodburyVAW, A_inv=self.A_inv, b=self.b)
