"""Ridge regression in square-root form, for many responses that share their features.

The state is (R, Z): R is upper triangular with RᵀR = μI + Σ x xᵀ, and RᵀZ = Σ x yᵀ. The sums
themselves are never formed, as that squares the condition number. For new features x, with
w = R⁻ᵀx, ridge forecasts wᵀZ and VAW forecasts wᵀZ / (1 + ‖w‖²), by Sherman-Morrison.
"""

import inspect

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from multivaw_forecast.core.arrays import Floats

# The most rounds that are learnt together, as one block. Longer blocks cost more arithmetic, and
# shorter ones more calls to NumPy. With more than SLAB responses the arithmetic matters more, so
# the second, shorter length is used.
BLOCK, WIDE_BLOCK = 48, 16

# This many responses are worked on at a time, so that they stay in the processor's cache.
SLAB = 2048

# A round's leverage, ‖w‖², says how far its features lie outside the past. A block works with
# I + WWᵀ and I + WᵀW, whose condition is at most 1 + Σ‖w‖². It ends before that sum passes this
# bound, so it loses at most four digits.
MAX_LEVERAGE = 1e4

# SciPy wraps this function so that it takes stacks of matrices. That wrapper costs more than the
# rotations themselves, so it is taken off.
_qr_insert = inspect.unwrap(linalg.qr_insert)


def whiten(R: Floats, X: Floats) -> Floats:
    """W = XR⁻¹, which has the w of each round as a row."""
    return np.asarray(blas.dtrsm(1.0, R, X, side=1))


def add_row(R: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Q and R' with [R; xᵀ] = Q [R'; 0]. Givens rotations keep this accurate for any size of x."""
    m = len(R)
    Q, stacked = _qr_insert(np.eye(m), R, x, m, "row", check_finite=False)
    return Q, stacked[:m]


def forecast(R: Floats, Z: Floats, X: Floats, vaw: bool) -> Floats:
    """The forecast for each row of X, as if it were the next round."""
    W = whiten(R, X)
    if vaw:
        W /= 1 + np.square(W).sum(axis=1, keepdims=True)
    return W @ Z


def advance(
    R: Floats, Z: Floats, X: Floats, Y: Floats, vaw: bool, out: Floats
) -> tuple[Floats, Floats]:
    """Write the one-step forecasts of these rounds to `out`; return the state after them."""
    m, t, longest = len(R), 0, BLOCK if Y.shape[1] <= SLAB else WIDE_BLOCK
    while t < len(X):
        W = whiten(R, X[t : t + longest])
        leverage = np.square(W).sum(axis=1).cumsum()
        size = int(leverage.searchsorted(MAX_LEVERAGE))
        if size > 1:
            block = slice(t, t + size)
            R, Z = _advance_block(R, Z, W[:size], Y[block], vaw, out[block])
            t += size
        else:
            # The leverage leaves no room for a block, so one round is learnt by rotations.
            out[t] = (W[0] / (1 + leverage[0]) if vaw else W[0]) @ Z
            Q, R = add_row(R, X[t])
            Z = Q[:m, :m].T @ Z + Q[m, :m, None] * Y[t]
            t += 1
    return R, Z


def _advance_block(
    R: Floats, Z: Floats, W: Floats, Y: Floats, vaw: bool, out: Floats
) -> tuple[Floats, Floats]:
    """Forecast and learn one block of rounds, by a few matrix products.

    With I + WWᵀ = L D² Lᵀ and L unit lower triangular, the errors of ridge are L⁻¹(Y − WZ), and
    VAW divides the forecast of round t by D_t². The forecasts are thus L⁻¹WZ + (I − L⁻¹)Y, where
    I − L⁻¹ is strictly lower triangular: no y_t reaches its own forecast.
    """
    size = len(W)
    cholesky = _cholesky_of_identity_plus(W)
    D = cholesky.diagonal()[:, None].copy()
    gain = lapack.dtrtri(cholesky, lower=1, overwrite_c=1)[0]  # D⁻¹L⁻¹
    gain *= 1 / D if vaw else D
    from_state = gain @ W
    gain.flat[:: size + 1] = 0.0
    gain *= -1.0

    C = _cholesky_of_identity_plus(W.T)  # A' = Rᵀ(I + WᵀW)R = (CᵀR)ᵀ(CᵀR)
    C_inverse = lapack.dtrtri(C, lower=1)[0]
    to_forecasts = np.concatenate([gain, from_state], axis=1)
    to_state = np.concatenate([C_inverse @ W.T, C_inverse], axis=1)
    to_both = np.concatenate([to_forecasts, to_state])  # One product is faster than two.
    new_Z = np.empty(Z.shape)
    for first in range(0, Z.shape[1], SLAB):
        slab = slice(first, first + SLAB)
        both = to_both @ np.concatenate([Y[:, slab], Z[:, slab]])
        out[:, slab], new_Z[:, slab] = both[:size], both[size:]
    return C.T @ R, new_Z


def _cholesky_of_identity_plus(W: Floats) -> Floats:
    """The lower triangular C with CCᵀ = I + WWᵀ."""
    K = blas.dsyrk(1.0, W, lower=1)
    K.flat[:: len(K) + 1] += 1.0
    return np.asarray(lapack.dpotrf(K, lower=1, overwrite_a=1)[0])
