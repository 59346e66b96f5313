"""Reading the entries of an object array, which may be numbers of any library."""

import sys
from decimal import Decimal
from fractions import Fraction
from types import NoneType

import numpy as np

from ._numbers import Scalar, is_symbolic, is_zero


def exact(v: Scalar) -> Scalar:
    """The same number, without inner parts that would silently overflow or be rounded."""
    if type(v) is Fraction and type(v.numerator) is type(v.denominator) is int:
        return v
    if is_symbolic(v):
        sympy = sys.modules["sympy"]
        return v.xreplace({f: sympy.Rational(f) for f in v.atoms(sympy.Float)})
    if isinstance(v, np.bool_ | int):
        return int(v)
    # These are FLINT's and GMP's rationals, and Fractions of NumPy's integers, which wrap at 2⁶³.
    if hasattr(v, "denominator") and hasattr(v.denominator, "__index__"):
        return Fraction(int(v.numerator), int(v.denominator))
    if isinstance(v, complex) or hasattr(v, "_mpc_"):
        return v.real if v.imag == 0 else v
    return v


def is_of_unusable_type(v: Scalar) -> bool:
    """Whether v is some library's interval, or another number that does not mix with Fractions."""
    if type(v) is Fraction or isinstance(v, (int, float, Decimal, np.generic, str, NoneType)):
        return False
    try:
        v * Fraction(1)
    except (TypeError, NotImplementedError):
        return True
    return hasattr(v, "_mpi_")


def is_finite_and_real(v: Scalar) -> bool:
    """Whether v is a finite real number. A symbol is one, unless it is declared not to be."""
    if type(v) is Fraction:
        return True
    try:
        # In every number type, v − v is 0 unless v is infinite or NaN.
        if v - v != 0:
            return False
        return _is_real_expression(v) if is_symbolic(v) else bool(getattr(v, "imag", 0) == 0)
    except (TypeError, ArithmeticError):
        return False


def _is_real_expression(v: Scalar) -> bool:
    sympy = sys.modules["sympy"]
    if not any(part.is_real is False for part in sympy.preorder_traversal(v)):
        return True
    # The imaginary parts may yet cancel, as in (1 + i)(1 − i).
    real = {symbol: sympy.Dummy(real=True) for symbol in v.free_symbols if symbol.is_real is None}
    return is_zero(sympy.im(v.xreplace(real)))
