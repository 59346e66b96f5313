"""Keeping the digits of mpmath's numbers: work at a higher precision, and round the answer once.

The formulas of `paper.py` square the condition number. At the caller's own precision they would
lose digits that `float64/` keeps. For any other number type, the functions here do nothing.
"""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from ._numbers import Array

# An mpf above 2 to this power, or below the inverse of that, is refused. The working precision
# grows with the exponent, and a round would take minutes.
MAX_EXPONENT = 2**15


def context_of(a: Array) -> Any:
    """mpmath's context, which holds the precision, if `a` is of mpf. Otherwise None."""
    return getattr(a.flat[0], "context", None) if a.size else None


def largest_exponent(*arrays: Array) -> int:
    """An e such that each entry is 0 or between 2⁻ᵉ and 2ᵉ in size. The arrays share a type."""
    if not (context := context_of(arrays[0])):
        return 0
    exponent = max((abs(context.mag(v)) + 1 for a in arrays for v in a.flat if v), default=0)
    if exponent > MAX_EXPONENT:
        raise ValueError(f"an mpf is beyond 2^±{MAX_EXPONENT} in size; rescale it")
    return exponent


def extra_precision(like: Array, exponent: int) -> AbstractContextManager[Any]:
    """Raise mpmath's precision so far that the sums of (3) are exact, if `like` is of mpf.

    With X = xᵀ ⊗ S, each term is a product of four inputs. So it has four times their digits, and
    its size is within 2^±4e, where e is the `largest_exponent` of the inputs. The last 64 bits
    leave room for any number of terms.
    """
    context = context_of(like)
    return context.workprec(4 * context.prec + 8 * exponent + 64) if context else nullcontext()


def rounded(a: Array) -> Array:
    """`a` at the present precision. Rounding to it is what mpmath's unary plus does."""
    return +a if context_of(np.asarray(a)) else a
