"""The matrix model of Appendix A and the cheaper forms of Appendix B."""

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Regularizer, array, as_matrix, features, finite, fits, positive_definite
from ._linalg import Array, Image, Losses, alike, solve
from .learners import MultiVAW


class MatrixVAW:
    """MultiVAW for Ŷ_t = V_t Θ_t W_t, through X_t = W_tᵀ ⊗ V_t and y_t = vec Y_t (Proposition A.1).

    V_t is n_t × d, W_t is m × k_t, and the regulariser is dm × dm.
    """

    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        self._learner = MultiVAW(regularizer, allow_decreasing=allow_decreasing)
        self._d: int | None = None
        self._m: int | None = None

    def predict(self, V: ArrayLike, W: ArrayLike) -> Array:
        X, shape = self._features(V, W)
        return self._learner.predict(X).reshape(shape, order="F")  # vec stacks columns

    def update(self, V: ArrayLike, W: ArrayLike, Y: ArrayLike) -> None:
        X, shape = self._features(V, W)
        self._learner.update(X, array(Y, "Y", shape, self._learner.t).ravel(order="F"))
        self._d, self._m = np.shape(V)[1], np.shape(W)[0]

    def _features(self, V: ArrayLike, W: ArrayLike) -> tuple[Array, tuple[int, int]]:
        t = self._learner.t
        V, W = alike(features(V, "V", self._d, t), array(W, "W", (self._m, None), t))
        (n, d), (k, m) = V.shape, features(W.T, "W", None, t).shape
        fits("Wᵀ ⊗ V", max(n * k, d * m) * d * m, t)
        return finite(np.kron(W.T, V), t), (n, k)


class WoodburyVAW:
    """MultiVAW with a fixed Λ, by the recursion for A_t⁻¹ of Appendix B.1.

    It is here to be audited. In float64 it can lose every digit: use MultiVAW.
    """

    def __init__(self, regularizer: Regularizer) -> None:
        self.t = 1
        self._Lambda = positive_definite(regularizer, self.t)
        self._state: tuple[Array, Array] | None = None  # A_{t−1}⁻¹ and b_{t−1}

    def predict(self, X: ArrayLike) -> Array:
        X, A_inv, b = self._observe(X)
        return finite(X @ (A_inv @ b), self.t)

    def update(self, X: ArrayLike, y: ArrayLike) -> None:
        X, A_inv, b = self._observe(X)
        X, A_inv, b, y = alike(X, A_inv, b, array(y, "y", (len(X),), self.t))
        self.t, self._state = self.t + 1, (A_inv, finite(b + X.T @ y, self.t))

    def _observe(self, X: ArrayLike) -> tuple[Array, Array, Array]:
        """X_t, A_t⁻¹ and b_{t−1}."""
        X = features(X, "X", len(self._state[1]) if self._state else None, self.t)
        n, d = X.shape
        if self._state:
            X, P, b, I_n = alike(X, *self._state, np.eye(n))
        else:
            X, Lambda, b, I_n = alike(X, as_matrix(self._Lambda, d, self.t), np.zeros(d), np.eye(n))
            P = solve(Lambda, np.eye(d))
        return X, finite(P - P @ X.T @ solve(I_n + X @ P @ X.T, X @ P), self.t), b


class KroneckerVAW:
    """MatrixVAW for a fixed injective V and Λ = Λ̃ ⊗ VᵀV, in closed form (Proposition B.1).

    `regularizer` is Λ̃: λ or an m × m matrix.
    """

    def __init__(self, V: ArrayLike, regularizer: Regularizer) -> None:
        self.t = 1
        self._V, self._Lambda = alike(
            features(V, "V", None, self.t), positive_definite(regularizer, self.t)
        )
        self._image = Image(self._V)
        if not self._image.is_injective():
            raise ValueError(f"round {self.t}: V must be injective")
        self._past = Losses()  # Σ_{s<t} ‖W_sᵀZ − Y_sᵀ‖²_F

    def weights(self, W: ArrayLike) -> Array:
        """Θ_t = (VᵀV)⁻¹Vᵀ (Σ_{s<t} Y_s W_sᵀ)(Λ̃ + Σ_{s≤t} W_s W_sᵀ)⁻¹, equation (8)."""
        W, Lambda = self._observe(W)
        return finite(self._image.coordinates(self._objective(W).argmin(Lambda).T), self.t)

    def predict(self, W: ArrayLike) -> Array:
        """V Θ_t W_t."""
        W, Lambda = self._observe(W)
        return finite(self._image.project(self._objective(W).fitted(W.T, Lambda).T), self.t)

    def update(self, W: ArrayLike, Y: ArrayLike) -> None:
        W, _ = self._observe(W)
        past = self._past.plus(W.T, array(Y, "Y", (len(self._V), W.shape[1]), self.t).T)
        finite(past.table, self.t)
        self.t, self._past = self.t + 1, past

    def _objective(self, W: Array) -> Losses:
        return self._past.plus(W.T, np.zeros((W.shape[1], len(self._V))), follow=True)

    def _observe(self, W: ArrayLike) -> list[Array]:
        """W_t and Λ̃."""
        W = array(W, "W", (len(self._past.table) or None, None), self.t)
        return alike(W, as_matrix(self._Lambda, features(W.T, "W", None, self.t).shape[1], self.t))
