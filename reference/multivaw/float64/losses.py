"""The past of a least-squares learner: the sums of (3) where they are safe, and else a root."""

from dataclasses import dataclass

import numpy as np

from .._numbers import Array, is_positive
from .triangles import back_substitute, reflect, square_root

LEAST_EIGENVALUE = 1e-3  # of A with its diagonal scaled to 1. Summing costs at most 3 digits
MODERATE = 1e100  # no product of numbers between this and its inverse leaves the range
FOLLOWED_ROWS = 2048  # following n rows takes an n × n matrix


@dataclass(frozen=True)
class Losses:
    """The function θ ↦ Σ_s ‖X_s θ − y_s‖², up to a constant. Each column of y is a problem.

    Rounding moves entry (i, j) of a sum XᵀX by about ε √(A_ii A_jj). That is harmless if A is far
    from singular, and it stays so while A grows. Such rounds go into `sums`. Any other is kept in
    `root`, which does not square the condition number, until A is far from singular again.
    """

    sums: Array  # [Σ XᵀX | Σ Xᵀy]
    root: Array  # [R | z], which stands for [RᵀR | Rᵀz]. It has d rows, or none
    floor: Array  # A ⪰ diag(floor) is known

    @classmethod
    def none(cls, d: int, problems: int = 1) -> "Losses":
        return cls(np.zeros((d, d + problems)), np.zeros((0, d + problems)), np.zeros(d))

    def plus(self, X: Array, y: Array, Lambda: Array | None) -> "Losses":
        """These losses plus ‖Xθ − y‖². Give Λ only if no later regulariser is below it."""
        rows = np.column_stack([X, y])
        summed = None if Lambda is None else self._summed(rows, Lambda)
        return summed or Losses(self.sums, self._root_with(rows), self.floor)

    def total(self) -> tuple[Array, Array]:
        """Σ XᵀX and Σ Xᵀy."""
        d = len(self.sums)
        total = self.sums + self.root[:, :d].T @ self.root
        return total[:, :d], total[:, d:]

    def responses(self) -> Array:
        """Numbers of the size of the responses that the features explain."""
        d, seen = len(self.sums), self.sums.diagonal() > 0
        summed = self.sums[seen, d:] / np.sqrt(self.sums.diagonal()[seen, None])
        return np.vstack([summed, self.root[:, d:]])

    def argmin(self, X: Array, Lambda: Array) -> Array:
        """The θ that minimises these losses plus ‖Xθ‖² + ‖θ‖²_Λ."""
        rows = self._with_zero_responses(X)
        if summed := self._summed(rows, Lambda):
            return _solve(summed.sums, Lambda)
        return back_substitute(self._triangle(self._root_with(rows), Lambda))

    def fitted(self, X: Array, Lambda: Array) -> Array:
        """Xθ at that θ."""
        (d, k), rows = self.sums.shape, self._with_zero_responses(X)
        if summed := self._summed(rows, Lambda):
            return np.asarray(X @ _solve(summed.sums, Lambda))
        if len(X) > FOLLOWED_ROWS:
            return np.asarray(X @ self.argmin(X, Lambda))
        # A large row would cancel against θ. So follow it: I turns into W with RᵀW = Xᵀ.
        table = self._triangle(self._root_with(np.hstack([rows, np.eye(len(X))])), Lambda)
        return np.asarray(table[:, k:].T @ table[:, d:k])

    def _with_zero_responses(self, X: Array) -> Array:
        return _widened(X, self.sums.shape[1])

    def _summed(self, rows: Array, Lambda: Array) -> "Losses | None":
        """With the root and these rows in new sums, unless that would cost digits."""
        d, rows, floor = len(Lambda), np.vstack([self.root, rows]), self.floor
        with np.errstate(all="ignore"):
            sums = rows[:, :d].T @ rows
            sums += self.sums
            diagonal = Lambda.diagonal() + sums.diagonal()
        responses = abs(rows[:, d:]).max(axis=0, initial=0)
        sizes = np.concatenate([diagonal, responses[responses != 0]])
        if not (sizes.min() > 1 / MODERATE and sizes.max() < MODERATE):
            return None
        if (floor < LEAST_EIGENVALUE * diagonal).any():
            floor = 2 * LEAST_EIGENVALUE * diagonal  # enough until the diagonal doubles
            if not is_positive(Lambda + sums[:, :d] - np.diag(floor), definite=True):
                return None
        return Losses(sums, self.root[:0], floor)

    def _root_with(self, rows: Array) -> Array:
        d = len(self.sums)
        if len(rows) > 1:  # alone first, so that dependent rows cancel exactly
            rows = reflect(rows, d)
        return reflect(np.vstack([_widened(self.root, rows.shape[1]), rows]), d)

    def _triangle(self, root: Array, Lambda: Array) -> Array:
        """The system Aθ = b in triangular form."""
        d = len(Lambda)
        rest = square_root(Lambda + self.sums[:, :d], self.sums[:, d:])
        return reflect(np.vstack([root, _widened(rest, root.shape[1])]), d)


def _solve(sums: Array, Lambda: Array) -> Array:
    """Scaled by powers of 2, or LAPACK would pivot by the units. `sums` is overwritten."""
    A, b = sums[:, : len(Lambda)], sums[:, len(Lambda) :]
    A += Lambda
    unit = np.ldexp(1.0, -(np.frexp(A.diagonal())[1] // 2))
    sums *= unit[:, None]
    A *= unit
    return np.asarray(unit[:, None] * np.linalg.solve(A, b))


def _widened(M: Array, width: int) -> Array:
    return np.hstack([M, np.zeros((len(M), width - M.shape[1]))])
