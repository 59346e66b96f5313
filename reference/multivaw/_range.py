"""Keeping bounds and regrets within the range of float64, by using Fractions near its ends."""

import math
import sys
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from . import _mpf
from ._numbers import Array, Scalar, as_fractions, in_one_type, is_float, is_symbolic

# A product of five numbers between this and its inverse neither overflows nor underflows.
LARGEST_MODERATE = 1e50


def is_moderate(size: float) -> bool:
    """Whether this absolute value is 0, or far from both ends of the range of float64."""
    return size == 0 or 1 / LARGEST_MODERATE < size < LARGEST_MODERATE


def without_overflow(formula: Callable[..., Scalar], *values: Array | Scalar) -> Scalar:
    """The number formula(*values), computed with all the values in one number type."""
    arrays = in_one_type(*map(np.asarray, values))
    if is_float(*arrays) and not all(is_moderate(abs(a).max(initial=0)) for a in arrays):
        return float_if_it_fits(formula(*(as_fractions(a)[()] for a in arrays)))
    return formula(*(a[()] for a in arrays))


def float_if_it_fits(v: Fraction) -> float | Fraction:
    """The nearest float, or v itself if it would overflow or underflow."""
    return float(v) if v == 0 or sys.float_info.min <= abs(v) <= sys.float_info.max else v


def plus(a: Scalar, b: Scalar) -> Scalar:
    """a + b. Python would round a Fraction to a float first, however large it is."""
    if _are_rational(a, b) and (isinstance(a, float) or isinstance(b, float)):
        return float_if_it_fits(Fraction(a) + Fraction(b))
    return a + b


def times_logarithms(factor: Scalar, growth: tuple[Scalar, ...]) -> Scalar:
    """factor · Σ log(1 + growth). For floats and Fractions it is a float, if it fits in one."""
    logarithms = [_log1p(v) for v in growth]
    if not _are_rational(factor, *logarithms):
        return factor * sum(logarithms)
    total = Fraction(math.fsum(v for v in logarithms if isinstance(v, float)))
    total += sum(v for v in logarithms if isinstance(v, Fraction))
    return float_if_it_fits(Fraction(factor) * total)


def _log1p(v: Scalar) -> Scalar:
    """log(1 + v), in the type of v. That of a Fraction is a float, unless it would underflow."""
    if is_symbolic(v):
        return sys.modules["sympy"].log(1 + v)
    if not isinstance(v, Fraction):
        return _mpf.log1p(v) if hasattr(v, "context") else math.log1p(v)
    if abs(v) < sys.float_info.min:
        return v
    if -0.5 < v < sys.float_info.max:
        return math.log1p(v)
    # Python takes the logarithm of an integer of any size.
    return math.log(v.numerator + v.denominator) - math.log(v.denominator)


def _are_rational(*values: Scalar) -> bool:
    """Whether each is an integer, a Fraction or a finite float."""
    return all(
        math.isfinite(v) if isinstance(v, float) else isinstance(v, int | Fraction) for v in values
    )
