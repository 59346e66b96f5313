"""The number types that the primitives of paper.py tell apart."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import sympy

from ...core.arrays import Array


@dataclass(frozen=True)
class NumberType:
    """How to write a Fraction in one number type, and how to read a result back.

    Attributes:
        members: the classes that an entry of a result may have, beside Python's integers.
        bits: the precision of a type that rounds, and 0 for one that is exact.
    """

    name: str
    write: Callable[[Fraction], Any]
    read: Callable[[Any], Fraction]
    members: tuple[type, ...]
    dtype: type = object
    bits: int = 0

    def array(self, values: Any) -> Any:
        """The Fractions of an array, or one Fraction, in this type."""
        entries = [self.write(Fraction(v)) for v in np.ravel(values).tolist()]
        written: Array = np.array(entries, dtype=self.dtype).reshape(np.shape(values))
        return written if written.ndim else entries[0]

    def holds(self, entry: Any) -> bool:
        return isinstance(entry, (int, *self.members))


_mp = mpmath.mp.clone()
_mp.prec = 120
_z = sympy.Symbol("z", real=True)


def _to_mpf(value: Fraction) -> Any:
    return _mp.mpf(value.numerator) / value.denominator


def _from_mpf(value: Any) -> Fraction:
    if isinstance(value, int | Fraction):
        return Fraction(value)
    return Fraction(*map(int, mpmath.libmp.to_rational(value._mpf_)))


def _to_expression(value: Fraction) -> Any:
    """SymPy leaves (2z + 2)(3z + 3) as it is, so a zero made of these does not look like 0."""
    return sympy.Rational(value) * (_z + 1)


def _at_zero(value: Any) -> Fraction:
    """An expression at z = 0. It raises TypeError if a hidden zero was used as a divisor."""
    return Fraction(sympy.sympify(value).subs(_z, 0))


FRACTIONS = NumberType("Fractions", Fraction, Fraction, (Fraction,))
INTEGERS = NumberType("int64", int, Fraction, (Fraction,), dtype=int)
FLOAT64 = NumberType("float64", float, Fraction, (float,), dtype=float, bits=53)
MPF = NumberType("mpf", _to_mpf, _from_mpf, (Fraction, _mp.mpf), bits=_mp.prec)
SYMBOLS = NumberType("SymPy", _to_expression, _at_zero, (Fraction, sympy.Expr))
