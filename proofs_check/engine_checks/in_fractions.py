"""What the engine should return for a problem, by the exact definitions and rounded only once."""

from dataclasses import astuple
from fractions import Fraction

import numpy as np

from ..core.arrays import Floats
from ..core.games import HierarchyGame
from ..oracle.definitions import ExactOGD, LeastSquares, metavaw, ohf_features
from ..oracle.exact import from_flint, to_flint
from .routes import Problem


def forecasts(problem: Problem) -> Floats:
    """The T × n forecasts. An unobserved node gets one too, but nothing is learnt from it."""
    Y, S, X, method, lam, observed, radius = astuple(problem)
    if method == "metavaw":
        game = HierarchyGame((S,) * len(X), tuple(X), tuple(Y), Fraction(lam))
        return np.array(metavaw(game), dtype=float)
    size, found = S.shape[-1] * X.shape[1], []
    Lambda = to_flint(lam * np.eye(size))
    learner = (
        ExactOGD(size, 1 / (10**9 * Fraction(lam)), radius)
        if method == "ogd"
        else LeastSquares(size, lambda t: Lambda, sees_features=method == "multivaw")
    )
    for t, S_t in enumerate(np.broadcast_to(S, (len(Y), *S.shape[-2:]))):
        seen = slice(None) if observed is None else observed[t]
        rows = ohf_features(S_t[seen], X[t])
        found.append(from_flint(ohf_features(S_t, X[t]) * learner.weights(rows)).ravel())
        learner.update(rows, to_flint(Y[t, seen]))
    return np.array(found, dtype=float)
