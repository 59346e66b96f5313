"""The exact forecasts on a problem, with a row for each of its `rounds` and a column a node."""

import numpy as np

from ..core.arrays import Array, Floats
from ..oracle.definitions import LeastSquares
from ..oracle.exact import from_flint, projector, to_flint
from .problems import FloatProblem

ALONE = np.ones((1, 1))  # With this as its summing matrix, each node is learnt by itself.


def _forecasts(
    p: FloatProblem, S: Floats, *, sees_features: bool = True, together: int = 1
) -> Array:
    """Least squares on x_tᵀ ⊗ S, where `together` rows of the problem make one round.

    S holds only 0 and 1, so float64 forms that product exactly.
    """
    size, responses = p.X.shape[1] * S.shape[1], p.Y.shape[1] // len(S)
    Lambda = to_flint(p.lam * np.eye(size))
    learner = LeastSquares(size, lambda t: Lambda, sees_features=sees_features, responses=responses)
    X, Y = np.kron(p.X, S), p.Y.reshape(-1, responses)  # Each has len(S) rows for one of p.X.
    learnt, found = 0, []
    for t in p.rounds:
        # Λ is constant, so all the rows since the last forecast can be learnt in one update.
        first = (t - t % together) * len(S)
        learner.update(to_flint(X[learnt:first]), to_flint(Y[learnt:first]))
        learnt, theta = first, learner.weights(to_flint(X[first : first + together * len(S)]))
        found.append(from_flint(to_flint(X[t * len(S) : (t + 1) * len(S)]) * theta).ravel())
    return np.array(found)


def vaw(p: FloatProblem) -> Array:
    return _forecasts(p, ALONE)


def ftrl(p: FloatProblem) -> Array:
    return _forecasts(p, ALONE, sees_features=False)


def vaw_in_pairs(p: FloatProblem) -> Array:
    """Rows 2j and 2j + 1 make one round."""
    return _forecasts(p, ALONE, together=2)


def metavaw(p: FloatProblem) -> Array:
    return from_flint(to_flint(vaw(p)) * to_flint(projector(p.S)))


def multivaw_ohf(p: FloatProblem) -> Array:
    return _forecasts(p, p.S)


def ftrl_ohf(p: FloatProblem) -> Array:
    return _forecasts(p, p.S, sees_features=False)
