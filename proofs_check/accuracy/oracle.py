"""The forecasts in mpmath, from the normal equations. It shares no code with the reference."""

import math
from functools import cache

import numpy as np
from mpmath import MPContext

from ..core.arrays import Array
from .problems import Problem


@cache
def _context(digits: int) -> MPContext:
    """Our own, so that the precision of mpmath.mp is left alone. Making one is slow."""
    mp = MPContext()
    mp.dps = digits
    return mp


class Oracle:
    """Methods give the forecasts of round t, from 0, for the three nodes."""

    def __init__(self, problem: Problem, spare_digits: int = 60) -> None:
        # Solving loses about as many digits as the condition number of A_t has.
        largest = math.log10(len(problem.X) * problem.X.size) + 2 * math.log10(abs(problem.X).max())
        lost = max(0, largest - math.log10(problem.lam))
        self.mp = _context(spare_digits + 20 * math.ceil(lost / 20))
        self._rows, self._m = np.hstack([problem.X, problem.Y]), problem.X.shape[1]
        self._lam = self.mp.mpf(problem.lam)
        self._sums: dict[int, Array] = {0: self._lifted(np.zeros((self._m, self._m + 3)))}
        self._ridge = cache(self._solve)

    def vaw(self, t: int) -> Array:
        """One run for each node."""
        return self._ridge(t, t + 1, t, 1)

    def ftrl(self, t: int) -> Array:
        return self._ridge(t, t, t, 1)

    def vaw_in_pairs(self, t: int) -> Array:
        """When rows 2j and 2j + 1 make one round."""
        return self._ridge(t, t - t % 2 + 2, t - t % 2, 1)

    def metavaw(self, t: int) -> Array:
        return _combined(self.vaw(t), self.vaw(t))

    def multivaw_ohf(self, t: int) -> Array:
        """By the spectral form."""
        return _combined(self._ridge(t, t + 1, t, 3), self.vaw(t))

    def ftrl_ohf(self, t: int) -> Array:
        return _combined(self._ridge(t, t, t, 3), self.ftrl(t))

    def _solve(self, t: int, seen: int, known: int, sigma_squared: int) -> Array:
        """x_tᵀ ((λ/σ²) I + Σ_{s<seen} x_s x_sᵀ)⁻¹ Σ_{s<known} x_s y_sᵀ, by Gauss-Jordan."""
        m = self._m
        b = self._sum(known)[:, m:]
        M = np.column_stack([self._sum(seen)[:, :m], self._lifted(self._rows[t, :m])])
        M[range(m), range(m)] += self._lam / sigma_squared
        for j in range(m):
            row = M[j, j + 1 :] / M[j, j]
            M[:, j + 1 :] -= np.outer(M[:, j], row)
            M[j, j + 1 :] = row
        return np.asarray(M[:, m] @ b)

    def _sum(self, count: int) -> Array:
        """Σ_{s<count} x_s [x_sᵀ | y_sᵀ]."""
        if count not in self._sums:
            start = max(known for known in self._sums if known < count)
            columns = self._lifted(self._rows[start:count].T)
            new = [[self.mp.fdot(u, v) for v in columns] for u in columns[: self._m]]
            self._sums[count] = self._sums[start] + np.array(new)
        return self._sums[count]

    def _lifted(self, values: Array) -> Array:
        return np.asarray(np.frompyfunc(self.mp.mpf, 1, 1)(values))


def _combined(first: Array, second: Array) -> Array:
    """One along each left singular vector of S: u has σ² = 3, and v has σ² = 1."""
    u, v = np.array([[2, 1, 1], [0, 1, -1]], dtype=object)
    return np.asarray(u * (u @ first / (u @ u)) + v * (v @ second / (v @ v)))
