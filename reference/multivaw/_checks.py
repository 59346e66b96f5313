"""Turning an argument into a checked array, and refusing what memory or float64 cannot hold.

Throughout, `name` is the argument and `t` the round that the message of a refusal names.
"""

import math
from typing import Any

import numpy as np

from ._entries import exact, is_finite_and_real, is_of_unusable_type
from ._masks import has_masked
from ._numbers import Array, Scalar, in_one_type, is_float, is_zero, surely_less

# A matrix with this many floats takes 1 GiB, and a round holds about ten such matrices.
MAX_ENTRIES = 2**27
# Floats below this one are "subnormal": they have fewer digits than the others.
LEAST_NORMAL_FLOAT = np.finfo(float).tiny


def checked_array(value: Any, name: str, shape: tuple[int | None, ...], t: int) -> Array:
    """A copy of `value`, which must be real, finite and of this shape. None allows any length."""
    if hasattr(value, "toarray"):  # It is one of SciPy's sparse matrices.
        refuse_too_large(name, math.prod(value.shape), t)
        value = value.toarray()
    if has_masked(value):
        raise ValueError(f"round {t}: {name} must hold finite real numbers, but an entry is masked")
    try:
        a = np.asarray(value)
    except ValueError:
        raise ValueError(f"round {t}: {name} has rows of different lengths") from None
    if a.ndim != len(shape) or any(n not in (None, k) for n, k in zip(shape, a.shape, strict=True)):
        wanted = str(shape).replace("None", "any")
        raise ValueError(f"round {t}: {name} must have shape {wanted}, not {a.shape}")
    refuse_too_large(name, a.size, t)
    if a.dtype == object:
        a = a.astype(float) if _is_mixed_table(value, a) else np.asarray(_all_exact(a), object)
        for v in filter(is_of_unusable_type, a.flat):
            raise ValueError(
                f"round {t}: {name} must hold finite real numbers, not the type "
                f"{type(v).__name__}: pass floats, Fractions, mpf or SymPy expressions"
            )
    if a.dtype.kind not in "biufO" or not _all_finite(a):
        raise ValueError(f"round {t}: {name} must hold finite real numbers: no NaN or infinity")
    return a.astype(float) if is_float(a) else in_one_type(a)[0]


def checked_positive(value: Any, name: str, t: int, *, or_zero: bool = False) -> Scalar:
    """`value` as a positive scalar. A symbol of unknown sign is accepted."""
    v = checked_array(value, name, (), t)[()]
    if surely_less(v, 0) or (not or_zero and is_zero(v)):
        raise ValueError(f"round {t}: {name} must be positive{' or 0' if or_zero else ''}, not {v}")
    if isinstance(v, float) and 0 < v < LEAST_NORMAL_FLOAT:
        raise ValueError(f"round {t}: {name} underflows float64: {v} is below {LEAST_NORMAL_FLOAT}")
    return v


def checked_finite(result: Array, t: int) -> Array:
    """`result`, unless computing it from finite input has overflowed."""
    if is_float(result) and not _all_finite(result):
        raise ValueError(f"round {t}: the features or responses overflow float64; rescale them")
    return result


def refuse_underflow(X: Array, y: Array, t: int) -> None:
    """Refuse floats whose weights, which are about y / X in size, would silently become 0."""
    if 0 < abs(y).max(initial=0) < LEAST_NORMAL_FLOAT * abs(X).max(initial=0):
        raise ValueError(f"round {t}: the weights underflow float64; rescale the responses")


def refuse_too_large(name: str, entries: int, t: int) -> None:
    """Refuse a matrix with so many entries. Call this before the matrix is allocated."""
    if entries > MAX_ENTRIES:
        raise ValueError(
            f"round {t}: {name} needs a dense matrix of {entries:,} entries, too large for memory "
            f"(the limit is {MAX_ENTRIES:,}). With a fixed S or V, MetaVAW, KroneckerVAW and "
            "multivaw_forecast.backtest form no Kronecker product."
        )


def _is_mixed_table(value: Any, a: Array) -> bool:
    """Whether `a` is an object array only because the columns of a table differ in type.

    An object array normally asks for exact arithmetic. But pandas also makes one of a table with,
    say, a column of prices and a column of booleans, and such a table should run in float64.
    """
    if not all(isinstance(v, int | float | np.bool_ | np.integer | np.floating) for v in a.flat):
        return False
    if any(dtype != np.dtype(object) for dtype in np.ravel(getattr(value, "dtypes", []))):
        return True
    # One row of such a table, or its `to_numpy()`, has lost the types of the columns. A boolean
    # gives it away, and so does a float while it is still in pandas.
    signs = (bool, np.bool_, float) if hasattr(value, "dtypes") else (bool, np.bool_)
    return any(isinstance(v, signs) for v in a.flat)


_all_exact = np.frompyfunc(exact, 1, 1)


def _all_finite(a: Array) -> bool:
    """Whether every entry is a finite real number."""
    return bool(np.isfinite(a).all()) if is_float(a) else all(map(is_finite_and_real, a.flat))
