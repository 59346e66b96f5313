"""Each fixed choice's regret against the best linear predictor in hindsight, and its bound."""

from typing import Any

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.paper_learners.choices import Choices


def _least_squares(R: Floats, z: Floats) -> Floats:
    """The θ nearest to Rθ = z for each row z. Scaling keeps the trend from drowning the rest."""
    scale = np.linalg.norm(R, axis=0)
    scale[scale == 0] = 1.0
    return np.asarray(z @ np.linalg.pinv(R / scale, rcond=1e-10).T / scale)


def regrets(choices: Choices) -> list[tuple[Any, ...]]:
    """One row for each choice.

    While no leaf was missing, the loss is over all nodes and the bound is MetaVAW's
    λ‖SΘ‖² + m ȳ² log(1 + T x̄²/(mλ)). Otherwise the loss is over the leaves that were seen, and
    the bound is the sum of VAW's, equation (2), over the leaves.
    """
    S, m, count = choices.S, choices.m, len(choices.names)
    # Each factor R has RᵀR = Σ x xᵀ, and each z below has Rᵀz = Σ y x.
    factors = choices.learner.factor
    rows: list[tuple[Any, ...]] = []
    for base, name in enumerate(choices.names):
        groups, z = choices.learner.group[base::count], choices.learner.z[base::count]
        theta, fitted = np.empty(z.shape), np.empty(z.shape)
        for group in np.unique(groups):
            members = groups == group
            theta[members] = _least_squares(factors[group], z[members])
            fitted[members] = theta[members] @ factors[group].T
        complete = bool((groups == groups[0]).all())
        if complete:
            theta, fitted, z = S @ theta, S @ fitted, S @ z
            losses, squares = choices.node_loss[:, base], choices.node_squares[base]
            largest, rounds = choices.node_largest[base], choices.rounds[base, 0]
        else:
            losses, squares = choices.leaf_loss[:, base], choices.leaf_squares[base]
            largest, rounds = choices.leaf_largest[base], choices.rounds[base]
        best = max(0.0, squares - np.sum(fitted * (2 * z - fitted)))
        for position, (lam, loss) in enumerate(zip(choices.lams, losses, strict=True)):
            logarithm = np.log1p(rounds * choices.largest_x / (m * lam))
            bound = lam * np.sum(theta**2) + m * np.sum(largest * logarithm)
            in_use = (position, base) == choices.leader
            over = "all nodes" if complete else "leaves"
            rows.append((name, lam, in_use, over, loss, best, loss - best, bound))
    return rows
