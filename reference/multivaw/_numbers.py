"""Telling float64 arrays from object arrays of Fraction, mpf or SymPy entries, and mixing them."""

import math
import random
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._mpf import context_of, more_digits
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
    v = v.item() if isinstance(v, np.generic) else v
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


def is_zero(v: Scalar) -> bool:
    """v = 0, though a SymPy expression may not look it. Symbols stand for generic values."""
    if not hasattr(v, "free_symbols") or v.is_Number:
        return bool(v == 0)
    rng, point = random.Random(0), {}
    for symbol in sorted(v.free_symbols, key=str):
        size = Fraction(rng.randint(1, 1000), 1 if symbol.is_integer else 1009)
        point[symbol] = -size if symbol.is_nonpositive else size
    sample = v.subs(point)  # one value that is surely not 0 settles the question
    if (sample.is_zero is False and sample.is_finite) or not sample.is_number:
        return False
    if v.equals(0):
        return True
    raise ValueError(f"SymPy cannot tell whether {v} is 0, and the answer depends on it")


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
        if is_zero(row[j]) and (definite or any(surely_less(0, v * v) for v in row[j:])):
            return False
    return True


def column_sizes(S: Array) -> Array:
    """Dividing by these keeps the numerical rank from depending on units."""
    return np.where(S.any(axis=0), abs(S).max(axis=0, initial=0), 1)


def is_injective(S: Array) -> bool:
    if is_float(S):
        return bool(np.linalg.matrix_rank(S / column_sizes(S)) == S.shape[1])
    return bool(spanning_columns(S).all())


def spanning_columns(S: Array) -> Array:
    """A mask of columns that form a basis of Im S, for S in any number type but float.

    This is Gaussian elimination of S itself, since SᵀS would hide half the digits of an mpf.
    As in float64, a column counts as dependent if the others give it to within rounding.
    """
    kept, context = np.zeros(S.shape[1], dtype=bool), context_of(S)
    rest = S / column_sizes(S) if context else S
    noise = max(S.shape) * context.eps * context.norm(rest.flat) if context else 0
    with more_digits(S, 0):
        while pivot := _pivot(rest, noise):
            i, j = pivot
            rest = rest - np.outer(rest[:, j], rest[i] / rest[i, j])
            kept[j], rest[i], rest[:, j] = True, 0, 0
    return kept


def _pivot(M: Array, noise: Scalar) -> tuple[int, ...] | None:
    """The place of an entry that is not 0. Where there is rounding, it is the largest."""
    places = list(np.ndindex(M.shape))
    if noise:
        largest = max(places, key=lambda place: abs(M[place]))
        return largest if abs(M[largest]) > noise else None
    return next((place for place in places if not is_zero(M[place])), None)
