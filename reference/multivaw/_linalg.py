"""Linear algebra on float64 arrays and on object arrays of Fraction, mpf or SymPy entries.

Only this module tells them apart.
"""

import math
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Scalar: TypeAlias = Any
Array: TypeAlias = NDArray[Any]

FOLLOWED_ROWS = 2048  # following n rows takes an n × n matrix


def is_float(*arrays: Array) -> bool:
    return all(a.dtype != object for a in arrays)


def alike(*arrays: Array) -> list[Array]:
    """The arrays in one number type: unless all are float, copies, and floats join unrounded."""
    if is_float(*arrays):
        return list(arrays)
    arrays = tuple(np.asarray(_rational(a), dtype=object) for a in arrays)
    other = next((v for a in arrays for v in a.flat if type(v) is not Fraction), None)
    if other is None:
        return list(arrays)
    return [np.asarray(np.add(0 * other, a), dtype=object) for a in arrays]


def _as_fraction(v: Scalar) -> Scalar:
    v = v.item() if isinstance(v, np.number) else v
    return Fraction(v) if isinstance(v, (int, float, Decimal)) else v  # int / int would round


_rational = np.frompyfunc(_as_fraction, 1, 1)


def rounding(M: Array) -> Scalar:
    """The relative error that rounding may leave in a sum of len(M) products: 0 when exact."""
    if is_float(M):
        return 8 * len(M) * sys.float_info.epsilon
    return sum(8 * v.context.eps for v in M.flat[: len(M)] if hasattr(v, "context"))  # mpf


def surely_less(a: Scalar, b: Scalar) -> bool:
    """a < b. A symbol of unknown sign gets the benefit of the doubt."""
    try:
        return bool(a < b)
    except TypeError:
        return False


def maximum(a: Scalar, b: Scalar) -> Scalar:
    try:
        return max(a, b)
    except TypeError:  # symbols have no order
        return (a + b + abs(a - b)) / 2


def log1p(v: Scalar) -> Scalar:
    if hasattr(v, "free_symbols"):
        return sys.modules["sympy"].log(1 + v)
    return getattr(v, "context", math).log1p(v)


def times(A: Array, B: Array) -> Array:
    """A @ B, whatever the number type of each."""
    A, B = alike(A, B)
    return np.asarray(A @ B)


def eliminate(M: Array) -> Array:
    """Gaussian elimination of M = [A | B], A symmetric. No exchanges: A ⪰ 0 needs none.

    What is left below the diagonal is not cleared, and never read.
    """
    U, noise = M.copy(), rounding(M)
    for j in range(len(U)):
        pivot = U[j, j].cancel() if hasattr(U[j, j], "cancel") else U[j, j]  # a hidden symbolic 0
        if pivot == 0 or (noise and abs(pivot) < noise * M[j, j]):
            U[j, j] = 0
            continue
        for i in range(j + 1, len(U)):
            U[i, i:] -= U[j, i:] * (U[j, i] / pivot)  # by symmetry, U[j, i] stands for U[i, j]
    return U


def reflect(M: Array, d: int) -> Array:
    """The first d rows of R in M = QR, by Householder reflections. M is overwritten.

    Each column's largest entry leads. LAPACK exchanges no rows, so a large row drowns small ones.
    """
    R = np.zeros((d, M.shape[1]))
    for j in range(d):
        rows = M[:, j].nonzero()[0]
        if len(rows):
            rows = rows[np.argsort(-abs(M[rows, j]))]
            old = M[rows, j:]
            v = old[:, 0] / old[0, 0]
            length = math.sqrt(v @ v)
            v[0] += length
            new = old - v[:, None] * (v / (length * v[0]) @ old)
            new[abs(new) < rounding(v) * abs(old)] = 0  # nothing but rounding is left
            R[j, j:], new[0] = new[0], 0
            M[rows, j:] = new
    return R


def back_substitute(U: Array) -> Array:
    """Solve T Z = B, where U = [T | B] and T is upper triangular. A zero pivot skips its row."""
    d = len(U)
    Z = U[:, d:].copy()
    for j in reversed(range(d)):
        if U[j, j] != 0:
            Z[j] = (U[j, d:] - U[j, j + 1 : d] @ Z[j + 1 :]) / U[j, j]
    return Z


def solve(A: Array, B: Array) -> Array:
    """A⁻¹B for A ≻ 0. In exact arithmetic also some solution of AZ = B for A ⪰ 0."""
    A, B = alike(A, B)
    return np.linalg.solve(A, B) if is_float(A) else back_substitute(eliminate(np.hstack([A, B])))


