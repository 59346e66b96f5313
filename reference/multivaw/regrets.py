"""Regret, equation (1). Each argument but θ holds one entry for each round."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import paper
from ._checks import array, matrices, vectors
from ._mpf import largest_exponent, more_digits, rounded
from ._names import Names, agreed
from ._numbers import Array, Scalar, alike, is_float, spanning_columns
from .float64.image import left_inverse


def regret(
    predictions: Iterable[ArrayLike],
    Xs: Iterable[ArrayLike],
    ys: Iterable[ArrayLike],
    theta: ArrayLike,
) -> Scalar:
    """R_T(θ) = Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖²."""
    predictions, Xs, ys = list(predictions), list(Xs), list(ys)
    agreed(_names(Xs, y=ys, prediction=predictions), theta, "theta", "features", len(Xs))
    Xs = matrices(Xs, "X")
    T, heights = len(Xs), list(map(len, Xs))
    *rounds, theta = alike(
        *vectors(predictions, "prediction", heights),
        *Xs,
        *vectors(ys, "y", heights),
        array(theta, "theta", (Xs[0].shape[1],), T),
    )
    return paper.regret(rounds[:T], rounds[T : 2 * T], rounds[2 * T :], theta)


def best_competitor(Xs: Iterable[ArrayLike], ys: Iterable[ArrayLike]) -> Array:
    """A θ with the largest regret: least squares in hindsight."""
    Xs, ys = list(Xs), list(ys)
    _names(Xs, y=ys)
    Xs = matrices(Xs, "X")
    X, y = alike(np.vstack(Xs), np.concatenate(vectors(ys, "y", map(len, Xs))))
    if is_float(X):
        return np.asarray(left_inverse(X) @ y)
    X = X * spanning_columns(X).astype(int)  # a dependent column gets the weight 0
    with more_digits(X, largest_exponent(X, X, y)):
        theta = paper.solve(X.T @ X, X.T @ y)
    return np.asarray(rounded(theta))


def _names(Xs: Iterable[ArrayLike], **others: Iterable[ArrayLike]) -> Names:
    """The names of the features, once each round's vectors are seen to follow the rows of its X."""
    features: Names = {}
    for t, (X, *given) in enumerate(zip(Xs, *others.values(), strict=False), 1):
        names = agreed(features, X, "X", "rows features", t)
        for argument, vector in zip(others, given, strict=True):
            names = agreed(names, vector, argument, "rows", t)
        features = {axis: names[axis] for axis in names if axis == "features"}
    return features
