"""The excess in float64, with its gradient. It guides the search and certifies nothing.

Arrays hold all rounds: X is T × n × d, y is T × n, and Lambda is T × d × d.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats


class Slope(NamedTuple):
    """A value, and its gradient with respect to each input."""

    value: float
    X: Floats
    y: Floats
    Lambda: Floats


def excess(X: Floats, y: Floats, Lambda: Floats, *, ftrl: bool = False) -> Slope:
    """Σ (‖ŷ_t‖² − 2ŷ_tᵀy_t) + b_TᵀA_T⁻¹b_T, the largest value of R_T(θ) − ‖θ‖²_{Λ_T}."""
    grams, moments = X.mT @ X, _apply(X.mT, y)
    G, b = grams.cumsum(axis=0), moments.cumsum(axis=0)
    A = Lambda + G
    inverse = np.linalg.inv(A - grams if ftrl else A)  # FTRL leaves out this round's features.
    theta = _apply(inverse, b - moments)
    prediction, best = _apply(X, theta), np.linalg.solve(Lambda[-1] + G[-1], b[-1])
    value = np.vdot(prediction, prediction - 2 * y) + best @ b[-1]

    # The gradient is found by going backwards through the same steps. Each d_v is the gradient with
    # respect to v.
    d_prediction = 2 * (prediction - y)
    d_b = _apply(inverse, _apply(X.mT, d_prediction))
    d_A, d_A_T = -outer(d_b, theta), -np.outer(best, best)
    d_moments = from_now_on(d_b) - d_b + 2 * best
    d_grams = (from_now_on(d_A) - d_A if ftrl else from_now_on(d_A)) + d_A_T
    d_X = outer(d_prediction, theta) + outer(y, d_moments) + X @ (d_grams + d_grams.mT)
    d_A[-1] += d_A_T
    return Slope(float(value), d_X, _apply(X, d_moments) - 2 * prediction, d_A)


def log_ratio(X: Floats, Lambda: Floats) -> Slope:
    """log(det A_T / det Λ_1): the log term of Theorem 3.1, over ȳ²."""
    A_T = Lambda[-1] + (X.mT @ X).sum(axis=0)
    inverse, d_Lambda = np.linalg.inv(A_T), np.zeros_like(Lambda)
    d_Lambda[-1] += inverse
    d_Lambda[0] -= np.linalg.inv(Lambda[0])
    value = np.linalg.slogdet(A_T)[1] - np.linalg.slogdet(Lambda[0])[1]
    return Slope(float(value), 2 * X @ inverse, np.zeros(X.shape[:2]), d_Lambda)


def sharp_log_ratio(X: Floats, Lambda: Floats) -> Slope:
    """Σ log(det A_t / det(A_t − X_tᵀX_t)): the log term of the sharp Theorem 3.1, over ȳ²."""
    grams = X.mT @ X
    after = Lambda + grams.cumsum(axis=0)
    before = after - grams
    value = (np.linalg.slogdet(after)[1] - np.linalg.slogdet(before)[1]).sum()
    d_Lambda = np.linalg.inv(after) - np.linalg.inv(before)
    d_grams = from_now_on(d_Lambda) + np.linalg.inv(before)
    return Slope(float(value), 2 * X @ d_grams, np.zeros(X.shape[:2]), d_Lambda)


def tightness(X: Floats, y: Floats, lam: float, *, ftrl: bool = False) -> float:
    """The excess as a share of the log term of Theorem 3.1, with Λ_t = λI."""
    Lambda = np.tile(lam * np.eye(X.shape[2]), (len(X), 1, 1))
    log_term = float((y * y).sum(axis=1).max()) * log_ratio(X, Lambda).value
    return excess(X, y, Lambda, ftrl=ftrl).value / log_term


def from_now_on(terms: Floats) -> Floats:
    """Σ_{s≥t} terms_s, for each t."""
    return terms[::-1].cumsum(axis=0)[::-1]


def outer(u: Floats, v: Floats) -> Floats:
    """u_t v_tᵀ, for each t."""
    return u[:, :, None] * v[:, None, :]


def _apply(M: Floats, v: Floats) -> Floats:
    """M_t v_t, for each t."""
    return (M @ v[:, :, None])[:, :, 0]