def is_positive(M: Array, *, definite: bool) -> bool:
    """M ≻ 0, or M ⪰ 0. Floats cannot tell the two apart, and are held to the first."""
    if is_float(M):
        try:
            np.linalg.cholesky(M)
        except np.linalg.LinAlgError:
            return False
        return True
    for j, row in enumerate(eliminate(M)):
        if surely_less(row[j], 0):
            return False
        if row[j] == 0 and (definite or any(surely_less(0, v * v) for v in row[j:])):
            return False
    return True


class Image:
    """The column space of S, which may have any rank. S† is computed once for each number type."""

    def __init__(self, S: Array) -> None:
        self.S = S
        self._inverses: dict[bool, Array] = {}

    def coordinates(self, y: Array) -> Array:
        """A z that minimises ‖Sz − y‖²: S†y when S is injective. It costs O(nd)."""
        in_floats = is_float(self.S, y)
        if in_floats not in self._inverses:
            self._inverses[in_floats] = (
                self._float_inverse() if in_floats else self._exact_inverse()
            )
        return times(self._inverses[in_floats], y)

    def project(self, y: Array) -> Array:
        """P_S y."""
        return times(self.S, self.coordinates(y))

    def is_injective(self) -> bool:
        if is_float(self.S):
            return bool(np.linalg.matrix_rank(self.S / self._units()) == self.S.shape[1])
        return is_positive(self.S.T @ self.S, definite=True)

    def _float_inverse(self) -> Array:
        cutoff = max(self.S.shape) * sys.float_info.epsilon  # the same as matrix_rank's
        return np.asarray(np.linalg.pinv(self.S / self._units(), cutoff) / self._units()[:, None])

    def _exact_inverse(self) -> Array:
        (S,) = alike(self.S.astype(object))
        return solve(S.T @ S, S.T)

    def _units(self) -> Array:
        """The size of each column: the numerical rank must not depend on it."""
        return np.where(self.S.any(axis=0), abs(self.S).max(axis=0, initial=0), 1)


@dataclass(frozen=True)
class Losses:
    """The function θ ↦ Σ_s ‖X_s θ − y_s‖², up to a constant.

    `table` is [Σ X_sᵀX_s | Σ X_sᵀy_s], as in (3). Those sums square the condition number, so
    floats keep a square root instead: [R | z] with RᵀR = Σ X_sᵀX_s and Rᵀz = Σ X_sᵀy_s.
    Responses with k columns are k problems that share their features.
    """

    table: Array = field(default_factory=lambda: np.zeros((0, 0)))
    followed: Array | None = None  # W with RᵀW = Xᵀ, for the rows X that were added last

    def plus(self, X: Array, y: Array, *, follow: bool = False) -> "Losses":
        """These losses plus ‖Xθ − y‖². Follow X if `fitted` will be asked about it."""
        d, rows = X.shape[1], np.column_stack([X, y])
        past = self if self.table.size else Losses(np.zeros((d, rows.shape[1])))
        if is_float(past.table, rows):
            follow = follow and len(X) <= FOLLOWED_ROWS
            k, rows = rows.shape[1], np.hstack([rows, np.eye(len(X), len(X) * follow)])
            if len(X) > 1:  # alone first, so that dependent rows cancel exactly
                rows = reflect(rows, d)
            before = np.hstack([past.table, np.zeros((d, rows.shape[1] - k))])
            table = reflect(np.vstack([before, rows]), d)
            return Losses(table[:, :k], table[:, k:] if follow else None)
        sums, rows = alike(past.sums(), rows)
        return Losses(sums + rows[:, :d].T @ rows)

    def sums(self) -> Array:
        R = self.table[:, : len(self.table)]
        return R.T @ self.table if is_float(R) else self.table

    def triangle(self, Lambda: Array) -> Array:
        """The system Aθ = b, with A = Λ + Σ X_sᵀX_s, in triangular form."""
        zeros = np.zeros_like(self.table[:, len(Lambda) :])
        if is_float(self.table):
            root = np.hstack([np.linalg.cholesky(Lambda).T, zeros])
            return reflect(np.vstack([self.table, root]), len(Lambda))
        sums, penalty = alike(self.sums(), np.hstack([Lambda, zeros]))
        return eliminate(sums + penalty)

    def argmin(self, Lambda: Array) -> Array:
        """The θ that minimises these losses plus ‖θ‖²_Λ, a column for each response."""
        return back_substitute(self.triangle(Lambda))

    def fitted(self, X: Array, Lambda: Array) -> Array:
        """Xθ at that θ. A large row of X would cancel against θ, so floats take Wᵀz if they can."""
        if self.followed is None:
            return times(X, self.argmin(Lambda))
        d, k = self.table.shape
        table = Losses(np.hstack([self.table, self.followed])).triangle(Lambda)
        return np.asarray(table[:, k:].T @ table[:, d:k])

    def pivots(self, Lambda: Array) -> Array:
        """d numbers whose product is det A."""
        diagonal = self.triangle(Lambda).diagonal()
        return diagonal**2 if is_float(diagonal) else diagonal
