"""Checking the regularisers against the hypothesis of Theorem 3.1: 0 ≺ Λ_1 ⪯ Λ_2 ⪯ …"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ._axes import Axes
from ._checks import checked_array, checked_positive, refuse_too_large
from ._linear_algebra import is_positive
from ._numbers import Array, Scalar, in_one_type, rounding_allowance, surely_less

Regularizer: TypeAlias = Scalar | Array | Callable[[int], Scalar | Array]


class Schedule:
    """The user's λ, matrix or function of t, as a checked matrix Λ_t for each round."""

    def __init__(self, regularizer: Regularizer, allow_decreasing: bool, axes: Axes) -> None:
        axes.match_names(regularizer, "regularizer", "features features", 1)
        self.source = regularizer if callable(regularizer) else checked_regularizer(regularizer, 1)
        self.never_decreases = not (allow_decreasing and callable(regularizer))

    def at(self, t: int, d: int, previous: Array | None, axes: Axes) -> Array:
        """Λ_t, of shape (d, d). `previous` is Λ_{t−1}, or None in the first round.

        If there is one weight for each feature, any names in Λ_t must agree with those in `axes`.
        """
        if not callable(self.source):
            return as_matrix(self.source, d, t) if previous is None else previous
        given = self.source(t)
        if d == axes.lengths["features"]:
            axes.match_names(given, "regularizer", "features features", t)
        if previous is not None and _is_same(given, previous):
            return np.array(given)  # It was checked in an earlier round, at a cost of O(d³).
        Lambda = as_matrix(checked_regularizer(given, t), d, t)
        if previous is not None and self.never_decreases:
            new, old = in_one_type(Lambda, previous)
            if not is_positive(new - old + _rounding_margin(new), definite=False):
                raise ValueError(
                    f"round {t}: regularizer is decreasing, and Theorem 3.1 needs Λ_t ⪰ Λ_(t−1); "
                    "pass allow_decreasing=True to run without the guarantee"
                )
        return Lambda


@dataclass(frozen=True)
class Constant:
    """The function t ↦ Λ. Unlike a lambda, it can be pickled with the learner that holds it."""

    Lambda: Array

    def __call__(self, t: int) -> Array:
        return self.Lambda


def checked_regularizer(value: Any, t: int) -> Array:
    """λ > 0 as an array of shape (), or a symmetric positive definite matrix."""
    if callable(value):
        raise ValueError(f"round {t}: regularizer must be a number or a matrix, not a function")
    if not (isinstance(value, list | tuple) or np.ndim(value)):
        return np.asarray(checked_positive(value, "regularizer", t))
    M = Axes().checked(value, "regularizer", "rows features", t)
    M = checked_array(M, "regularizer", (M.shape[1], M.shape[1]), t)
    for i, j in np.argwhere(M != M.T):
        if surely_less(rounding_allowance(M) * abs(M[i, i] + M[j, j]), abs(M[i, j] - M[j, i])):
            raise ValueError(f"round {t}: regularizer must be symmetric")
    if not is_positive(M - _rounding_margin(M), definite=True):
        raise ValueError(f"round {t}: regularizer must be positive definite")
    return M


def as_matrix(Lambda: Scalar | Array, d: int, t: int) -> Array:
    """λI for a scalar λ. A matrix is returned as it is, and must have the shape (d, d)."""
    refuse_too_large("regularizer", d * d, t)
    if np.ndim(Lambda) == 0:
        return np.diag(np.repeat(Lambda, d))
    if len(Lambda) != d:
        raise ValueError(f"round {t}: regularizer has shape {Lambda.shape}, but X has {d} columns")
    return np.asarray(Lambda)


def _rounding_margin(M: Array) -> Array:
    """How far rounding may have moved M, as a diagonal matrix.

    By this much a singular matrix can look definite, and Λ + vvᵀ can fall below Λ.
    """
    return np.diag(M.diagonal() * rounding_allowance(M))


def _is_same(given: Any, M: Array) -> bool:
    return type(given) is np.ndarray and given.dtype == M.dtype and np.array_equal(given, M)
