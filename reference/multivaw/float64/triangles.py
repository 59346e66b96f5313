"""Making a system triangular and solving it, whatever the scales of its rows."""

import math

import numpy as np

from .._numbers import Array, rounding_allowance


def triangularized(M: Array, d: int) -> Array:
    """The first d rows of R in M = QR, by Householder reflections. M is overwritten.

    Each reflection is led by the row with the largest entry in its column. LAPACK's QR exchanges
    no rows in this way, so there the rounding of one large row wipes out the small ones.
    """
    R = np.zeros((d, M.shape[1]))
    for j in range(d):
        R[j, j:] = reflect(M, j)
    return R


def reflect(M: Array, j: int) -> Array:
    """Gather column j of M into one row, which is taken out of M and returned from column j on."""
    rows, leader = M[:, j].nonzero()[0], np.zeros(M.shape[1] - j)
    if len(rows):
        rows = rows[np.argsort(-abs(M[rows, j]))]
        old = M[rows, j:]
        v = old[:, 0] / old[0, 0]
        length = math.sqrt(v @ v)
        v[0] += length
        new = old - v[:, None] * (v / (length * v[0]) @ old)
        # An entry that has cancelled down to its rounding error is taken to be exactly 0.
        new[abs(new) < rounding_allowance(v) * abs(old)] = 0
        leader[:], new[0] = new[0], 0
        M[rows, j:] = new
    return leader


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
    # With its rows and columns in reverse order, the lower triangular L is upper triangular.
    Z = back_substitute(np.hstack([L[::-1, ::-1], B[::-1]]))[::-1]
    return np.hstack([L.T, Z])
