"""What the learners refuse. Nothing here is needed to follow the mathematics."""

import math
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ._names import Names, agreed
from ._numbers import Array, Scalar, alike, is_float, is_positive, is_zero, rounding, surely_less

Regularizer: TypeAlias = Scalar | Array | Callable[[int], Scalar | Array]

MAX_ENTRIES = 2**27  # 1 GiB of float64, and a round holds about ten such matrices
TINY = np.finfo(float).tiny  # smaller floats have fewer digits


def fits(name: str, entries: int, t: int) -> None:
    if entries > MAX_ENTRIES:
        raise ValueError(
            f"round {t}: {name} needs a dense matrix of {entries:,} entries, too large for memory "
            f"(the limit is {MAX_ENTRIES:,}). With a fixed S or V, MetaVAW, KroneckerVAW and "
            "multivaw_forecast.backtest form no Kronecker product."
        )


def array(value: Any, name: str, shape: tuple[int | None, ...], t: int) -> Array:
    """A finite copy of `value` with this shape, where None stands for any length."""
    if hasattr(value, "toarray"):  # a sparse matrix
        fits(name, math.prod(value.shape), t)
        value = value.toarray()
    try:
        a = np.asarray(value)
    except ValueError:
        raise ValueError(f"round {t}: {name} has rows of different lengths") from None
    if a.ndim != len(shape) or any(n not in (None, k) for n, k in zip(shape, a.shape, strict=True)):
        wanted = str(shape).replace("None", "any")
        raise ValueError(f"round {t}: {name} must have shape {wanted}, not {a.shape}")
    fits(name, a.size, t)
    if a.dtype == object:
        a = a.astype(float) if _is_plain_table(value, a) else np.asarray(_all_cleaned(a), object)
    if a.dtype.kind not in "biufO" or np.ma.is_masked(value) or not _all_finite(a):
        raise ValueError(f"round {t}: {name} must hold finite real numbers: no NaN or infinity")
    return a.astype(float) if is_float(a) else alike(a)[0]


def _is_plain_table(value: Any, a: Array) -> bool:
    """pandas makes objects of a table whose columns differ in type. That is no wish to be exact."""
    if not all(isinstance(v, int | float | np.bool_ | np.integer | np.floating) for v in a.flat):
        return False
    has_typed_column = any(
        dtype != np.dtype(object) for dtype in np.ravel(getattr(value, "dtypes", []))
    )
    telling = (bool, np.bool_, float) if hasattr(value, "dtypes") else (bool, np.bool_)
    return has_typed_column or any(isinstance(v, telling) for v in a.flat)


def _cleaned(v: Scalar) -> Scalar:
    """The same number, without the parts that would silently wrap round or be rounded."""
    if type(v) is Fraction:  # which keeps NumPy's integers if it is made of them
        is_sound = type(v.numerator) is type(v.denominator) is int
        return v if is_sound else Fraction(int(v.numerator), int(v.denominator))
    if hasattr(v, "free_symbols"):
        sympy = sys.modules["sympy"]
        return v.xreplace({f: sympy.Rational(f) for f in v.atoms(sympy.Float)})
    return int(v) if isinstance(v, np.bool_) else v


_all_cleaned = np.frompyfunc(_cleaned, 1, 1)


def _all_finite(a: Array) -> bool:
    if is_float(a):
        return bool(np.isfinite(a).all())
    try:
        others = (v for v in a.flat if type(v) is not Fraction)
        return all(v - v == 0 and getattr(v, "imag", 0) == 0 for v in others)  # ∞ − ∞ is NaN
    except (TypeError, ArithmeticError):
        return False


def features(value: Any, name: str, d: int | None, t: int) -> Array:
    """A matrix with any number of rows, and d ≥ 1 columns."""
    X = array(value, name, (None, d), t)
    if X.shape[1] == 0:
        raise ValueError(f"round {t}: {name} must not be empty")
    return X


def feature_vector(value: Any, m: int | None, t: int) -> Array:
    """x_t, with m ≥ 1 entries."""
    x = array(value, "x", (m,), t)
    if not len(x):
        raise ValueError(f"round {t}: x must not be empty")
    return x


