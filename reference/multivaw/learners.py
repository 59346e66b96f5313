"""Multivariate online linear regression (Section 2.1): `paper.py`, with its input checked.

Round t = 1, 2, … reveals X_t (n_t × d), asks for ŷ_t = X_t θ_t, then reveals y_t.
`predict` changes nothing. `update` ends the round, or raises ValueError and changes nothing.
"""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import float64, paper
from ._checks import Regularizer, array, feature_vector, features, positive
from ._names import axes
from ._numbers import Array, Scalar
from ._rounds import Learner, Regularized


class Regression(Learner):
    """A learner that takes X_t."""

    @axes(X="rows_t features")
    def predict(self, X: ArrayLike) -> Array:
        """ŷ_t = X_t θ_t."""
        X = self._features(X)
        return self._ask("predict", X.shape[1], X)

    @axes(X="rows_t features", y="rows_t")
    def update(self, X: ArrayLike, y: ArrayLike) -> None:
        X = self._features(X)
        self._learn(X.shape[1], X, array(y, "y", (len(X),), self.t))

    def _features(self, X: ArrayLike) -> Array:
        return features(X, "X", self._state.size, self.t)


class MultiVAW(Regularized, Regression):
    """θ_t = argmin Σ_{s<t} ‖X_s θ − y_s‖² + ‖X_t θ‖² + ‖θ‖²_{Λ_t}  (Section 3.1).

    `regularizer` is λ (for λI), a d × d matrix, or a function from t to either.
    """

    _exact, _float = paper.MultiVAW, float64.MultiVAW

    @axes(X="rows_t features")
    def weights(self, X: ArrayLike) -> Array:
        """θ_t = A_t⁻¹ b_{t−1}, equation (4)."""
        X = self._features(X)
        return self._ask("weights", X.shape[1], X)


class FTRL(MultiVAW):
    """Online ridge (Section 5.1): MultiVAW less the term ‖X_t θ‖². Theorem 3.1 fails for it."""

    _exact, _float = paper.FTRL, float64.FTRL


class VAW:
    """The univariate case, n_t = 1 and X_t = x_tᵀ (Example 2.1), for any regulariser."""

    @axes(regularizer="features features")
    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        self._learner = MultiVAW(regularizer, allow_decreasing=allow_decreasing)
        self._d: int | None = None

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _learner=copy(self._learner))
        return twin

    @property
    def t(self) -> int:
        """The number of the present round, from 1."""
        return self._learner.t

    @axes(x="features")
    def predict(self, x: ArrayLike) -> Scalar:
        return self._learner.predict(feature_vector(x, self._d, self.t)[None])[0]

    @axes(x="features")
    def update(self, x: ArrayLike, y: Scalar) -> None:
        x = feature_vector(x, self._d, self.t)
        self._learner.update(x[None], array(y, "y", (), self.t)[None])
        self._d = len(x)


class OGD(Regression):
    """θ_{t+1} = Proj_{[−M, M]^d}(θ_t − 2η X_tᵀ(X_t θ_t − y_t)) from θ_1 = 0 (Section 5.1).

    `step` is η and `radius` is M.
    """

    _exact, _float = paper.OGD, float64.OGD

    def __init__(self, step: Scalar, radius: Scalar) -> None:
        step, radius = positive(step, "step", 1), positive(radius, "radius", 1, or_zero=True)
        super().__init__(np.asarray(step), np.asarray(radius))
