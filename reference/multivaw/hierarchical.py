"""Online hierarchical forecasting (Section 4), with its input checked.

A hierarchy has n series, its *nodes*. Each is a sum of some of d *leaves*, and the *summing matrix*
S, of shape (n, d), says of which. All nodes share the m features x_t. The forecasts SΘ_t x_t are
*coherent*: they add up as S says.

The formulas are in the class that each learner names as `_in_paper`. While every number is a
float, the class `_in_float64` stands in for it, and loses fewer digits.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import float64, paper
from ._axes import CHANGING_HIERARCHY, FIXED_HIERARCHY, Axes
from ._checks import checked_finite, checked_positive, refuse_too_large
from ._learner import Learner, ScheduledLearner
from ._linear_algebra import with_dependent_columns_zeroed
from ._mpf import rounded
from ._numbers import Array, Scalar, in_one_type, is_float


class FixedHierarchy(Learner):
    """The methods of the learners that are given S once, in the constructor."""

    _argument_axes = FIXED_HIERARCHY

    def __init__(self, S: ArrayLike, lam: Scalar) -> None:
        axes = Axes()
        S = axes.checked(S, "S", "nodes leaves", 1)
        super().__init__(axes, S, np.asarray(checked_positive(lam, "lam", 1)))

    def predict(self, x: ArrayLike) -> Array:
        """Return a coherent forecast of the nodes, of shape (n,), for `x` of shape (m,).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(x=x) as (algorithm, x):
            forecast = algorithm.predict(x)
        return checked_finite(rounded(forecast), self.t)

    def update(self, x: ArrayLike, y: ArrayLike) -> None:
        """End the round: learn from the features `x`, of shape (m,), and `y`, of shape (n,).

        `y` has a value for each row of S, and need not be coherent. The first update fixes m.

        Raises ValueError, and learns nothing, on a wrong shape, NaN, infinity, labels that
        disagree, or numbers that leave the range of float64.
        """
        with self._round(x=x, y=y, keep=True) as (algorithm, x, y):
            algorithm.update(x, y)

    def _constructor_arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        S, lam = settings
        # The forecasts depend on S only through its image, to which dependent columns add nothing.
        return S if is_float(S) else with_dependent_columns_zeroed(S), lam, size


class MetaVAW(FixedHierarchy):
    """Coherent forecasts of a fixed hierarchy, in closed form (Proposition 4.2).

    It forecasts ŷ_t = P_S (Σ_{s<t} y_s x_sᵀ)(λI + Σ_{s≤t} x_s x_sᵀ)⁻¹ x_t, which is equation (5).
    P_S is the orthogonal projection onto the image of S. The paper credits the method to Brégère
    and co-authors.

    Parameters
    ----------
    S
        The summing matrix, of shape (n, d): a row for each of the n series, and a column for each
        of the d leaves that they add up. It may have any rank. `summing_matrix_from_tree` and
        `summing_matrix_from_groups` build one.
    lam
        The regularisation λ, a number. A larger one keeps the forecasts nearer to 0.

    Raises
    ------
    ValueError
        Unless `S` is a finite matrix with at least one column, and `lam` is positive and finite.

    Examples
    --------
    A total and its two parts, with a constant as the only feature. In each round, call `predict`
    and then `update`. The forecasts start at 0, and the first is always the sum of the others.

    >>> learner = MetaVAW([[1, 1], [1, 0], [0, 1]], lam=1)
    >>> for y in [9, 3, 6], [11, 5, 6], [10, 4, 6]:
    ...     print(learner.predict([1]))
    ...     learner.update([1], y)
    [0. 0. 0.]
    [3. 1. 2.]
    [5. 2. 3.]
    """

    _in_paper, _in_float64 = paper.MetaVAW, float64.MetaVAW


