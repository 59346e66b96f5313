"""The competitor that leaves a bound the least margin, when the bound is any function of θ.

It is sought in float64 and certifies nothing: any θ at which a bound fails refutes it.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from ...core.arrays import Floats

Function = Callable[[Floats], float]

# A quadratic penalty is read off about d²/2 of its values, which is too slow for a larger d.
MOST_UNKNOWNS = 32


def hardest(G: Floats, b: Floats, Lambda: Floats, bound: Function) -> Floats:
    """A θ with a small θᵀGθ − 2bᵀθ + bound(θ), where G = Σ X_tᵀX_t and b = Σ X_tᵀy_t."""

    def ridge(strength: float) -> Floats:
        return np.asarray(np.linalg.lstsq(G + strength * Lambda, b)[0], dtype=float)

    def ridge_solutions() -> list[Floats]:
        return [ridge(strength) for strength in (1, 0, 0.1, 10, 100)]

    if len(b) > MOST_UNKNOWNS:  # Only the span of the ridge solutions is searched.
        B = np.linalg.qr(np.column_stack(ridge_solutions()))[0]
        z = hardest(B.T @ G @ B, B.T @ b, B.T @ Lambda @ B, lambda z: bound(B @ z))
        return np.asarray(B @ z)

    fitted = _if_quadratic(G, b, bound, float(np.linalg.norm(ridge(1))) or 1.0)
    if fitted is not None:
        return fitted

    from scipy.optimize import minimize

    def cost(theta: Floats) -> float:
        return float(theta @ (G @ theta - 2 * b)) + bound(theta)

    start = min([*ridge_solutions(), 0 * b], key=cost)
    options = {"maxfev": min(40 * len(b), 160), "xatol": 0, "fatol": 0}
    return np.asarray(minimize(cost, start, method="Nelder-Mead", options=options).x)


def _if_quadratic(G: Floats, b: Floats, bound: Function, step: float) -> Floats | None:
    """The exact minimiser if the bound is c + θᵀQθ, and otherwise None.

    Q is read off the bound's values at vectors of about the length `step`. A diagonal Q takes only
    d values, so it is tried before the d²/2 others are asked for.
    """
    d = len(b)
    units, c = step * np.eye(d), bound(np.zeros(d))
    Q = np.diag([bound(e) - c for e in units])

    def explains(theta: Floats) -> bool:
        value = bound(theta)
        return bool(abs(value - c - theta @ Q @ theta / step**2) <= 1e-9 * (abs(value) + abs(c)))

    # This vector points in no special direction, so a wrong Q is unlikely to fit it.
    probe = step * np.cos(np.arange(1.0, d + 1))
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
    # A cost that curves downwards has no minimum, so θ is taken far down the slope.
    if curvatures[0] < -1e-9 * abs(curvatures).max():
        theta = directions[:, 0] * 1e3 * np.sqrt((abs(c) + abs(b @ theta) + 1) / -curvatures[0])
    return theta if explains(theta) else None
