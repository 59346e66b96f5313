"""Givens rotations on many triangular factors at once, which LAPACK has no routine for.

The first two axes of R are its rows and columns. The other axes run over the factors, so that each
step is one NumPy operation on all of them.
"""

import numpy as np

from multivaw_forecast.core.arrays import Floats


def eliminate(top: Floats, row: Floats) -> tuple[Floats, Floats]:
    """Rotate the two rows in place so that row[0] vanishes; return the cosines and sines."""
    length = np.hypot(top[0], row[0])
    cos = np.divide(top[0], length, out=np.ones_like(length), where=length > 0)
    sin = np.divide(row[0], length, out=np.zeros_like(length), where=length > 0)
    top[:], row[:] = cos * top + sin * row, cos * row - sin * top
    return cos, sin


def whiten(R: Floats, x: Floats) -> Floats:
    """w = R⁻ᵀx for each factor, by forward substitution. x is shared, or one for each factor."""
    w = np.empty(R.shape[1:])
    w.T[:] = x.T
    for i in range(len(R)):
        w[i] /= R[i, i]
        w[i + 1 :] -= R[i, i + 1 :] * w[i]
    return w


def solve(R: Floats, z: Floats) -> Floats:
    """R⁻¹z for each factor, by back substitution."""
    theta = z.copy()
    for i in reversed(range(len(R))):
        theta[i] /= R[i, i]
        theta[:i] -= R[:i, i] * theta[i]
    return theta


def regularise(R: Floats, mus: Floats) -> tuple[Floats, Floats]:
    """For one R and each μ: R' with R'ᵀR' = RᵀR + μI, and the M that takes Z to Z' = MZ."""
    m = len(R)
    both = np.repeat(np.hstack([R, np.eye(m)])[:, :, None], len(mus), axis=2)
    for first in range(m):
        row = np.zeros(both.shape[1:])
        row[first] = np.sqrt(mus)
        for i in range(first, m):
            eliminate(both[i, i:], row[i:])
    return both[:, :m], both[:, m:]
