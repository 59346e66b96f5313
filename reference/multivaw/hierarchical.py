"""Online hierarchical forecasting (Section 4): forecasts S_t Θ_t x_t, which lie in Im S_t."""

from copy import deepcopy

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Regularizer, array, features, finite, fits, no_underflow, positive
from ._linalg import Array, Image, Scalar, alike
from .learners import VAW, MultiVAW


def ohf_features(S: ArrayLike, x: ArrayLike, t: int = 1) -> Array:
    """X = xᵀ ⊗ S, so that X vec(Θ) = SΘx (Lemma A.2). vec stacks columns; errors name round t."""
    S, x = alike(features(S, "S", None, t), features(array(x, "x", (None,), t)[None], "x", None, t))
    dm = S.shape[1] * x.size
    fits("xᵀ ⊗ S", max(len(S), dm) * dm, t)
    return finite(np.kron(x, S), t)


class MultiVAWOHF:
    """Algorithm 1: MultiVAW on X_t = x_tᵀ ⊗ S_t. S_t (n_t × d) may change; Λ_t is dm × dm."""

    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        self._learner = MultiVAW(regularizer, allow_decreasing=allow_decreasing)
        self._d: int | None = None
        self._m: int | None = None

    def predict(self, S: ArrayLike, x: ArrayLike) -> Array:
        return self._learner.predict(self._features(S, x))

    def update(self, S: ArrayLike, x: ArrayLike, y: ArrayLike) -> None:
        self._learner.update(self._features(S, x), y)
        self._d, self._m = np.shape(S)[1], np.size(x)

    def _features(self, S: ArrayLike, x: ArrayLike) -> Array:
        t = self._learner.t
        return ohf_features(features(S, "S", self._d, t), array(x, "x", (self._m,), t), t)


class MetaVAWByProjection:
    """MetaVAW as Section 4.3 defines it: a VAW run for each node, then projection onto Im S."""

    def __init__(self, S: ArrayLike, lam: Scalar) -> None:
        self.t = 1
        S, lam = alike(features(S, "S", None, self.t), np.asarray(positive(lam, "lam", self.t)))
        self._image, self._runs = Image(S), [VAW(lam) for _ in S]

    def predict(self, x: ArrayLike) -> Array:
        return self._image.project(np.array([run.predict(x) for run in self._runs]))

    def update(self, x: ArrayLike, y: ArrayLike) -> None:
        y, runs = array(y, "y", (len(self._runs),), self.t), deepcopy(self._runs)
        for i, run in enumerate(runs):
            run.update(x, y[i])
        self.t, self._runs = self.t + 1, runs


class MetaVAW:
    """ŷ_t = P_S (Σ_{s<t} y_s x_sᵀ)(λI + Σ_{s≤t} x_s x_sᵀ)⁻¹ x_t, equation (5). S has any rank.

    A round costs O(m² + nm + nd), as in Appendix B.3. The paper gets there by Woodbury's formula,
    which can lose every digit in float64. Givens rotations cost the same and are stable; in
    Gentleman's form (1973) they need no square root. They keep U = [U₁ | U₂], with U₁ unit upper
    triangular, and a diagonal D, such that U₁ᵀDU = [λI + Σ x_s x_sᵀ | Σ x_s y_sᵀ].
    """

    def __init__(self, S: ArrayLike, lam: Scalar) -> None:
        self.t = 1
        S, lam = alike(features(S, "S", None, self.t), np.asarray(positive(lam, "lam", self.t)))
        self._image, self._lam, self._n = Image(S), lam, len(S)
        self._factors: tuple[Array, Array] | None = None  # D and U

    def predict(self, x: ArrayLike) -> Array:
        # VAW fits x_t to the response 0, so its forecast is minus the residual of that fit.
        _, residual = self._rotate_in(x, np.zeros(self._n))
        return finite(self._image.project(-residual), self.t)

    def update(self, x: ArrayLike, y: ArrayLike) -> None:
        self._factors, _ = self._rotate_in(x, array(y, "y", (self._n,), self.t))
        self.t += 1

    def _rotate_in(self, x: ArrayLike, y: Array) -> tuple[tuple[Array, Array], Array]:
        """The factors once (x, y) is fitted too, and the residual of y under that fit."""
        x = array(x, "x", (len(self._factors[0]) if self._factors else None,), self.t)
        m = features(x[None], "x", None, self.t).size
        D, U = self._factors or (np.full(m, self._lam), np.eye(m, m + len(y)))
        D, U, row = alike(D.copy(), U.copy(), np.concatenate([x, y]))
        no_underflow(row[:m], row[m:], self.t)
        weight = 1
        for j in range(m):
            pivot = D[j] + weight * row[j] ** 2
            cosine, sine = D[j] / pivot, weight * row[j] / pivot
            u, rest = U[j, j + 1 :], row[j + 1 :]
            u[:], rest[:] = u * cosine + rest * sine, rest - u * row[j]
            D[j], weight = pivot, weight * cosine
        return (finite(D, self.t), finite(U, self.t)), row[m:] * weight
