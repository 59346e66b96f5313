"""Multivariate online linear regression (Section 2.1): MultiVAW, VAW and the two baselines.

Round t = 1, 2, … reveals X_t (n_t × d), asks for ŷ_t = X_t θ_t, then reveals y_t.
`predict` changes nothing. `update` ends the round, or raises ValueError and changes nothing.
"""

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Regularizer, Schedule, array, features, finite, no_underflow, positive
from ._linalg import Array, Losses, Scalar, alike, maximum


class MultiVAW:
    """θ_t = argmin Σ_{s<t} ‖X_s θ − y_s‖² + ‖X_t θ‖² + ‖θ‖²_{Λ_t}  (Section 3.1).

    `regularizer` is λ (for λI), a d × d matrix, or a function from t to either.
    """

    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        self.t = 1
        self._schedule = Schedule(regularizer, allow_decreasing)
        self._past = Losses()  # Σ_{s<t} ‖X_s θ − y_s‖²
        self._Lambda: Array | None = None  # Λ_{t−1}

    def weights(self, X: ArrayLike) -> Array:
        """θ_t = A_t⁻¹ b_{t−1}, equation (4)."""
        X, Lambda = self._observe(X)
        return finite(self._objective(X).argmin(Lambda)[:, 0], self.t)

    def predict(self, X: ArrayLike) -> Array:
        """ŷ_t = X_t θ_t."""
        X, Lambda = self._observe(X)
        no_underflow(X, self._past.table[:, -1:], self.t)
        return finite(self._objective(X).fitted(X, Lambda)[:, 0], self.t)

    def update(self, X: ArrayLike, y: ArrayLike) -> None:
        X, Lambda = self._observe(X)
        past = self._past.plus(X, array(y, "y", (len(X),), self.t))
        finite(past.table, self.t)
        self.t, self._past, self._Lambda = self.t + 1, past, Lambda

    def _objective(self, X: Array) -> Losses:
        """X_t counts already, as if y_t were 0. Only this sets VAW apart from ridge."""
        return self._past.plus(X, np.zeros(len(X)), follow=True)

    def _observe(self, X: ArrayLike) -> list[Array]:
        """X_t and Λ_t."""
        X = features(X, "X", None if self._Lambda is None else len(self._Lambda), self.t)
        return alike(X, self._schedule.at(self.t, X.shape[1], self._Lambda))


class FTRL(MultiVAW):
    """Online ridge (Section 5.1): MultiVAW less the term ‖X_t θ‖². Theorem 3.1 fails for it."""

    def _objective(self, X: Array) -> Losses:
        return self._past.plus(X[:0], np.zeros(0))


class VAW:
    """The univariate case, n_t = 1 and X_t = x_tᵀ (Example 2.1)."""

    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        self._learner = MultiVAW(regularizer, allow_decreasing=allow_decreasing)
        self._d: int | None = None

    def predict(self, x: ArrayLike) -> Scalar:
        return self._learner.predict(self._row(x))[0]

    def update(self, x: ArrayLike, y: Scalar) -> None:
        X = self._row(x)
        self._learner.update(X, array(y, "y", (), self._learner.t)[None])
        self._d = X.size

    def _row(self, x: ArrayLike) -> Array:
        t = self._learner.t
        return features(array(x, "x", (self._d,), t)[None], "x", None, t)


class OGD:
    """θ_{t+1} = Proj_{[−M, M]^d}(θ_t − 2η X_tᵀ(X_t θ_t − y_t)) from θ_1 = 0 (Section 5.1).

    `step` is η and `radius` is M.
    """

    def __init__(self, step: Scalar, radius: Scalar) -> None:
        self.t = 1
        self._step = positive(step, "step", self.t)
        self._radius = positive(radius, "radius", self.t, or_zero=True)
        self._theta: Array | None = None

    def predict(self, X: ArrayLike) -> Array:
        X, theta, _ = self._observe(X)
        return finite(X @ theta, self.t)

    def update(self, X: ArrayLike, y: ArrayLike) -> None:
        X, theta, settings = self._observe(X)
        X, theta, (eta, M), y = alike(X, theta, settings, array(y, "y", (len(X),), self.t))
        theta = finite(theta - 2 * eta * (X.T @ (X @ theta - y)), self.t)
        self.t, self._theta = self.t + 1, np.array([maximum(-M, -maximum(-M, -v)) for v in theta])

    def _observe(self, X: ArrayLike) -> list[Array]:
        """X_t, θ_t and (η, M)."""
        X = features(X, "X", None if self._theta is None else len(self._theta), self.t)
        theta = np.zeros(X.shape[1]) if self._theta is None else self._theta
        return alike(X, theta, np.array([self._step, self._radius]))
