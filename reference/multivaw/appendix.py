"""The matrix model and the cheaper formulas (Appendices A and B), with their input checked.

The formulas are in the class that each learner names as `_in_paper`. While every number is a
float, the class `_in_float64` stands in for it.
"""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from . import float64, paper
from ._axes import Axes
from ._checks import checked_finite, refuse_too_large
from ._learner import Learner, ScheduledLearner
from ._linear_algebra import is_injective
from ._mpf import rounded
from ._numbers import Array, in_one_type
from ._regularizers import Regularizer, as_matrix, checked_regularizer
from .learners import Regression


class MatrixVAW(ScheduledLearner):
    """MultiVAW for a matrix of responses, forecast as Ŷ_t = V_t Θ_t W_t (Proposition A.1).

    The weights Θ_t have the shape (d, m). It runs on X_t = W_tᵀ ⊗ V_t and y_t = vec Y_t, where vec
    stacks the columns of a matrix.

    Parameters
    ----------
    regularizer
        Λ_t, which penalises vec Θ: a number λ for λI, a matrix of shape (dm, dm), or a function
        from t = 1, 2, … to either.
    allow_decreasing
        Whether to accept a function whose Λ_t decreases. Theorem 3.1 then does not apply.

    Raises
    ------
    ValueError
        If Λ_t is not symmetric positive definite, or decreases.

    Examples
    --------
    >>> V, W = [[1], [2]], [[1, 1]]
    >>> learner = MatrixVAW(5)
    >>> learner.update(V, W, [[5, 4], [9, 7]])
    >>> learner.predict(V, W)
    array([[1.64, 1.64],
           [3.28, 3.28]])
    """

    _in_paper, _in_float64 = paper.MatrixVAW, float64.MatrixVAW
    _argument_axes: ClassVar = {
        "V": "rows_t leaves",
        "W": "features columns_t",
        "Y": "rows_t columns_t",
    }

    def predict(self, V: ArrayLike, W: ArrayLike) -> Array:
        """Return the forecast Ŷ_t, of shape (n_t, k_t), for `V` (n_t, d) and `W` (m, k_t).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(V=V, W=W) as (algorithm, V, W):
            forecast = algorithm.predict(V, W)
        return checked_finite(rounded(forecast), self.t)

    def update(self, V: ArrayLike, W: ArrayLike, Y: ArrayLike) -> None:
        """End the round: learn from `V`, `W` and `Y`, of shapes (n_t, d), (m, k_t) and (n_t, k_t).

        n_t and k_t may differ in each round. The first update fixes d and m.

        Raises ValueError, and learns nothing, on a wrong shape, NaN, infinity, labels that
        disagree, numbers that leave the range of float64, or dm above 11,585.
        """
        with self._round(V=V, W=W, Y=Y, keep=True) as (algorithm, V, W, Y):
            algorithm.update(V, W, Y)

    def _size(self, lengths: dict[str, int]) -> int:
        dm, nk = lengths["leaves"] * lengths["features"], lengths["rows_t"] * lengths["columns_t"]
        refuse_too_large("Wᵀ ⊗ V", max(nk, dm) * dm, self.t)
        return dm


class WoodburyVAW(Regression):
    """MultiVAW with a fixed Λ, by the recursion for A_t⁻¹ of Appendix B.1.

    It is here to be audited. In float64 it can lose every digit, so use `MultiVAW` instead.

    Parameters
    ----------
    regularizer
        Λ: a number λ for λI, or a matrix of shape (d, d).

    Raises
    ------
    ValueError
        If Λ is a function, or is not symmetric positive definite.

    Examples
    --------
    >>> learner = WoodburyVAW(2)
    >>> learner.update([[1, 0], [0, 1]], [4, 8])
    >>> learner.predict([[1, 0], [0, 1]])
    array([1., 2.])
    """

    _in_paper, _in_float64 = paper.WoodburyVAW, float64.WoodburyVAW

    def __init__(self, regularizer: Regularizer) -> None:
        axes = Axes()
        axes.match_names(regularizer, "regularizer", "features features", 1)
        super().__init__(axes, checked_regularizer(regularizer, 1))

    def _constructor_arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        (Lambda,) = settings
        return (as_matrix(Lambda, size, self.t),)


class KroneckerVAW(Learner):
    """MatrixVAW for a fixed V and Λ = Λ̃ ⊗ VᵀV, in closed form (Proposition B.1).

    It forecasts V Θ_t W_t, where Θ_t = (VᵀV)⁻¹Vᵀ (Σ_{s<t} Y_s W_sᵀ)(Λ̃ + Σ_{s≤t} W_s W_sᵀ)⁻¹. That
    is equation (8), which forms no Kronecker product.

    Parameters
    ----------
    V
        A matrix of shape (n, d), with independent columns.
    regularizer
        Λ̃: a number λ for λI, or a matrix of shape (m, m).

    Raises
    ------
    ValueError
        Unless `V` is a finite and injective matrix, and Λ̃ is symmetric positive definite. A
        function of t is refused.

    Examples
    --------
    >>> learner = KroneckerVAW([[1], [2]], 1)
    >>> learner.update([[1, 1]], [[5, 4], [9, 7]])
    >>> learner.weights([[1, 1]])
    array([[1.64]])
    >>> learner.predict([[1, 1]])
    array([[1.64, 1.64],
           [3.28, 3.28]])
    """

    _in_paper, _in_float64 = paper.KroneckerVAW, float64.KroneckerVAW
    _argument_axes: ClassVar = {"W": "features columns_t", "Y": "rows columns_t"}

    def __init__(self, V: ArrayLike, regularizer: Regularizer) -> None:
        axes = Axes()
        V = axes.checked(V, "V", "rows leaves", 1)
        axes.match_names(regularizer, "regularizer", "features features", 1)
        V, Lambda = in_one_type(V, checked_regularizer(regularizer, 1))
        if not is_injective(V):
            raise ValueError("round 1: V must be injective")
        super().__init__(axes, V, Lambda)

    def weights(self, W: ArrayLike) -> Array:
        """Return Θ_t, of shape (d, m), for this round's `W` of shape (m, k_t).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(W=W) as (algorithm, W):
            Theta = algorithm.weights(W)
        return checked_finite(rounded(Theta), self.t)

    def predict(self, W: ArrayLike) -> Array:
        """Return the forecast V Θ_t W_t, of shape (n, k_t), for `W` of shape (m, k_t).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(W=W) as (algorithm, W):
            forecast = algorithm.predict(W)
        return checked_finite(rounded(forecast), self.t)

    def update(self, W: ArrayLike, Y: ArrayLike) -> None:
        """End the round: learn from `W`, of shape (m, k_t), and `Y`, of shape (n, k_t).

        k_t may differ in each round. The first update fixes m.

        Raises ValueError, and learns nothing, on a wrong shape, NaN, infinity, labels that
        disagree, or numbers that leave the range of float64.
        """
        with self._round(W=W, Y=Y, keep=True) as (algorithm, W, Y):
            algorithm.update(W, Y)

    def _constructor_arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        V, Lambda = settings
        return V, as_matrix(Lambda, size, self.t)
