"""MetaVAW, by its definition and in closed form."""

from fractions import Fraction

import numpy as np

from .. import paper
from .._checks import checked_finite, refuse_underflow
from .._linear_algebra import left_inverse
from .._numbers import Array, as_fractions
from .._regularizers import Constant, as_matrix
from .least_squares import MultiVAW


class MetaVAWByProjection:
    """Section 4.3. Each node's VAW is a MultiVAW with one row."""

    def __init__(self, S: Array, lam: float, m: int) -> None:
        self.S, self.S_dagger, self.lam, self.m = S, left_inverse(S), lam, m
        Lambda = Constant(as_matrix(lam, m, 1))
        self.runs = [MultiVAW(Lambda, m) for _ in S]

    def predict(self, x: Array) -> Array:
        base = np.array([run.predict(x[None])[0] for run in self.runs])
        return np.asarray(self.S @ (self.S_dagger @ base))

    def update(self, x: Array, y: Array) -> None:
        for run, y_i in zip(self.runs, y, strict=True):
            run.update(x[None], y_i[None])

    def to_paper(self) -> paper.MetaVAWByProjection:
        learner = paper.MetaVAWByProjection(as_fractions(self.S), Fraction(self.lam), self.m)
        for exact_run, run in zip(learner.runs, self.runs, strict=True):
            G, b = map(as_fractions, run.past.total())
            exact_run.A, exact_run.b = exact_run.A + G, b[:, 0]
        return learner


class MetaVAW:
    """Equation (5), at a cost of O(m² + nm + nd) a round, as in Appendix B.3.

    The paper gets that cost by Woodbury's formula, which can lose every digit. Givens rotations
    cost the same and are stable, and in Gentleman's form (1973) they need no square root. They keep
    U = [U₁ | U₂], with U₁ unit upper triangular, and a diagonal D, such that
    U₁ᵀDU = [λI + Σ x_s x_sᵀ | Σ x_s y_sᵀ].
    """

    def __init__(self, S: Array, lam: float, m: int) -> None:
        self.S, self.S_dagger, self.lam, self.t = S, left_inverse(S), lam, 1
        self.D, self.U = np.full(m, lam), np.eye(m, m + len(S))

    def predict(self, x: Array) -> Array:
        # VAW fits x_t to the response 0, so its forecast is minus the residual of that fit.
        *_, residual = self._rotated(x, np.zeros(len(self.S)))
        return np.asarray(self.S @ (self.S_dagger @ -residual))

    def update(self, x: Array, y: Array) -> None:
        self.D, self.U, _ = self._rotated(x, y)
        self.t += 1

    def _rotated(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """D and U once (x, y) is fitted too, and the residual of y under that fit."""
        refuse_underflow(x, y, self.t)
        D, U, row, weight = self.D.copy(), self.U.copy(), np.concatenate([x, y]), 1
        # Rotation j moves entry j of the new row into row j of U. What remains of the new row
        # then stands for √weight times its entries.
        for j in range(len(x)):
            pivot = D[j] + weight * row[j] ** 2
            cosine, sine = D[j] / pivot, weight * row[j] / pivot
            u, rest = U[j, j + 1 :], row[j + 1 :]
            u[:], rest[:] = u * cosine + rest * sine, rest - u * row[j]
            D[j], weight = pivot, weight * cosine
        return checked_finite(D, self.t), checked_finite(U, self.t), row[len(x) :] * weight

    def to_paper(self) -> paper.MetaVAW:
        m, D, U = len(self.D), as_fractions(self.D), as_fractions(self.U)
        sums = U[:, :m].T * D @ U
        learner = paper.MetaVAW(as_fractions(self.S), Fraction(self.lam), m)
        learner.A, learner.B = sums[:, :m], sums[:, m:].T
        return learner
