"""Exact linear algebra for the audit's side of each check, on FLINT.

It shares no code with the reference.
"""

from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from ..core.arrays import Array, equal, eye


def squared_norm(a: Array) -> Fraction:
    """The sum of the squares of all entries: the Euclidean or Frobenius norm, squared."""
    return _fraction(sum((v * v for v in _flint_entries(a)), fmpq(0)))


def squared_distance(a: Array, b: Array) -> Fraction:
    pairs = zip(_flint_entries(a), _flint_entries(b), strict=True)
    return _fraction(sum(((u - v) ** 2 for u, v in pairs), fmpq(0)))


def to_flint(M: Array) -> fmpq_mat:
    """The array as one of FLINT's matrices. A vector becomes a column."""
    rows, columns = M.shape if M.ndim == 2 else (len(M), 1)
    return fmpq_mat(rows, columns, _flint_entries(M))


def to_fmpq(value: Fraction | float) -> fmpq:
    """A float counts as the rational number that it is."""
    return fmpq(*value.as_integer_ratio())


def _flint_entries(a: Array) -> list[fmpq]:
    return list(map(to_fmpq, np.ravel(a).tolist()))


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
    """Whether M ⪰ 0. A symmetric M is so exactly if no coefficient of det(zI + M) is negative."""
    return equal(M, M.T) and all(c >= 0 for c in characteristic(M))


def is_definite(M: Array) -> bool:
    return equal(M, M.T) and all(c > 0 for c in characteristic(M))


def projector(S: Array) -> Array:
    """P_S, which is n × n."""
    return from_flint(projected(to_flint(eye(len(S))), S))


def projected(Y: fmpq_mat, S: Array) -> fmpq_mat:
    """Y P_S, from a maximal set of independent columns of S. It takes time linear in n."""
    echelon, r = to_flint(S).rref()
    if r == 0:
        return Y * 0
    C = to_flint(S[:, [np.flatnonzero(row)[0] for row in from_flint(echelon)[:r]]])
    return Y * C * (C.transpose() * C).solve(C.transpose())