class MetaVAWByProjection(FixedHierarchy):
    """MetaVAW as Section 4.3 defines it: a VAW run for each node, projected onto the image of S.

    `MetaVAW` gives the same forecasts at less cost.

    Parameters
    ----------
    S
        The summing matrix, of shape (n, d) and of any rank.
    lam
        The regularisation λ of each run, a number.

    Raises
    ------
    ValueError
        Unless `S` is a finite matrix with at least one column, and `lam` is positive and finite.

    Examples
    --------
    The three runs forecast 3, 0 and 0, which do not add up. The projection mends that.

    >>> learner = MetaVAWByProjection([[1, 1], [1, 0], [0, 1]], lam=1)
    >>> learner.update([1], [9, 0, 0])
    >>> learner.predict([1])
    array([2., 1., 1.])
    """

    _in_paper, _in_float64 = paper.MetaVAWByProjection, float64.MetaVAWByProjection


class MultiVAWOHF(ScheduledLearner):
    """MultiVAW for online hierarchical forecasting (Algorithm 1): it runs on X_t = x_tᵀ ⊗ S_t.

    Each round has its own summing matrix S_t, so nodes may come and go. The d leaves and the m
    features stay. A round costs O(d³m³).

    Parameters
    ----------
    regularizer
        Λ_t: a number λ for λI, a matrix of shape (dm, dm), or a function from t = 1, 2, … to
        either. It penalises vec Θ, the columns of the (d, m) matrix of weights one after another.
    allow_decreasing
        Whether to accept a function whose Λ_t decreases. Theorem 3.1 then does not apply.

    Raises
    ------
    ValueError
        If Λ_t is not symmetric positive definite, or decreases.

    Examples
    --------
    Only the total is observed in the first round. In the second, its two parts are forecast too.

    >>> learner = MultiVAWOHF(1)
    >>> learner.update([[1, 1]], [1], [12])
    >>> learner.predict([[1, 1], [1, 0], [0, 1]], [1])
    array([4., 2., 2.])
    """

    _in_paper, _in_float64 = paper.MultiVAWOHF, float64.MultiVAWOHF
    _argument_axes = CHANGING_HIERARCHY

    def predict(self, S: ArrayLike, x: ArrayLike) -> Array:
        """Return a coherent forecast, of shape (n_t,), for `S` (n_t, d) and `x` (m,).

        The learner does not change. Raises ValueError on bad input, as `update` does.
        """
        with self._round(S=S, x=x) as (algorithm, S, x):
            forecast = algorithm.predict(S, x)
        return checked_finite(rounded(forecast), self.t)

    def update(self, S: ArrayLike, x: ArrayLike, y: ArrayLike) -> None:
        """End the round: learn from `S`, `x` and `y`, of shapes (n_t, d), (m,) and (n_t,).

        n_t may differ in each round, and may be 0. The first update fixes d and m.

        Raises ValueError, and learns nothing, on a wrong shape, NaN, infinity, labels that
        disagree, numbers that leave the range of float64, or dm above 11,585.
        """
        with self._round(S=S, x=x, y=y, keep=True) as (algorithm, S, x, y):
            algorithm.update(S, x, y)

    def _size(self, lengths: dict[str, int]) -> int:
        return _number_of_weights(lengths, self.t)


def ohf_features(S: ArrayLike, x: ArrayLike, t: int = 1) -> Array:
    """Return X = xᵀ ⊗ S, which makes a hierarchy a regression: X vec Θ = SΘx (Lemma A.2).

    `S` has the shape (n, d), `x` has (m,), and X has (n, dm). vec stacks the columns of Θ.

    Raises ValueError on a wrong shape, NaN, infinity, overflow, or an X or XᵀX too large for
    memory. `t` is only the round that its message names.

    >>> ohf_features([[1, 1], [1, 0]], [2, 3])
    array([[2., 2., 3., 3.],
           [2., 0., 3., 0.]])
    """
    axes = Axes()
    S, x = axes.checked_round(CHANGING_HIERARCHY, t, S=S, x=x)
    _number_of_weights(axes.lengths, t)
    S, x = in_one_type(S, x)
    return checked_finite(np.kron(x[None], S), t)


def _number_of_weights(lengths: dict[str, int], t: int) -> int:
    """dm. It is refused if X = xᵀ ⊗ S or XᵀX would be too large for memory."""
    dm = lengths["leaves"] * lengths["features"]
    refuse_too_large("xᵀ ⊗ S", max(lengths["nodes_t"], dm) * dm, t)
    return dm
