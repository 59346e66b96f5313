"""Making a system triangular and solving it, whatever the scales of its rows."""

import math

import numpy as np

from .._numbers import Array, rounding


def reflect(M: Array, d: int) -> Array:
    """The first d rows of R in M = QR, by Householder reflections. M is overwritten.

    Each column's largest entry leads. LAPACK exchanges no rows, so a large row drowns small ones.
    """
    R = np.zeros((d, M.shape[1]))
    for j in range(d):
        rows = M[:, j].nonzero()[0]
        if len(rows):
            rows = rows[np.argsort(-abs(M[rows, j]))]
            old = M[rows, j:]
            v = old[:, 0] / old[0, 0]
            length = math.sqrt(v @ v)
            v[0] += length
            new = old - v[:, None] * (v / (length * v[0]) @ old)
            new[abs(new) < rounding(v) * abs(old)] = 0  # nothing but rounding is left
            R[j, j:], new[0] = new[0], 0
            M[rows, j:] = new
    return R


def back_substitute(U: Array) -> Array:
    """Solve T Z = B, where U = [T | B] and T is upper triangular."""
    d = len(U)
    Z = U[:, d:].copy()
    for j in reversed(range(d)):
        Z[j] = (U[j, d:] - U[j, j + 1 : d] @ Z[j + 1 :]) / U[j, j]
    return Z


def square_root(A: Array, B: Array) -> Array:
    """[R | Z] with R upper triangular, RᵀR = A and RᵀZ = B."""
    L = np.linalg.cholesky(A)
    Z = back_substitute(np.hstack([L[::-1, ::-1], B[::-1]]))[::-1]  # L, reversed, is upper
    return np.hstack([L.T, Z])


def pivots(X: Array, Lambda: Array) -> Array:
    """d numbers whose product is det(Λ + XᵀX)."""
    d = len(Lambda)
    return (
        reflect(np.vstack([reflect(X.copy(), d), np.linalg.cholesky(Lambda).T]), d).diagonal() ** 2
    )
