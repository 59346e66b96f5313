"""Regret, equation (1): how much more a learner lost than a fixed θ, its *competitor*, would."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import paper
from ._axes import REGRESSION, Axes
from ._checks import checked_finite
from ._linear_algebra import left_inverse, with_dependent_columns_zeroed
from ._mpf import largest_exponent, rounded, widened
from ._numbers import Array, Scalar, in_one_type, is_float
from ._range import without_overflow


def regret(
    predictions: Iterable[ArrayLike],
    Xs: Iterable[ArrayLike],
    ys: Iterable[ArrayLike],
    theta: ArrayLike,
) -> Scalar:
    """Return R_T(θ) = Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖².

    `predictions`, `Xs` and `ys` hold ŷ_t, X_t and y_t for each round, of shapes (n_t,), (n_t, d)
    and (n_t,). The competitor `theta` has the shape (d,).

    Raises ValueError if there is no round, if the shapes, the names in tables or the numbers of
    rounds disagree, or on NaN or infinity.

    >>> print(regret([[0], [1]], Xs=[[[1]], [[1]]], ys=[[3], [3]], theta=[3]))
    13.0
    """
    axes, with_forecasts = Axes(), REGRESSION | {"prediction": "rows_t"}
    Xs, predictions, ys = axes.checked_game(with_forecasts, X=Xs, prediction=predictions, y=ys)
    T = len(Xs)
    theta = axes.checked(theta, "theta", "features", T)

    def formula(theta: Array, *rounds: Array) -> Scalar:
        return paper.regret(rounds[:T], rounds[T : 2 * T], rounds[2 * T :], theta)

    return without_overflow(formula, theta, *predictions, *Xs, *ys)


def best_competitor(Xs: Iterable[ArrayLike], ys: Iterable[ArrayLike]) -> Array:
    """Return a θ of shape (d,) against which the regret is largest: least squares in hindsight.

    `Xs` and `ys` hold X_t and y_t for each round, of shapes (n_t, d) and (n_t,). If the features
    are dependent, several θ are equally good, and this is one of them.

    Raises ValueError on the input that `regret` refuses.

    >>> best_competitor(Xs=[[[1]], [[1]]], ys=[[2], [4]])
    array([3.])
    """
    Xs, ys = Axes().checked_game(REGRESSION, X=Xs, y=ys)
    X, y = in_one_type(np.vstack(Xs), np.concatenate(ys))
    if is_float(X):
        return checked_finite(left_inverse(X) @ y, len(Xs))
    X = with_dependent_columns_zeroed(X)  # Those columns then get the weight 0.
    X, y = widened([X, y], X, largest_exponent(X, y))
    return np.asarray(rounded(paper.solve(X.T @ X, X.T @ y)))
