"""MultiVAW with Λ = λI by plane rotations, the form to ship. This file needs only Python.

In each round call `predict` with the rows of X_t, then `update` with them and y_t. Pass lists of
floats, or of mpf with `sqrt=mpmath.sqrt`. Rows L with responses 0 add LᵀL to the regulariser.

Coq proves this very file. Without rounding it gives the paper's forecasts (`rotations`). With
rounding, their regret obeys Corollary 3.2 plus stated terms in the unit roundoff
(`rounded-corollary-3.2`). In float64 that needs λ ≥ 2⁻¹⁰¹⁶ and d Σ n_t < 10¹⁴. Underflow is
covered. Overflow is excluded, so keep √λ and the norms of all the data below 10¹⁵⁰.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

Scalar = Any
Vector = list[Scalar]
Turn = tuple[int, int, Scalar, Scalar]  # two places j and i, then a cosine and a sine
Root = Callable[[Scalar], Scalar]


class MultiVAW:
    """It keeps a triangular R with RᵀR = A_t, and z with Rᵀz = b_t. It solves no system."""

    def __init__(self, lam: Scalar, d: int, sqrt: Root = math.sqrt) -> None:
        if not lam > 0.0:
            raise ValueError("lam must be positive")
        self.R = [[*zeros(j), sqrt(lam)] for j in range(d)]  # √λ I, as columns down to the diagonal
        self.z, self.sqrt = zeros(d), sqrt

    def predict(self, X: list[Vector]) -> Vector:
        """X_t θ_t is the fit of least squares with y_t = 0, which is minus the residual there."""
        _, turns = absorb(self.R, X, self.sqrt)
        _, turned_residual = rotate(turns, self.z, zeros(len(X)))
        back = [(j, i, c, -s) for j, i, c, s in reversed(turns)]
        _, y_hat = rotate(back, zeros(len(self.z)), [-q for q in turned_residual])
        return y_hat

    def update(self, X: list[Vector], y: Vector) -> None:
        if len(y) != len(X):
            raise ValueError("y must have one entry for each row of X")
        R, turns = absorb(self.R, X, self.sqrt)
        z, _ = rotate(turns, self.z, y)
        self.R, self.z = R, z


def absorb(R: list[Vector], X: list[Vector], sqrt: Root) -> tuple[list[Vector], list[Turn]]:
    """Turn the stacked matrix [R; X] into [new R; 0]. Return the new R and the turns."""
    for x in X:
        if len(x) != len(R):
            raise ValueError("each row of X must have d entries")
    new_R: list[Vector] = []
    turns: list[Turn] = []
    for j, column in enumerate(R):
        top, bottom = rotate(turns, column, [x[j] for x in X])
        a = top[j]
        for i, b in enumerate(bottom):
            r = sqrt(a * a + b * b)
            turns.append((j, i, a / r, b / r))  # this turn takes (a, b) to (r, 0)
            a = r
        new_R.append([*top[:j], a])
    return new_R, turns


def rotate(turns: list[Turn], top: Vector, bottom: Vector) -> tuple[Vector, Vector]:
    """Pass a copy of the stacked vector [top; bottom] through the turns."""
    v = list(top)
    w = list(bottom)
    for j, i, c, s in turns:
        v[j], w[i] = c * v[j] + s * w[i], c * w[i] - s * v[j]
    return v, w


def zeros(n: int) -> Vector:
    return [0.0 for _ in range(n)]
