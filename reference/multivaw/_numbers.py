"""The number types, and how they mix.

An array is either of float64, or an object array whose entries are all Fraction, all mpmath's mpf
or all SymPy expressions. The functions here accept any of the four.
"""

import random
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Scalar: TypeAlias = Any
Array: TypeAlias = NDArray[Any]


def is_float(*arrays: Array) -> bool:
    """Whether all the arrays hold machine numbers, as opposed to Python objects."""
    return all(a.dtype != object for a in arrays)


def is_symbolic(v: Scalar) -> bool:
    """Whether v comes from SymPy. This package does not import SymPy, which is slow to load."""
    return hasattr(v, "free_symbols")


def in_one_type(*arrays: Array) -> list[Array]:
    """The same arrays, all in one number type.

    If all are of floats, they are returned as they are. Otherwise they are copied: floats become
    Fractions, and Fractions become mpf or SymPy numbers if any entry is of that type.
    """
    if is_float(*arrays):
        return list(arrays)
    arrays = tuple(map(as_fractions, arrays))
    others = [v for a in arrays for v in a.flat if type(v) is not Fraction]
    if not others:
        return list(arrays)
    # An mpf cannot stand for a symbol, so SymPy prevails wherever there is one.
    other = next((v for v in others if is_symbolic(v) and not v.is_number), others[0])
    # Adding the zero of the other type converts a Fraction to that type.
    return [np.asarray(np.add(0 * other, a)) for a in arrays]


def as_fractions(a: Array | Scalar) -> Array:
    """An object array in which each integer, float or Decimal of `a` is the equal Fraction."""
    return np.asarray(np.frompyfunc(_as_fraction, 1, 1)(a))


def _as_fraction(v: Scalar) -> Scalar:
    if type(v) is Fraction:
        return v
    v = v.item() if isinstance(v, np.generic) else v
    # Integers are converted too, because dividing one by another would give a float.
    return Fraction(v) if isinstance(v, (int, float, Decimal)) else v


def rounding_allowance(M: Array) -> Scalar:
    """The relative error that rounding may leave in a sum of len(M) products of M's type.

    It is 8 · len(M) · ε for floats and mpf, and 0 for the exact types.
    """
    if is_float(M):
        return 8 * len(M) * sys.float_info.epsilon
    return sum(8 * v.context.eps for v in M.flat[: len(M)] if hasattr(v, "context"))


def surely_less(a: Scalar, b: Scalar) -> bool:
    """Whether a < b is known. It is False if the answer depends on the value of a symbol."""
    try:
        return bool(a < b)
    except TypeError:
        return False


def is_zero(v: Scalar) -> bool:
    """Whether v is 0, even in disguise, as in log 6 − log 2 − log 3.

    An expression with symbols counts as 0 only if it is 0 for all their values.
    """
    if not is_symbolic(v) or v.is_Number:
        return bool(v == 0)
    # Proving that an expression is 0 is slow, while one point at which it is not settles the
    # question. So try a point first. It respects what was declared about each symbol.
    rng, point = random.Random(0), {}
    for symbol in sorted(v.free_symbols, key=str):
        size = Fraction(rng.randint(1, 1000), 1 if symbol.is_integer else 1009)
        point[symbol] = -size if symbol.is_nonpositive else size
    sample = v.subs(point)
    if (sample.is_zero is False and sample.is_finite) or not sample.is_number:
        return False
    if v.equals(0):
        return True
    raise ValueError(f"SymPy cannot tell whether {v} is 0, and the answer depends on it")


def maximum(a: Scalar, b: Scalar) -> Scalar:
    """max(a, b). If symbols make the two incomparable, it is a formula for the maximum."""
    try:
        return max(a, b)
    except TypeError:
        return (a + b + abs(a - b)) / 2