def matrices(values: Iterable[Any], name: str) -> list[Array]:
    """A matrix for each round, all as wide as the first."""
    checked: list[Array] = []
    names: Names = {}
    for t, value in enumerate(values, 1):
        names = agreed(names, value, name, f"rows_{t} columns", t)
        checked.append(features(value, name, checked[0].shape[1] if checked else None, t))
    if not checked:
        raise ValueError(f"{name} must hold at least one round")
    return checked


def vectors(values: Iterable[Any], name: str, lengths: Iterable[int]) -> list[Array]:
    """A vector for each round, of these lengths."""
    values, lengths = list(values), list(lengths)
    if len(values) != len(lengths):
        raise ValueError(f"{name} must hold {len(lengths)} rounds, not {len(values)}")
    return [array(v, name, (lengths[t - 1],), t) for t, v in enumerate(values, 1)]


def finite(result: Array, t: int) -> Array:
    if is_float(result) and not _all_finite(result):
        raise ValueError(f"round {t}: the features or responses overflow float64; rescale them")
    return result


def no_underflow(X: Array, y: Array, t: int) -> None:
    """Weights are about y / X. Below the least normal float they would silently become 0."""
    if is_float(X, y) and 0 < abs(y).max(initial=0) < TINY * abs(X).max(initial=0):
        raise ValueError(f"round {t}: the weights underflow float64; rescale the responses")


def positive(value: Any, name: str, t: int, *, or_zero: bool = False) -> Scalar:
    v = array(value, name, (), t)[()]
    if surely_less(v, 0) or (not or_zero and is_zero(v)):
        raise ValueError(f"round {t}: {name} must be positive{' or 0' * or_zero}, not {v}")
    if isinstance(v, float) and 0 < v < TINY:
        raise ValueError(f"round {t}: {name} underflows float64: {v} is below {TINY}")
    return v


def positive_definite(value: Any, t: int) -> Array:
    """λ > 0 as an array with no axes, or a symmetric positive definite matrix."""
    if not (isinstance(value, list | tuple) or np.ndim(value)):
        return np.asarray(positive(value, "regularizer", t))
    M = features(value, "regularizer", None, t)
    M = array(M, "regularizer", (M.shape[1], M.shape[1]), t)
    for i, j in np.argwhere(M != M.T):
        if surely_less(rounding(M) * abs(M[i, i] + M[j, j]), abs(M[i, j] - M[j, i])):
            raise ValueError(f"round {t}: regularizer must be symmetric")
    if not is_positive(M - _slack(M), definite=True):
        raise ValueError(f"round {t}: regularizer must be positive definite")
    return M


def _slack(M: Array) -> Array:
    """Rounding can make a singular matrix look definite, and Λ + vvᵀ dip below Λ, by this much."""
    return np.diag(M.diagonal() * rounding(M))


def as_matrix(Lambda: Scalar | Array, d: int, t: int) -> Array:
    """λI for a scalar. A matrix must be d × d."""
    fits("regularizer", d * d, t)
    if np.ndim(Lambda) == 0:
        return np.diag(np.repeat(Lambda, d))
    if len(Lambda) != d:
        raise ValueError(f"round {t}: regularizer has shape {Lambda.shape}, but X has {d} columns")
    return np.asarray(Lambda)


def _is_same(given: Any, M: Array) -> bool:
    return type(given) is np.ndarray and given.dtype == M.dtype and np.array_equal(given, M)


class Schedule:
    """The regularisers 0 ≺ Λ_1 ⪯ Λ_2 ⪯ …, each checked when it is asked for."""

    def __init__(self, regularizer: Regularizer, allow_decreasing: bool) -> None:
        self.source = regularizer if callable(regularizer) else positive_definite(regularizer, 1)
        self.never_decreases = not (allow_decreasing and callable(regularizer))

    def at(self, t: int, d: int, previous: Array | None) -> Array:
        if not callable(self.source):
            return as_matrix(self.source, d, t) if previous is None else previous
        given = self.source(t)
        if previous is not None and _is_same(given, previous):  # so it has been checked
            return np.array(given)
        Lambda = as_matrix(positive_definite(given, t), d, t)
        if previous is not None and self.never_decreases:
            new, old = alike(Lambda, previous)
            if not is_positive(new - old + _slack(new), definite=False):
                raise ValueError(
                    f"round {t}: regularizer is decreasing, and Theorem 3.1 needs Λ_t ⪰ Λ_(t−1); "
                    "pass allow_decreasing=True to run without the guarantee"
                )
        return Lambda
