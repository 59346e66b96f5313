"""The *routes*: every way to get the forecasts of one problem from the engine."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..core.arrays import Floats, Mask
from ..core.evidence import require
from ..core.learner_list import METHODS

TOLERANCE = 1e-9  # An error is measured as a share of max |y|.


@dataclass(frozen=True)
class Problem:
    """The arguments of `backtest`, for one λ."""

    Y: Floats
    S: Floats  # n × d, or T × n × d
    X: Floats
    method: str
    lam: float
    observed: Mask | None = None
    radius: float = 1e6


def alone(p: Problem) -> Floats:
    """One call of `backtest`, with this λ alone."""
    from multivaw_forecast.engine import backtest

    return backtest(p.Y, p.S, p.X, p.method, p.lam, observed=p.observed, radius=p.radius)


def in_a_sweep(p: Problem) -> Floats:
    """One call with larger λ too. A fixed S gets so many that the engine takes its other form."""
    from multivaw_forecast.engine import backtest

    many = p.observed is None and p.S.ndim == 2
    lams = p.lam * np.linspace(2, 1, 25 + p.X.shape[1] ** 2 // 6 if many else 2)
    found = backtest(p.Y, p.S, p.X, p.method, lams, observed=p.observed, radius=p.radius)
    return np.asarray(found[-1])


def through_states(p: Problem) -> Floats:
    """Three parts, with a sparse S. Each has a new engine, made from the state of the one before.

    `predict` gives the first forecast of a part, if every node is observed in that round.
    """
    from multivaw_forecast.engine import Engine

    T, S, state, parts = len(p.Y), sparse.csr_array(p.S), None, []
    for first, end in pairwise([0, T // 3, T - 1, T]):
        engine = Engine(S, p.X.shape[1], p.method, p.lam, state, radius=p.radius)
        seen = None if p.observed is None else p.observed[first:end]
        ahead = engine.predict(p.X[[first]])[0] if seen is None or seen[0].all() else None
        parts.append(engine.run(p.Y[first:end], p.X[first:end], seen)[0])
        if ahead is not None:
            parts[-1][:1] = ahead
        state = engine.state()
    return np.concatenate(parts)


def leafwise(p: Problem) -> Floats:
    """MultiVAW-OHF for S = I by `Leafwise`, which is saved and restored half-way.

    It forecasts every node as if it were observed, so only the observed ones can be compared.
    """
    from multivaw_forecast.engine import Leafwise

    m, forecasts = p.X.shape[1], []
    Y = p.Y if p.observed is None else np.where(p.observed, p.Y, np.nan)
    learner = Leafwise(m, p.lam)
    learner.insert([0] * len(p.S))
    for t, (x, y) in enumerate(zip(p.X, Y, strict=True)):
        if t == len(Y) // 2:
            learner = Leafwise(m, p.lam, learner.state())
        forecasts.append(learner.predict(x)[0])
        learner.update(x, y)
    return np.array(forecasts)


Route = Callable[[Problem], Floats]


def watched(route: Route, p: Problem) -> tuple[Floats, bool]:
    """The forecasts, and whether the engine warned of them."""
    from multivaw_forecast.engine import AccuracyWarning

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        found = route(p)
    return found, any(warning.category is AccuracyWarning for warning in caught)


def require_accurate(route: Route, p: Problem, expected: Floats) -> tuple[float, bool]:
    """Raise Refuted unless the route gives these forecasts. Return its error and if it warned."""
    found, warned = watched(route, p)
    compared = p.observed if route is leafwise else slice(None)
    error = float(np.abs(found - expected)[compared].max() / np.abs(p.Y).max())
    where = f"{METHODS[p.method]} ({route.__name__}) with S of shape {p.S.shape}"
    require(error <= TOLERANCE, f"{where} is off by {error:.1e} of max |y|")
    return error, warned
