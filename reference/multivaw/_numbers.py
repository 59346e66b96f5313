"""Telling float64 arrays from object arrays of Fraction, mpf or SymPy entries, and mixing them."""

import math
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .paper import eliminate

Scalar: TypeAlias = Any
Array: TypeAlias = NDArray[Any]


def is_float(*arrays: Array) -> bool:
    return all(a.dtype != object for a in arrays)


def alike(*arrays: Array) -> list[Array]:
    """The arrays in one number type: unless all are float, copies, and floats join unrounded."""
    if is_float(*arrays):
        return list(arrays)
    arrays = tuple(map(rational, arrays))
    other = next((v for a in arrays for v in a.flat if type(v) is not Fraction), None)
    if other is None:
        return list(arrays)
    return [np.asarray(np.add(0 * other, a), dtype=object) for a in arrays]


def _as_fraction(v: Scalar) -> Scalar:
    if type(v) is Fraction:
        return v
    v = v.item() if isinstance(v, np.number) else v
    return Fraction(v) if isinstance(v, (int, float, Decimal)) else v  # int / int would round


_as_fractions = np.frompyfunc(_as_fraction, 1, 1)


def rational(a: Array | Scalar) -> Array:
    """An object array, with a Fraction for each integer, float or Decimal."""
    return np.asarray(_as_fractions(a), dtype=object)


def constant(Lambda: Array) -> Callable[[int], Array]:
    """The function t ↦ Λ. Unlike a lambda, it can be pickled."""
    return partial(_ignoring_t, Lambda)


def _ignoring_t(Lambda: Array, t: int) -> Array:
    return Lambda


def rounding(M: Array) -> Scalar:
    """The relative error that rounding may leave in a sum of len(M) products: 0 when exact."""
    if is_float(M):
        return 8 * len(M) * sys.float_info.epsilon
    return sum(8 * v.context.eps for v in M.flat[: len(M)] if hasattr(v, "context"))  # mpf


def surely_less(a: Scalar, b: Scalar) -> bool:
    """a < b. A symbol of unknown sign gets the benefit of the doubt."""
    try:
        return bool(a < b)
    except TypeError:
        return False


def maximum(a: Scalar, b: Scalar) -> Scalar:
    try:
        return max(a, b)
    except TypeError:  # symbols have no order
        return (a + b + abs(a - b)) / 2


def log1p(v: Scalar) -> Scalar:
    if hasattr(v, "free_symbols"):
        return sys.modules["sympy"].log(1 + v)
    return getattr(v, "context", math).log1p(v)


def times(A: Array, B: Array) -> Array:
    """A @ B, whatever the number type of each."""
    A, B = alike(A, B)
    return np.asarray(A @ B)


def is_positive(M: Array, *, definite: bool) -> bool:
    """M ≻ 0, or M ⪰ 0. Floats cannot tell the two apart, and are held to the first."""
    if is_float(M):
        try:
            np.linalg.cholesky(M)
        except np.linalg.LinAlgError:
            return False
        return True
    for j, row in enumerate(eliminate(M)):
        if surely_less(row[j], 0):
            return False
        if row[j] == 0 and (definite or any(surely_less(0, v * v) for v in row[j:])):
            return False
    return True


def column_sizes(S: Array) -> Array:
    """Dividing by these keeps the numerical rank from depending on units."""
    return np.where(S.any(axis=0), abs(S).max(axis=0, initial=0), 1)


def is_injective(S: Array) -> bool:
    if is_float(S):
        return bool(np.linalg.matrix_rank(S / column_sizes(S)) == S.shape[1])
    return is_positive(S.T @ S, definite=True)
