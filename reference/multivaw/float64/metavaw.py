"""MetaVAW, both ways."""

from typing import Any

import numpy as np

from .. import paper
from .._checks import as_matrix, finite, no_underflow
from .._numbers import Array, Scalar, constant, rational
from .forms import MultiVAW, in_state
from .image import left_inverse


class MetaVAWByProjection:
    def __init__(self, S: Array, lam: Scalar, m: int) -> None:
        self.S, self.S_dagger, self.Lambda = S, left_inverse(S), as_matrix(lam, m, 1)
        self.runs = [MultiVAW(constant(self.Lambda), m) for _ in S]

    def predict(self, x: Array) -> Array:
        base = np.array([run.predict(x[None])[0] for run in self.runs])
        return np.asarray(self.S @ (self.S_dagger @ base))

    def update(self, x: Array, y: Array) -> None:
        for run, y_i in zip(self.runs, y, strict=True):
            run.update(x[None], y_i[None])

    def exact(self) -> Any:
        S, Lambda = rational(self.S), rational(self.Lambda)
        pasts = (run.exact() for run in self.runs)
        runs = [in_state(paper.VAW, A=Lambda + rational(past.G), b=past.b) for past in pasts]
        return in_state(paper.MetaVAWByProjection, S=S, S_dagger=paper.pinv(S), runs=runs)


class MetaVAW:
    """A round costs O(m² + nm + nd), as in Appendix B.3.

    The paper gets there by Woodbury's formula, which can lose every digit. Givens rotations cost
    the same and are stable; in Gentleman's form (1973) they need no square root. They keep
    U = [U₁ | U₂], with U₁ unit upper triangular, and a diagonal D, such that
    U₁ᵀDU = [λI + Σ x_s x_sᵀ | Σ x_s y_sᵀ].
    """

    def __init__(self, S: Array, lam: Scalar, m: int) -> None:
        self.S, self.S_dagger, self.t = S, left_inverse(S), 1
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
        no_underflow(x, y, self.t)
        D, U, row, weight = self.D.copy(), self.U.copy(), np.concatenate([x, y]), 1
        for j in range(len(x)):
            pivot = D[j] + weight * row[j] ** 2
            cosine, sine = D[j] / pivot, weight * row[j] / pivot
            u, rest = U[j, j + 1 :], row[j + 1 :]
            u[:], rest[:] = u * cosine + rest * sine, rest - u * row[j]
            D[j], weight = pivot, weight * cosine
        return finite(D, self.t), finite(U, self.t), row[len(x) :] * weight

    def exact(self) -> Any:
        m, (S, D, U) = len(self.D), map(rational, (self.S, self.D, self.U))
        sums = U[:, :m].T * D @ U
        return in_state(paper.MetaVAW, S=S, S_dagger=paper.pinv(S), A=sums[:, :m], B=sums[:, m:].T)
