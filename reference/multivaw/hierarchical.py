"""Online hierarchical forecasting (Section 4): `paper.py`, with its input checked."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import float64, paper
from ._checks import array, feature_vector, features, finite, fits, positive
from ._names import axes
from ._numbers import Array, Scalar, alike, is_float, spanning_columns
from ._rounds import Learner, Regularized


def ohf_features(S: ArrayLike, x: ArrayLike, t: int = 1) -> Array:
    """X = xᵀ ⊗ S, so that X vec(Θ) = SΘx (Lemma A.2). vec stacks columns; errors name round t."""
    S, x = alike(*_factors(S, x, None, None, t))
    return finite(np.kron(x[None], S), t)


def _factors(S: ArrayLike, x: ArrayLike, d: int | None, m: int | None, t: int) -> list[Array]:
    S, x = features(S, "S", d, t), feature_vector(x, m, t)
    dm = S.shape[1] * len(x)
    fits("xᵀ ⊗ S", max(len(S), dm) * dm, t)
    return [S, x]


class MultiVAWOHF(Regularized):
    """Algorithm 1: MultiVAW on X_t = x_tᵀ ⊗ S_t. S_t (n_t × d) may change; Λ_t is dm × dm."""

    _exact, _float = paper.MultiVAWOHF, float64.MultiVAWOHF
    _d: int | None = None
    _m: int | None = None

    @axes(S="nodes_t leaves", x="features")
    def predict(self, S: ArrayLike, x: ArrayLike) -> Array:
        S, x = _factors(S, x, self._d, self._m, self.t)
        return self._ask("predict", S.shape[1] * len(x), S, x)

    @axes(S="nodes_t leaves", x="features", y="nodes_t")
    def update(self, S: ArrayLike, x: ArrayLike, y: ArrayLike) -> None:
        S, x = _factors(S, x, self._d, self._m, self.t)
        self._learn(S.shape[1] * len(x), S, x, array(y, "y", (len(S),), self.t))
        self._d, self._m = S.shape[1], len(x)


class FixedHierarchy(Learner):
    """A learner that is given S, of any rank, once."""

    @axes(S="nodes leaves")
    def __init__(self, S: ArrayLike, lam: Scalar) -> None:
        S = features(S, "S", None, 1)
        super().__init__(S, np.asarray(positive(lam, "lam", 1)))
        self._n = len(S)

    @axes(x="features")
    def predict(self, x: ArrayLike) -> Array:
        x = feature_vector(x, self._state.size, self.t)
        return self._ask("predict", len(x), x)

    @axes(x="features", y="nodes")
    def update(self, x: ArrayLike, y: ArrayLike) -> None:
        x = feature_vector(x, self._state.size, self.t)
        self._learn(len(x), x, array(y, "y", (self._n,), self.t))

    def _arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        S, lam = settings
        # Only Im S matters. With the dependent columns set to 0, paper.py cannot mistake the rank.
        return S if is_float(S) else S * spanning_columns(S).astype(int), lam, size


class MetaVAWByProjection(FixedHierarchy):
    """MetaVAW as Section 4.3 defines it: a VAW run for each node, then projection onto Im S."""

    _exact, _float = paper.MetaVAWByProjection, float64.MetaVAWByProjection


class MetaVAW(FixedHierarchy):
    """ŷ_t = P_S (Σ_{s<t} y_s x_sᵀ)(λI + Σ_{s≤t} x_s x_sᵀ)⁻¹ x_t, equation (5)."""

    _exact, _float = paper.MetaVAW, float64.MetaVAW
