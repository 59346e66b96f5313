"""The past rounds of a least-squares learner, kept in a way that loses few digits.

The *quick path* keeps the sums XᵀX and Xᵀy of equation (3). Rounding moves entry (i, j) of such a
sum by about ε √(A_ii A_jj), where A = Λ + Σ XᵀX. That is harmless if A is far from singular, and it
stays harmless while A grows. In any other round the *careful path* keeps a triangular square root
of the sums, which does not square the condition number.
"""

from dataclasses import dataclass

import numpy as np

from .._linear_algebra import is_positive
from .._numbers import Array
from .triangles import back_substitute, square_root, triangularized

# A counts as far from singular if, scaled to a diagonal of ones, it has no eigenvalue below this.
# The quick path then costs at most three digits.
LEAST_EIGENVALUE = 1e-3
# The quick path takes only numbers between this and its inverse, so that their products neither
# overflow nor underflow.
LARGEST_SUMMED = 1e100
# The careful path forecasts n rows with the help of an n × n matrix, up to this many rows.
MAX_CAREFUL_ROWS = 2048


@dataclass(frozen=True)
class Losses:
    """The function θ ↦ Σ_s ‖X_s θ − y_s‖², up to a constant. It is `sums` and `root` together.

    The y_s may have several columns. Each is a separate problem with the same features.
    """

    # [Σ XᵀX | Σ Xᵀy], over the rounds up to the last one on the quick path.
    sums: Array
    # [R | z] for the rounds since then, which stands for the sums [RᵀR | Rᵀz]. It has d rows, or
    # none if there are no such rounds.
    root: Array
    # A ⪰ diag(floor) has been verified. While that shows A to be far from singular, no round needs
    # to test it again.
    floor: Array

    @classmethod
    def empty(cls, d: int, problems: int = 1) -> "Losses":
        """The losses before the first round, for d features."""
        return cls(np.zeros((d, d + problems)), np.zeros((0, d + problems)), np.zeros(d))

    def plus(self, X: Array, y: Array, Lambda: Array | None) -> "Losses":
        """These losses plus ‖Xθ − y‖².

        Pass None for Λ if a later regulariser may be smaller. A could then shrink, so that the
        quick path is not safe.
        """
        rows = np.column_stack([X, y])
        summed = None if Lambda is None else self.summed(rows, Lambda)
        return summed or Losses(self.sums, self._root_with(rows), self.floor)

    def total(self) -> tuple[Array, Array]:
        """Σ XᵀX and Σ Xᵀy over all rounds."""
        d = len(self.sums)
        total = self.sums + self.root[:, :d].T @ self.root
        return total[:, :d], total[:, d:]

    def response_sizes(self) -> Array:
        """Numbers about as large as the part of the past responses that the features explain."""
        d, seen = len(self.sums), self.sums.diagonal() > 0
        summed = self.sums[seen, d:] / np.sqrt(self.sums.diagonal()[seen, None])
        return np.vstack([summed, self.root[:, d:]])

    def argmin(self, X: Array, Lambda: Array) -> Array:
        """The θ that minimises these losses plus ‖Xθ‖² + ‖θ‖²_Λ, as a column for each problem."""
        rows = self._with_zero_responses(X)
        if summed := self.summed(rows, Lambda):
            return summed.minimizer(Lambda)
        return back_substitute(self._triangular_system(self._root_with(rows), Lambda))

    def forecast(self, X: Array, Lambda: Array) -> Array:
        """Xθ, for the θ of `argmin`."""
        (d, width), rows = self.sums.shape, self._with_zero_responses(X)
        if summed := self.summed(rows, Lambda):
            return np.asarray(X @ summed.minimizer(Lambda))
        if len(X) > MAX_CAREFUL_ROWS:
            return np.asarray(X @ self.argmin(X, Lambda))
        # If a row of X is far larger than the earlier ones, the terms of Xθ cancel. So θ is never
        # formed. The reflections that give Rθ = z also turn an identity matrix, set beside X, into
        # a W with RᵀW = Xᵀ. Then Xθ = Wᵀz.
        root = self._root_with(np.hstack([rows, np.eye(len(X))]))
        system = self._triangular_system(root, Lambda)
        z, W = system[:, d:width], system[:, width:]
        return np.asarray(W.T @ z)

    def _with_zero_responses(self, X: Array) -> Array:
        """The rows [X | 0], whose loss is ‖Xθ‖²."""
        return _padded(X, self.sums.shape[1])

    def summed(self, rows: Array, Lambda: Array) -> "Losses | None":
        """The quick path: move the root and the rows [X | y] into the sums. None if not safe."""
        d, rows, floor = len(Lambda), np.vstack([self.root, rows]), self.floor
        with np.errstate(all="ignore"):  # An overflow only sends the round to the careful path.
            sums = rows[:, :d].T @ rows
            sums += self.sums
            diagonal = Lambda.diagonal() + sums.diagonal()
        responses = abs(rows[:, d:]).max(axis=0, initial=0)
        sizes = np.concatenate([diagonal, responses[responses != 0]])
        if not (sizes.min() > 1 / LARGEST_SUMMED and sizes.max() < LARGEST_SUMMED):
            return None
        if (floor < LEAST_EIGENVALUE * diagonal).any():
            # Verify twice what is needed, so that the test is not due until the diagonal doubles.
            floor = 2 * LEAST_EIGENVALUE * diagonal
            if not is_positive(Lambda + sums[:, :d] - np.diag(floor), definite=True):
                return None
        return Losses(sums, self.root[:0], floor)

    def minimizer(self, Lambda: Array) -> Array:
        """Solve (Λ + G)θ = b for losses that `summed` has just made, whose sums are overwritten.

        LAPACK picks pivots by size, and so by the units of the features. The system is therefore
        scaled to a diagonal near 1, by powers of 2 so that the scaling itself rounds nothing.
        """
        sums = self.sums
        A, b = sums[:, : len(Lambda)], sums[:, len(Lambda) :]
        A += Lambda
        unit = np.ldexp(1.0, -(np.frexp(A.diagonal())[1] // 2))
        sums *= unit[:, None]
        A *= unit
        return np.asarray(unit[:, None] * np.linalg.solve(A, b))

    def _root_with(self, rows: Array) -> Array:
        """The careful path: the root with the rows [X | y] added."""
        d = len(self.sums)
        if len(rows) > 1:
            # Reduced among themselves first, dependent rows cancel exactly. Mixed with the root,
            # they would leave rounding errors that act as one more observation.
            rows = triangularized(rows, d)
        return triangularized(np.vstack([_padded(self.root, rows.shape[1]), rows]), d)

    def _triangular_system(self, root: Array, Lambda: Array) -> Array:
        """[R | z] with R upper triangular, such that Rθ = z is the system Aθ = b of (4)."""
        d = len(Lambda)
        rest = square_root(Lambda + self.sums[:, :d], self.sums[:, d:])
        return triangularized(np.vstack([root, _padded(rest, root.shape[1])]), d)


def _padded(M: Array, width: int) -> Array:
    """M with columns of zeros on its right, up to this width."""
    return np.hstack([M, np.zeros((len(M), width - M.shape[1]))])
