"""The matrix model and the cheaper forms (Appendices A and B): `paper.py`, its input checked."""

from typing import Any

from numpy.typing import ArrayLike

from . import float64, paper
from ._checks import Regularizer, array, as_matrix, features, fits, positive_definite
from ._names import axes
from ._numbers import Array, alike, is_injective
from ._rounds import Learner, Regularized
from .learners import Regression


def _columns(W: ArrayLike, m: int | None, t: int) -> Array:
    """W_t, with m ≥ 1 rows."""
    return features(array(W, "W", (m, None), t).T, "W", None, t).T


class MatrixVAW(Regularized):
    """MultiVAW for Ŷ_t = V_t Θ_t W_t, through X_t = W_tᵀ ⊗ V_t and y_t = vec Y_t (Proposition A.1).

    V_t is n_t × d, W_t is m × k_t, and the regulariser is dm × dm.
    """

    _exact, _float = paper.MatrixVAW, float64.MatrixVAW
    _d: int | None = None
    _m: int | None = None

    @axes(V="rows_t leaves", W="features columns_t")
    def predict(self, V: ArrayLike, W: ArrayLike) -> Array:
        V, W = self._features(V, W)
        return self._ask("predict", V.shape[1] * len(W), V, W)

    @axes(V="rows_t leaves", W="features columns_t", Y="rows_t columns_t")
    def update(self, V: ArrayLike, W: ArrayLike, Y: ArrayLike) -> None:
        V, W = self._features(V, W)
        self._learn(V.shape[1] * len(W), V, W, array(Y, "Y", (len(V), W.shape[1]), self.t))
        self._d, self._m = V.shape[1], len(W)

    def _features(self, V: ArrayLike, W: ArrayLike) -> tuple[Array, Array]:
        V, W = features(V, "V", self._d, self.t), _columns(W, self._m, self.t)
        (n, d), (m, k) = V.shape, W.shape
        fits("Wᵀ ⊗ V", max(n * k, d * m) * d * m, self.t)
        return V, W


class WoodburyVAW(Regression):
    """MultiVAW with a fixed Λ, by the recursion for A_t⁻¹ of Appendix B.1.

    It is here to be audited. In float64 it can lose every digit: use MultiVAW.
    """

    _exact, _float = paper.WoodburyVAW, float64.WoodburyVAW

    @axes(regularizer="features features")
    def __init__(self, regularizer: Regularizer) -> None:
        super().__init__(positive_definite(regularizer, 1))

    def _arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        return (as_matrix(settings[0], size, self.t),)


class KroneckerVAW(Learner):
    """MatrixVAW for a fixed injective V and Λ = Λ̃ ⊗ VᵀV, in closed form (Proposition B.1).

    `regularizer` is Λ̃: λ or an m × m matrix.
    """

    _exact, _float = paper.KroneckerVAW, float64.KroneckerVAW

    @axes(V="rows leaves", regularizer="features features")
    def __init__(self, V: ArrayLike, regularizer: Regularizer) -> None:
        V, Lambda = alike(features(V, "V", None, 1), positive_definite(regularizer, 1))
        if not is_injective(V):
            raise ValueError("round 1: V must be injective")
        super().__init__(V, Lambda)
        self._n = len(V)

    @axes(W="features columns_t")
    def weights(self, W: ArrayLike) -> Array:
        """Θ_t = (VᵀV)⁻¹Vᵀ (Σ_{s<t} Y_s W_sᵀ)(Λ̃ + Σ_{s≤t} W_s W_sᵀ)⁻¹, equation (8)."""
        W = _columns(W, self._state.size, self.t)
        return self._ask("weights", len(W), W)

    @axes(W="features columns_t")
    def predict(self, W: ArrayLike) -> Array:
        """V Θ_t W_t."""
        W = _columns(W, self._state.size, self.t)
        return self._ask("predict", len(W), W)

    @axes(W="features columns_t", Y="rows columns_t")
    def update(self, W: ArrayLike, Y: ArrayLike) -> None:
        W = _columns(W, self._state.size, self.t)
        self._learn(len(W), W, array(Y, "Y", (self._n, W.shape[1]), self.t))

    def _arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        return settings[0], as_matrix(settings[1], size, self.t)
