"""NumPy object arrays of Fraction, of which games are made. No code is the reference's."""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]


def rational(values: Any) -> Array:
    """An array of Fractions, from integers, floats or strings such as "1/3". Nothing is rounded."""
    entries = np.array(values, dtype=object)
    return np.array([Fraction(v) for v in entries.flat], dtype=object).reshape(entries.shape)


def zeros(*shape: int) -> Array:
    return np.full(shape, Fraction(0), dtype=object)


def eye(d: int) -> Array:
    return rational(np.eye(d, dtype=int))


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
    """Whether the two have the same shape, and are == in every entry."""
    return bool(np.array_equal(a, b))
