"""Regret, equation (1). Each argument but θ holds one entry for each round."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ._checks import array, matrices, vectors
from ._linalg import Array, Image, Scalar, alike


def regret(
    predictions: Iterable[ArrayLike],
    Xs: Iterable[ArrayLike],
    ys: Iterable[ArrayLike],
    theta: ArrayLike,
) -> Scalar:
    """R_T(θ) = Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖²."""
    Xs = matrices(Xs, "X")
    y_hat, X, y, theta = alike(
        np.concatenate(vectors(predictions, "prediction", map(len, Xs))),
        np.vstack(Xs),
        np.concatenate(vectors(ys, "y", map(len, Xs))),
        array(theta, "theta", (Xs[0].shape[1],), len(Xs)),
    )
    return (y_hat - y) @ (y_hat - y) - (X @ theta - y) @ (X @ theta - y)


def best_competitor(Xs: Iterable[ArrayLike], ys: Iterable[ArrayLike]) -> Array:
    """A θ with the largest regret: least squares in hindsight."""
    Xs = matrices(Xs, "X")
    return Image(np.vstack(Xs)).coordinates(np.concatenate(vectors(ys, "y", map(len, Xs))))
