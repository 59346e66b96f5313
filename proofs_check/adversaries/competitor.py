"""The competitor that leaves a bound the least margin, when the bound is any function of θ.

It is sought in float64 and certifies nothing: any θ at which a bound fails refutes it.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from .surrogate import Floats

Function = Callable[[Floats], float]


def hardest(X: Floats, y: Floats, lam: float, bound: Function) -> Floats:
    """A θ with a small ‖Xθ − y‖² + bound(θ). X and y hold the rows of all rounds."""
    G, b = X.T @ X, X.T @ y
    ridge = np.linalg.lstsq(G + lam * np.eye(len(b)), b)[0]

    def cost(theta: Floats) -> float:
        return float(np.sum((X @ theta - y) ** 2)) + bound(theta)

    fitted = _if_quadratic(G, b, bound, float(np.linalg.norm(ridge)) or 1.0)
    if fitted is not None:
        return fitted

    from scipy.optimize import minimize

    path = [np.linalg.lstsq(G + k * lam * np.eye(len(b)), b)[0] for k in (0, 0.1, 10, 100)]
    starts: list[Any] = [ridge, *path, 0 * b]
    start = min(starts, key=cost)
    options = {"maxfev": min(40 * len(b), 160), "xatol": 0, "fatol": 0}
    return np.asarray(minimize(cost, start, method="Nelder-Mead", options=options).x)


def _if_quadratic(G: Floats, b: Floats, bound: Function, step: float) -> Floats | None:
    """The exact minimiser for a bound c + θᵀQθ, with Q read off its values. A diagonal Q takes d
    values, so it is tried before the d²/2 others are asked for."""
    d = len(b)
    units, c = step * np.eye(d), bound(np.zeros(d))
    Q = np.diag([bound(e) - c for e in units])

    def explains(theta: Floats) -> bool:
        value = bound(theta)
        return bool(abs(value - c - theta @ Q @ theta / step**2) <= 1e-9 * (abs(value) + abs(c)))

    probe = step * np.cos(np.arange(1.0, d + 1))  # in no special direction
    if not np.isfinite(Q).all():
        return None
    if not explains(probe):
        for i, j in combinations(range(d), 2):
            Q[i, j] = Q[j, i] = (bound(units[i] + units[j]) - c - Q[i, i] - Q[j, j]) / 2
    if not (np.isfinite(Q).all() and explains(probe)):
        return None
    A = G + Q / step**2
    curvatures, directions = np.linalg.eigh(A)
    theta = np.asarray(np.linalg.lstsq(A, b)[0], dtype=float)
    if curvatures[0] < -1e-9 * abs(curvatures).max():  # no minimum: go far down the slope
        theta = directions[:, 0] * 1e3 * np.sqrt((abs(c) + abs(b @ theta) + 1) / -curvatures[0])
    return theta if explains(theta) else None
