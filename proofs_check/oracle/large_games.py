"""Games too large for the strategies, and the forecasts that the paper defines on them.

Every entry is a small multiple of ½. So float64 holds the games, and the sums of (3), exactly.
All are in the matrix model Ŷ_t = V_t Θ_t W_t of Appendix A, of which the others are cases.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ..core.arrays import Array
from .definitions import LeastSquares, forecasts
from .exact import to_flint

# A system with more unknowns than this is solved in float64, by SciPy.
EXACT_UNKNOWNS = 64


@dataclass(frozen=True)
class Dimensions:
    """V_t is n × d and W_t is m × k."""

    d: int
    m: int
    n: int
    k: int
    T: int


@dataclass(frozen=True, eq=False)
class LargeGame:
    Vs: Array
    Ws: Array
    Ys: Array

    @cached_property
    def Xs(self) -> Array:
        """W_tᵀ ⊗ V_t, entry by entry."""
        (T, n, d), (_, m, k) = self.Vs.shape, self.Ws.shape
        return np.asarray(np.einsum("tjc,tri->tcrji", self.Ws, self.Vs).reshape(T, k * n, m * d))

    @cached_property
    def ys(self) -> Array:
        return self.Ys.transpose(0, 2, 1).reshape(len(self.Ys), -1)

    def forecasts(
        self, rounds: Sequence[int], Lambda: Callable[[int], Array], *, sees_features: bool = True
    ) -> list[Array]:
        """vec Ŷ_t of MultiVAW, or else of FTRL, in these rounds."""
        size = self.Xs.shape[2]
        if size <= EXACT_UNKNOWNS:
            exact = LeastSquares(size, lambda t: to_flint(Lambda(t)), sees_features=sees_features)
            return forecasts(exact, self.Xs, self.ys, rounds)
        found = []
        for t in rounds:
            X, past = self.Xs[t - 1], self.Xs[: t - 1].reshape(-1, size)
            A = Lambda(t) + past.T @ past
            if sees_features:
                A = A + X.T @ X
            found.append(X @ cho_solve(cho_factor(A), past.T @ self.ys[: t - 1].ravel()))
        return found


@cache
def large_game(shape: Dimensions, seed: int, *, fixed: bool, unit_W: bool) -> LargeGame:
    """A random game. No entry is 0, so each one counts.

    A `fixed` V ends in the rows of I, which makes it injective. With `unit_W`, each W_t is all
    ones.
    """
    rng = np.random.default_rng([seed % 2**64, *vars(shape).values()])

    def entries(*size: int) -> Array:
        return rng.choice([-1.5, -1, -0.5, 0.5, 1, 1.5], size)

    T, n, d = shape.T, shape.n, shape.d
    Vs, Ws, Ys = entries(T, n, d), entries(T, shape.m, shape.k), entries(T, n, shape.k)
    Vs[0, 0, 0] = 1.5
    if fixed:
        Vs = np.broadcast_to(np.vstack([Vs[0, : n - d], np.eye(d)]), Vs.shape)
    return LargeGame(Vs, np.ones_like(Ws) if unit_W else Ws, Ys)


def stage(t: int) -> int:
    """The stage of Λ_t, which rises in each of the first three rounds and then in every 50th."""
    return min(t, 3) + t // 50


def tridiagonal(stage: int, size: int) -> Array:
    """A regulariser with unequal entries, strictly larger at each stage."""
    beside = np.eye(size, k=1) + np.eye(size, k=-1)
    return np.asarray(np.diag(1 + np.arange(size) % 3 + 1.5 * stage) + 0.5 * stage * beside)
