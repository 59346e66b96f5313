"""Definiteness, rank and least squares, decided so that the units of a column do not matter."""

import numpy as np

from . import paper
from ._mpf import context_of, widened
from ._numbers import Array, Scalar, is_float, is_zero, surely_less


def is_positive(M: Array, *, definite: bool) -> bool:
    """Whether the symmetric matrix M is positive definite, or else positive semidefinite.

    Floats cannot tell the two apart, so a matrix of floats must be definite in either case.
    """
    if is_float(M):
        try:
            np.linalg.cholesky(M)
        except np.linalg.LinAlgError:
            return False
        return True
    for j, row in enumerate(paper.eliminate(M)):
        if surely_less(row[j], 0):
            return False
        # A semidefinite matrix may have a pivot of 0, but only if the rest of that row is 0.
        if is_zero(row[j]) and (definite or any(surely_less(0, v * v) for v in row[j:])):
            return False
    return True


def is_injective(S: Array) -> bool:
    """Whether the columns of S are independent. In floats and mpf, by more than rounding."""
    if is_float(S):
        return bool(np.linalg.matrix_rank(S / _column_sizes(S)) == S.shape[1])
    return bool(_spanning_columns(S).all())


def left_inverse(S: Array) -> Array:
    """The matrix that takes y to a z that minimises ‖Sz − y‖, for S of floats and of any rank."""
    sizes = _column_sizes(S)
    # A singular value below this share of the largest counts as 0.
    cutoff = max(S.shape) * np.finfo(float).eps
    return np.asarray(np.linalg.pinv(S / sizes, cutoff) / sizes[:, None])


def with_dependent_columns_zeroed(S: Array) -> Array:
    """A matrix with the same image as the object array S, whose non-zero columns are independent.

    `paper.py` can take rounding or a disguised 0 for one more dimension. On this matrix it cannot.
    """
    return np.asarray(S * _spanning_columns(S).astype(int))


def _column_sizes(S: Array) -> Array:
    """The largest absolute value in each column, or 1 for a column of zeros."""
    return np.where(S.any(axis=0), abs(S).max(axis=0, initial=0), 1)


def _spanning_columns(S: Array) -> Array:
    """A mask of columns that form a basis of the image of the object array S.

    This is Gaussian elimination of S itself, since SᵀS would hide half the digits of an mpf.
    As in float64, a column of mpf counts as dependent if the others give it to within rounding.
    """
    kept, context = np.zeros(S.shape[1], dtype=bool), context_of(S)
    rest = S / _column_sizes(S) if context else S
    noise = max(S.shape) * context.eps * context.norm(rest.flat) if context else 0
    rest = widened(rest, S, 0)
    while pivot := _pivot(rest, noise):
        i, j = pivot
        rest = rest - np.outer(rest[:, j], rest[i] / rest[i, j])
        kept[j], rest[i], rest[:, j] = True, 0, 0
    return kept


def _pivot(M: Array, noise: Scalar) -> tuple[int, ...] | None:
    """The place of an entry above the noise, if there is one. With noise, it is the largest."""
    places = list(np.ndindex(M.shape))
    if noise:
        largest = max(places, key=lambda place: abs(M[place]))
        return largest if abs(M[largest]) > noise else None
    return next((place for place in places if not is_zero(M[place])), None)
