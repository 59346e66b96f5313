"""Exact linear algebra for the audit's side of each check, on FLINT.

It shares no code with the reference. Arrays are NumPy object arrays of Fraction.
"""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def rational(values: Any) -> Array:
    """Integers, floats, Fractions or strings such as "1/3", without rounding."""
    entries = np.array(values, dtype=object)
    return np.array([Fraction(v) for v in entries.flat], dtype=object).reshape(entries.shape)


def zeros(*shape: int) -> Array:
    return np.full(shape, Fraction(0), dtype=object)


def eye(d: int) -> Array:
    return rational(np.eye(d, dtype=int))


def squared_norm(a: Array) -> Fraction:
    """Euclidean for a vector, Frobenius for a matrix."""
    return _fraction(sum((v * v for v in _flint_entries(a)), fmpq(0)))


def squared_distance(a: Array, b: Array) -> Fraction:
    pairs = zip(_flint_entries(a), _flint_entries(b), strict=True)
    return _fraction(sum(((u - v) ** 2 for u, v in pairs), fmpq(0)))


def vec(M: Array) -> Array:
    """The columns, one below the other."""
    return np.array([M[i, j] for j in range(M.shape[1]) for i in range(M.shape[0])], dtype=object)


def unvec(v: Array, rows: int) -> Array:
    return np.column_stack([v[start : start + rows] for start in range(0, len(v), rows)])


def kron(A: Array, B: Array) -> Array:
    """The block matrix whose block (i, j) is A_ij B."""
    (p, q), (r, s) = A.shape, B.shape
    product = zeros(p * r, q * s)
    for i, j in np.ndindex(p, q):
        product[i * r : (i + 1) * r, j * s : (j + 1) * s] = B * A[i, j]
    return product


def equal(a: Any, b: Any) -> bool:
    """The same shape, and == in every entry."""
    return bool(np.array_equal(a, b))


def to_flint(M: Array) -> fmpq_mat:
    """A vector becomes a column."""
    rows, columns = M.shape if M.ndim == 2 else (len(M), 1)
    return fmpq_mat(rows, columns, _flint_entries(M))


def _flint_entries(a: Array) -> list[fmpq]:
    """A float counts as the rational that it is."""
    return [fmpq(*v.as_integer_ratio()) for v in np.ravel(a).tolist()]


def from_flint(M: fmpq_mat) -> Array:
    entries = [_fraction(v) for v in M.entries()]
    return np.array(entries, dtype=object).reshape(M.nrows(), M.ncols())


def _fraction(v: fmpq) -> Fraction:
    return Fraction(int(v.p), int(v.q))


def solve(A: Array, B: Array) -> Array:
    return from_flint(to_flint(A).solve(to_flint(B))).reshape(B.shape)


def inverse(A: Array) -> Array:
    return from_flint(to_flint(A).inv())


def det(A: Array) -> Fraction:
    return _fraction(to_flint(A).det())


def rank(M: Array) -> int:
    return to_flint(M).rank()


def characteristic(M: Array) -> list[Fraction]:
    """The coefficients of det(zI + M): the elementary symmetric functions of the eigenvalues."""
    return [_fraction(c) for c in to_flint(-M).charpoly().coeffs()]


def is_semidefinite(M: Array) -> bool:
    """A symmetric matrix has real eigenvalues, and none is negative iff no coefficient is."""
    return equal(M, M.T) and all(c >= 0 for c in characteristic(M))


def is_definite(M: Array) -> bool:
    return equal(M, M.T) and all(c > 0 for c in characteristic(M))


def projector(S: Array) -> Array:
    """P_S, from a maximal set of independent columns."""
    echelon, r = to_flint(S).rref()
    if r == 0:
        return zeros(len(S), len(S))
    C = to_flint(S[:, [np.flatnonzero(row)[0] for row in from_flint(echelon)[:r]]])
    return from_flint(C * (C.transpose() * C).solve(C.transpose()))
