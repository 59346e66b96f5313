"""Keeping the digits of mpmath's numbers: work at a higher precision, and round the answer once.

The formulas of `paper.py` square the condition number. At the caller's own precision they would
lose digits that `float64/` keeps. For any other number type, the functions here do nothing.

An mpf belongs to a *context*, which holds the precision of its arithmetic. The caller's context is
shared by all threads, so it is never changed. Numbers move to a *wide* context of ours instead.
"""

from collections.abc import Callable
from copy import copy
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from ._numbers import Array, Scalar, is_float

# An mpf above 2 to this power, or below the inverse of that, is refused. The working precision
# grows with the exponent, and a round would take minutes.
MAX_EXPONENT = 2**15
# A context takes milliseconds to make. Its bits are a multiple of this, so that few are needed.
STEP_OF_PRECISION = 64

Holder = TypeVar("Holder")


def context_of(a: Array) -> Any:
    """mpmath's context if `a` is of mpf. Otherwise None."""
    return getattr(a.flat[0], "context", None) if a.size else None


def largest_exponent(*arrays: Array) -> int:
    """An e such that each entry is 0 or between 2⁻ᵉ and 2ᵉ in size. The arrays share a type."""
    if not (context := context_of(arrays[0])):
        return 0
    exponent = max((abs(context.mag(v)) + 1 for a in arrays for v in a.flat if v), default=0)
    if exponent > MAX_EXPONENT:
        raise ValueError(f"an mpf is beyond 2^±{MAX_EXPONENT} in size; rescale it")
    return exponent


def widened(holder: Holder, like: Array, exponent: int) -> Holder:
    """`holder` with so many digits that the sums of (3) are exact, if `like` is of mpf.

    With X = xᵀ ⊗ S, each term is a product of four inputs. So it has four times their digits, and
    its size is within 2^±4e, where e is the `largest_exponent` of the inputs. The last 64 bits
    leave room for any number of terms.
    """
    if not (context := context_of(like)):
        return holder
    bits = 4 * context.prec + 8 * exponent + 64
    return _moved(holder, _wide_context(context, bits + -bits % STEP_OF_PRECISION))


def for_keeping(holder: Holder, like: Array) -> Holder:
    """`holder` in the context of `like`, with every digit. A wide mpf could not be pickled."""
    context = context_of(like)
    return _moved(holder, context) if context else holder


def rounded(a: Array) -> Array:
    """`a` in the caller's context, and at its precision. mpmath's unary plus rounds to that."""
    # A solve may leave the integer 0 among the mpf, so the first entry does not tell the type.
    contexts = (v.context for v in a.flat if hasattr(v, "context"))
    context = None if is_float(a) else next(contexts, None)
    return +_moved(a, getattr(context, "caller", context)) if context else a


def log1p(v: Scalar) -> Scalar:
    """log(1 + v) for an mpf. mpmath's own `log1p` raises the precision of the caller's context."""
    context = v.context
    if abs(v) < context.eps:
        return v
    return context.ln(context.fadd(1, v, prec=3 * context.prec))


@lru_cache(maxsize=32)
def _wide_context(caller: Any, bits: int) -> Any:
    """A context whose precision never changes, so that threads may share it."""
    context = type(caller)()
    context.prec, context.caller = bits, caller
    return context


def _moved(holder: Holder, context: Any) -> Holder:
    """A copy of a number, array, list or algorithm, with each mpf in it moved to this context."""

    def move(value: Any) -> Any:
        if hasattr(value, "context"):
            return context.make_mpf(value._mpf_)
        if isinstance(value, np.ndarray):
            return np.asarray(move_each(value)) if value.dtype == object else value
        if isinstance(value, list):
            return list(map(move, value))
        if hasattr(value, "__dict__"):
            value = copy(value)
            vars(value).update({name: move(part) for name, part in vars(value).items()})
        return value

    move_each: Callable[[Array], Any] = np.frompyfunc(move, 1, 1)
    moved: Holder = move(holder)
    return moved
