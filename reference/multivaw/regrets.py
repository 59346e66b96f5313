"""Regret, equation (1). Each argument but θ holds one entry for each round."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import paper
from ._checks import array, matrices, vectors
from ._numbers import Array, Scalar, alike, is_float
from .float64.image import left_inverse


def regret(
    predictions: Iterable[ArrayLike],
    Xs: Iterable[ArrayLike],
    ys: Iterable[ArrayLike],
    theta: ArrayLike,
) -> Scalar:
    """R_T(θ) = Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖²."""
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
    Xs = matrices(Xs, "X")
    X, y = alike(np.vstack(Xs), np.concatenate(vectors(ys, "y", map(len, Xs))))
    return np.asarray(left_inverse(X) @ y if is_float(X) else paper.solve(X.T @ X, X.T @ y))
