"""Ratios of determinants, for the log terms of Theorem 3.1.

A ratio is returned as its *growth*: d numbers g_j such that it is Π (1 + g_j). The product could
overflow, and a ratio near 1 would lose its digits when 1 is taken from it.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._numbers import Array
from .triangles import reflect

# A difference below this share of its terms is only their rounding error.
NOISE = 16 * float(np.finfo(float).eps)
# Up to this many entries, rows are added faster in Python's own floats than by calls of NumPy.
MAX_ROTATED_ENTRIES = 200

Triangle = list[list[float]]


def growth_by_rows(Xs: list[Array], Lambdas: list[Array]) -> Iterator[float]:
    """The growth of det(Λ_t + G_t) / det(Λ_t + G_{t−1}) for each t, where G_t = Σ_{s≤t} X_sᵀX_s."""
    d = len(Lambdas[0])
    past: Triangle = [[0.0] * d for _ in range(d)]  # pastᵀ past = G_{t−1}
    for X, L in zip(Xs, np.linalg.cholesky(np.array(Lambdas)), strict=True):
        rows, R = _reduced(X), L.T.tolist()
        _add_rows(R, past)
        before = [R[j][j] for j in range(d)]
        for added, diagonal in zip(_add_rows(R, rows), before, strict=True):
            yield (added / diagonal) ** 2
        _add_rows(past, rows)


def growth_between(first: Array, last: Array) -> Array:
    """The growth of det(last) / det(first), for last ⪰ first ≻ 0."""
    L = np.linalg.cholesky(first)
    growth = (np.linalg.cholesky(last).diagonal() / L.diagonal()) ** 2 - 1
    if growth.max() > 1:
        return np.asarray(growth)
    # The two are close, so work with their difference: the ratio is det(I + L⁻¹(last − first)L⁻ᵀ).
    units = np.sqrt(first.diagonal())
    L, difference = L / units[:, None], (last - first) / np.outer(units, units)
    return np.linalg.eigvalsh(np.linalg.solve(L, np.linalg.solve(L, difference).T))


def _reduced(X: Array) -> Triangle:
    """At most d rows with the same XᵀX.

    Reduced among themselves first, dependent rows cancel exactly. Mixed with the regulariser, they
    would leave rounding errors that act as one more observation.
    """
    n, d = X.shape
    if n <= 1:
        return list(X.tolist())
    R = [[0.0] * d for _ in range(d)]
    _add_rows(R, X.tolist())
    return R


def _add_rows(R: Triangle, rows: Triangle) -> list[float]:
    """Add the square of each row to RᵀR, in place.

    Entry j of the result is the square root of what that adds to R_jj².
    """
    rows = [row for row in rows if any(row)]
    is_small = len(rows) * len(R) <= MAX_ROTATED_ENTRIES
    return _by_rotations(R, rows) if is_small else _by_reflections(R, rows)


def _by_reflections(R: Triangle, rows: Triangle) -> list[float]:
    M, added = np.array(R + rows), []
    for j, upper in enumerate(R):
        added.append(math.hypot(*M[:j, j].tolist(), *M[j + 1 :, j].tolist()))
        upper[j:] = reflect(M, j).tolist()
    return added


def _by_rotations(R: Triangle, rows: Triangle) -> list[float]:
    d = len(R)
    added = [0.0] * d
    for row in map(list, rows):
        for j, upper in enumerate(R):
            if row[j] == 0:
                continue
            length = math.hypot(upper[j], row[j])
            cosine, sine = upper[j] / length, row[j] / length
            upper[j], added[j] = length, math.hypot(added[j], row[j])
            for k in range(j + 1, d):
                kept = cosine * row[k]
                rest = kept - sine * upper[k]
                upper[k] = cosine * upper[k] + sine * row[k]
                row[k] = rest if abs(rest) > NOISE * abs(kept) else 0.0
    return added
