"""MatrixVAW and MultiVAW-OHF, whose features are a Kronecker product X_t = W_tᵀ ⊗ V_t.

Most rounds take one of the two paths of `losses`. But a product has exact dependencies, such as
those of the columns of V_t, once for each feature. Rounding in a triangular factor undoes them, and
beside a large feature the errors act as observations. So while A_t is very near singular, rounds
take the *exact path*: they keep the sums of (3) in Python's decimals, with no rounding, and solve
(4) with as many digits as that needs.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import MAX_PREC, Context, Decimal, localcontext
from typing import Any

import numpy as np

from .. import paper
from .._checks import checked_finite, refuse_underflow
from .._linear_algebra import is_positive
from .._numbers import Array, as_fractions
from .losses import LARGEST_SUMMED, Losses

# The careful path is safe if A, scaled to a diagonal of ones, has no eigenvalue below this. The
# rounding of a triangular factor is then at most about 1e-11 of it in every direction.
LEAST_EIGENVALUE = 1e-10
# The solve loses the digits of A_jj / Λ_jj, and up to 16 more if Λ itself is nearly singular. It
# is given the former, and this many besides.
SPARE_DIGITS = 40

_as_decimals: Callable[[Array], Any] = np.frompyfunc(Decimal.from_float, 1, 1)


class MatrixVAW:
    """MultiVAW on X_t = W_tᵀ ⊗ V_t and y_t = vec Y_t (Proposition A.1)."""

    def __init__(self, Lambda: Callable[[int], Array], dm: int, never_decreases: bool) -> None:
        self.Lambda, self.never_decreases, self.t = Lambda, never_decreases, 1
        self.past = Losses.empty(dm)
        # On the exact path this takes the place of `past.root`. It is [G | b] over the rounds since
        # the last one on the quick path.
        self.exact: Array | None = None

    def predict(self, V: Array, W: Array) -> Array:
        X, Lambda = checked_finite(np.kron(W.T, V), self.t), self.Lambda(self.t)
        if summed := self._summed(X, np.zeros(len(X))):
            forecast = X @ summed.minimizer(Lambda)
        elif self.exact is None and self._may_be_factored(X):
            refuse_underflow(X, self.past.response_sizes(), self.t)
            forecast = self.past.forecast(X, Lambda)
        else:
            return self._exact_forecast(V, W, Lambda)
        return np.asarray(paper.unvec(forecast, len(V), W.shape[1]))

    def update(self, V: Array, W: Array, Y: Array) -> None:
        X, y = checked_finite(np.kron(W.T, V), self.t), paper.vec(Y)
        if summed := self.never_decreases and self._summed(X, y):
            self.past, self.exact = summed, None
        elif self.exact is None and self._may_be_factored(X):
            self.past = self.past.plus(X, y, None)
            checked_finite(self.past.root, self.t)
        else:
            self.exact = self._exact_sums(V, W, Y)
            self.past = replace(self.past, root=self.past.root[:0])
            if self._may_be_factored(X[:0]):
                self.past, self.exact = replace(self.past, root=_root(self.exact)), None
        self.t += 1

    def to_paper(self) -> paper.MatrixVAW | paper.MultiVAWOHF:
        sums = as_fractions(self._with_quick_sums(self._exact_past()))
        model = paper.MatrixVAW(self.Lambda, len(sums))
        model.learner.t, model.learner.G, model.learner.b = self.t, sums[:, :-1], sums[:, -1]
        return model

    def _summed(self, X: Array, y: Array) -> Losses | None:
        """The sums with this round in them, if the quick path is safe."""
        past = self._past_in_floats()
        return past and past.summed(np.column_stack([X, y]), self.Lambda(self.t))

    def _past_in_floats(self) -> Losses | None:
        """All the past rounds, or None if their b would come near overflow or underflow."""
        if self.exact is None:
            return self.past
        rounded = self.exact.astype(float)
        sizes = abs(rounded[:, -1])[self.exact[:, -1] != 0]
        if ((sizes < 1 / LARGEST_SUMMED) | (sizes > LARGEST_SUMMED)).any():
            return None
        return replace(self.past, sums=self.past.sums + rounded)

    def _may_be_factored(self, X: Array) -> bool:
        """Whether the careful path is safe once X is in A. It stays so only if Λ_t never falls."""
        if not (self.never_decreases and (past := self._past_in_floats())):
            return False
        with np.errstate(all="ignore"):  # An overflow only sends the round to the exact path.
            A = self.Lambda(self.t) + past.total()[0] + X.T @ X
            A -= LEAST_EIGENVALUE * np.diag(A.diagonal())
        return bool(np.isfinite(A).all()) and is_positive(A, definite=True)

    def _exact_forecast(self, V: Array, W: Array, Lambda: Array) -> Array:
        sums = self._with_quick_sums(self._exact_sums(V, W, np.zeros((len(V), W.shape[1]))))
        with localcontext(Context(SPARE_DIGITS + _digits_lost(sums, Lambda))):
            sums[:, :-1] += _as_decimals(Lambda)
            Theta = paper.unvec(_solve(sums), V.shape[1], len(W))
            return np.asarray(_as_decimals(V) @ (Theta @ _as_decimals(W)), dtype=float)

    def _with_quick_sums(self, sums: Array) -> Array:
        with localcontext(Context(MAX_PREC)):
            return np.asarray(sums + _as_decimals(self.past.sums))

    def _exact_past(self) -> Array:
        """[G | b] in decimals, over the past rounds since the last one on the quick path."""
        if self.exact is not None:
            return self.exact
        root = _as_decimals(self.past.root)
        with localcontext(Context(MAX_PREC)):
            return np.asarray(root[:, :-1].T @ root)

    def _exact_sums(self, V: Array, W: Array, Y: Array) -> Array:
        """The same with this round in it, which adds WWᵀ ⊗ VᵀV to G and vec(VᵀYWᵀ) to b."""
        with localcontext(Context(MAX_PREC)):
            G = np.kron(_exact_gram(W.T), _exact_gram(V))
            b = paper.vec(_as_decimals(V).T @ _as_decimals(Y) @ _as_decimals(W).T)
            return np.asarray(self._exact_past() + np.column_stack([G, b]))


class MultiVAWOHF(MatrixVAW):
    """MatrixVAW with V_t = S_t, and with x_t as the one column of W_t (Lemma A.2)."""

    def predict(self, S: Array, x: Array) -> Array:
        return super().predict(S, x[:, None])[:, 0]

    def update(self, S: Array, x: Array, y: Array) -> None:
        super().update(S, x[:, None], y[:, None])

    def to_paper(self) -> paper.MultiVAWOHF:
        sums = as_fractions(self._with_quick_sums(self._exact_past()))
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


def _root(sums: Array) -> Array:
    """[R | z] in floats, with R upper triangular, RᵀR = G and Rᵀz = b."""
    U = sums.copy()
    with localcontext(Context(2 * SPARE_DIGITS)):
        # G may be singular. This keeps its pivots positive, and is far below a float's rounding.
        U[np.diag_indices(len(U))] *= 1 + Decimal(10) ** -SPARE_DIGITS
        _eliminate(U)
        rows = [row / row[j].sqrt() if row[j] else 0 * row for j, row in enumerate(U)]
    return np.triu(np.array(rows, dtype=float))


def _solve(U: Array) -> Array:
    """A⁻¹b, from U = [A | b], which is overwritten. A is positive definite."""
    _eliminate(U)
    d = len(U)
    for j in reversed(range(d)):
        U[j, d] = (U[j, d] - U[j, j + 1 : d] @ U[j + 1 :, d]) / U[j, j]
    return U[:, d]


def _eliminate(U: Array) -> None:
    """Gaussian elimination in place, on the upper half alone, as in `paper.eliminate`."""
    for j in range(len(U)):
        for i in j + 1 + np.flatnonzero(U[j, j + 1 : len(U)]):
            U[i, i:] -= U[j, i:] * (U[j, i] / U[j, j])
