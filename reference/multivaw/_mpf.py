"""Keeping the digits of mpmath's numbers: work at a higher precision, and round the answer once.

The formulas of `paper.py` square the condition number. At the caller's own precision they would
lose what the careful forms of `float64/` keep.
"""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_EXPONENT = 2**15  # of 2. Beyond it, the working precision would make a round take minutes


def context_of(a: NDArray[Any]) -> Any:
    """mpmath's context if the array holds mpf, and None for any other number type."""
    return getattr(a.flat[0], "context", None) if a.size else None


def largest_exponent(like: NDArray[Any], *arrays: NDArray[Any]) -> int:
    """An e such that each entry is 0 or between 2⁻ᵉ and 2ᵉ in size, if `like` is mpf."""
    if not (context := context_of(like)):
        return 0
    exponent = max((abs(context.mag(v)) + 1 for a in arrays for v in a.flat if v), default=0)
    if exponent > MAX_EXPONENT:
        raise ValueError(f"an mpf is beyond 2^±{MAX_EXPONENT} in size; rescale it")
    return exponent


def more_digits(like: NDArray[Any], exponent: int) -> AbstractContextManager[Any]:
    """Raise mpmath's precision so far that the sums of (3) are exact, if `like` is mpf.

    With X = xᵀ ⊗ S, each term is a product of four inputs. So it has four times their digits, and
    its size is within 2^±4e. The last 64 bits leave room for any number of terms.
    """
    context = context_of(like)
    return context.workprec(4 * context.prec + 8 * exponent + 64) if context else nullcontext()


def rounded(a: Any) -> Any:
    """At the caller's precision again: that is what mpmath's unary plus does."""
    return +a if context_of(np.asarray(a)) else a
