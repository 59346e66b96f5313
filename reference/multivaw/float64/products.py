"""MatrixVAW and MultiVAW-OHF, whose features are a Kronecker product X_t = W_tᵀ ⊗ V_t.

A round takes the quick path of `losses` if that is safe. The careful path of `losses` would not do
for the others. If V_t has dependent columns, then so has X_t, for every feature. Rounding in a
triangular factor undoes that, and beside a large feature the errors act as observations. So these
rounds keep the sums of (3) exactly, in Python's decimals, and solve (4) with enough digits.
"""

from collections.abc import Callable
from decimal import MAX_PREC, Context, Decimal, localcontext
from typing import Any

import numpy as np

from .. import paper
from .._checks import checked_finite
from .._numbers import Array, as_fractions
from .losses import LARGEST_SUMMED, Losses

# The solve loses the digits of A_jj / Λ_jj, and up to 16 more if Λ itself is nearly singular. It
# is given the former, and this many besides.
SPARE_DIGITS = 40

_as_decimals: Callable[[Array], Any] = np.frompyfunc(Decimal.from_float, 1, 1)


class MatrixVAW:
    """MultiVAW on X_t = W_tᵀ ⊗ V_t and y_t = vec Y_t (Proposition A.1)."""

    def __init__(self, Lambda: Callable[[int], Array], dm: int, never_decreases: bool) -> None:
        self.Lambda, self.never_decreases, self.t = Lambda, never_decreases, 1
        self.rounded = Losses.empty(dm)
        # After a careful round, this holds the sums [G | b] of which `rounded` has the floats.
        self.exact: Array | None = None

    def predict(self, V: Array, W: Array) -> Array:
        X, Lambda = checked_finite(np.kron(W.T, V), self.t), self.Lambda(self.t)
        if summed := self._summed(X, np.zeros(len(X))):
            forecast = X @ summed.minimizer(Lambda)[:, 0]
            return np.asarray(paper.unvec(forecast, len(V), W.shape[1]))
        sums = self._exact_sums(V, W, np.zeros((len(V), W.shape[1])))
        with localcontext(Context(SPARE_DIGITS + _digits_lost(sums, Lambda))):
            theta = _solve(sums + _as_decimals(np.column_stack([Lambda, np.zeros(len(Lambda))])))
            Theta = paper.unvec(theta, V.shape[1], len(W))
            return np.asarray(_as_decimals(V) @ (Theta @ _as_decimals(W)), dtype=float)

    def update(self, V: Array, W: Array, Y: Array) -> None:
        X = checked_finite(np.kron(W.T, V), self.t)
        if summed := self.never_decreases and self._summed(X, paper.vec(Y)):
            self.rounded, self.exact = summed, None
        else:
            self.exact = self._exact_sums(V, W, Y)
            self.rounded = Losses(self.exact.astype(float), self.rounded.root, self.rounded.floor)
        self.t += 1

    def to_paper(self) -> paper.MatrixVAW | paper.MultiVAWOHF:
        sums = as_fractions(self.rounded.sums if self.exact is None else self.exact)
        model = paper.MatrixVAW(self.Lambda, len(sums))
        model.learner.t, model.learner.G, model.learner.b = self.t, sums[:, :-1], sums[:, -1]
        return model

    def _summed(self, X: Array, y: Array) -> Losses | None:
        """The sums with this round in them, if the quick path is safe."""
        if self.exact is not None:
            # The floats of b must have neither overflowed nor underflowed.
            sizes = abs(self.rounded.sums[:, -1])[self.exact[:, -1] != 0]
            if ((sizes < 1 / LARGEST_SUMMED) | (sizes > LARGEST_SUMMED)).any():
                return None
        return self.rounded.summed(np.column_stack([X, y]), self.Lambda(self.t))

    def _exact_sums(self, V: Array, W: Array, Y: Array) -> Array:
        """[G | b] with this round in it, which adds WWᵀ ⊗ VᵀV to G and vec(VᵀYWᵀ) to b."""
        past = _as_decimals(self.rounded.sums) if self.exact is None else self.exact
        with localcontext(Context(MAX_PREC)):
            G = np.kron(_exact_gram(W.T), _exact_gram(V))
            b = paper.vec(_as_decimals(V).T @ _as_decimals(Y) @ _as_decimals(W).T)
            return np.asarray(past + np.column_stack([G, b]))


class MultiVAWOHF(MatrixVAW):
    """MatrixVAW with V_t = S_t, and with x_t as the one column of W_t (Lemma A.2)."""

    def predict(self, S: Array, x: Array) -> Array:
        return super().predict(S, x[:, None])[:, 0]

    def update(self, S: Array, x: Array, y: Array) -> None:
        super().update(S, x[:, None], y[:, None])

    def to_paper(self) -> paper.MultiVAWOHF:
        sums = as_fractions(self.rounded.sums if self.exact is None else self.exact)
        model = paper.MultiVAWOHF(self.Lambda, len(sums))
        # Algorithm 1 uses A_{t−1} and Λ_{t−1} only through their difference, which is G.
        model.t, model.A, model.b = self.t, sums[:, :-1], sums[:, -1]
        model.Lambda_before = 0 * model.A
        return model


def _exact_gram(M: Array) -> Array:
    """MᵀM in decimals. For a matrix of zeros and ones, float64 gives it exactly, and far faster."""
    if ((M == 0) | (M == 1)).all():
        return np.asarray(_as_decimals(M.T @ M))
    M = _as_decimals(M)
    return np.asarray(M.T @ M)


def _digits_lost(sums: Array, Lambda: Array) -> int:
    """About log₁₀ of the largest G_jj / Λ_jj. A decimal's `adjusted` is its power of ten."""
    pairs = zip(sums.diagonal(), _as_decimals(Lambda.diagonal()), strict=True)
    return max([0, *(g.adjusted() - lam.adjusted() for g, lam in pairs if g)])


def _solve(U: Array) -> Array:
    """A⁻¹b by Gaussian elimination of U = [A | b], which is overwritten. A is positive definite."""
    d = len(U)
    for j in range(d):
        for i in j + 1 + np.flatnonzero(U[j, j + 1 : d]):
            U[i, i:] -= U[j, i:] * (U[j, i] / U[j, j])
    for j in reversed(range(d)):
        U[j, d] = (U[j, d] - U[j, j + 1 : d] @ U[j + 1 :, d]) / U[j, j]
    return U[:, d]
