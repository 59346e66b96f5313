"""The ratios of determinants in Theorem 3.1 and its sharp form, in any number type.

Each is returned as its *growth*: numbers g_j such that the ratio is Π (1 + g_j).
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from . import paper
from ._mpf import largest_exponent, rounded, widened
from ._numbers import Array, Scalar, as_fractions, in_one_type, is_float
from ._range import float_if_it_fits, is_moderate
from .float64 import determinants

Formula = Callable[[list[Array], list[Array]], Iterable[Scalar]]


def growth_of_game(Xs: list[Array], Lambdas: list[Array]) -> list[Scalar]:
    """The growth of det A_T / det Λ_1."""
    return _in_any_type(_of_game, [_stacked(Xs)], [Lambdas[0], Lambdas[-1]])


def growth_of_rounds(Xs: list[Array], Lambdas: list[Array]) -> list[Scalar]:
    """The growth of Π_t det(Λ_t + G_t) / det(Λ_t + G_{t−1}), where G_t = Σ_{s≤t} X_sᵀX_s."""
    # The product telescopes while Λ_t stays the same, so such rounds count as one.
    changes = [t for t in range(1, len(Xs)) if (Lambdas[t] != Lambdas[t - 1]).any()]
    stretches = list(pairwise([0, *changes, len(Xs)]))
    Xs = [_stacked(Xs[start:end]) for start, end in stretches]
    return _in_any_type(_of_rounds, Xs, [Lambdas[start] for start, _ in stretches])


def _of_game(Xs: list[Array], Lambdas: list[Array]) -> Iterable[Scalar]:
    (X,), (first, last) = Xs, Lambdas
    if not is_float(X):
        return _exact_growth(first, last + X.T @ X)
    by_rows = np.array(list(determinants.growth_by_rows([X], [last])))
    if (first == last).all():
        return by_rows
    by_regularizer = determinants.growth_between(first, last)
    return np.asarray(by_rows + by_regularizer + by_rows * by_regularizer)


def _of_rounds(Xs: list[Array], Lambdas: list[Array]) -> Iterable[Scalar]:
    if is_float(Xs[0]):
        return determinants.growth_by_rows(Xs, Lambdas)
    G, growth = 0 * Lambdas[0], list[Scalar]()
    for X, Lambda in zip(Xs, Lambdas, strict=True):
        before, G = G, G + X.T @ X
        growth.extend(_exact_growth(Lambda + before, Lambda + G))
    return growth


def _exact_growth(before: Array, after: Array) -> Array:
    """The growth of det(after) / det(before). A determinant is the product of its pivots."""
    return np.asarray(paper.eliminate(after).diagonal() / paper.eliminate(before).diagonal() - 1)


def _in_any_type(formula: Formula, Xs: list[Array], Lambdas: list[Array]) -> list[Scalar]:
    """formula(Xs, Lambdas), with more digits for mpf, and in Fractions for extreme floats."""
    count, arrays = len(Xs), in_one_type(*Xs, *Lambdas)
    if is_float(*arrays):
        # The regularisers do not decrease, so the first and the last have the extreme entries.
        sizes = abs(np.vstack(Xs)).max(initial=0), Lambdas[0].diagonal().min(), Lambdas[-1].max()
        if all(map(is_moderate, sizes)):
            return list(formula(Xs, Lambdas))
        exact = list(map(as_fractions, arrays))
        return list(map(float_if_it_fits, formula(exact[:count], exact[count:])))
    arrays = widened(arrays, arrays[-1], largest_exponent(*reversed(arrays)))
    return list(rounded(np.array(list(formula(arrays[:count], arrays[count:])))))


def _stacked(Xs: list[Array]) -> Array:
    return Xs[0] if len(Xs) == 1 else np.vstack(Xs)
