"""Random problems that are hard for float64, and how the engine does on them."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from . import in_fractions, routes
from .routes import Problem, Route, watched

TREE = np.array([[1.0, 1.0], [1.0, 0.0], [0.0, 1.0]])


def trial(p: Problem, route: Route) -> tuple[float, bool]:
    """The engine's largest error, and whether it warned.

    The error of a round is relative to max |y|, or to that round's forecast where it is larger.
    """
    (found, warned), expected = watched(route, p), in_fractions.forecasts(p)
    if route is routes.leafwise and p.observed is not None:
        found, expected = found * p.observed, expected * p.observed
    sizes = np.abs(expected).max(axis=1, keepdims=True, initial=np.abs(p.Y).max())
    return float((np.abs(found - expected) / sizes).max()), warned


def draw(rng: np.random.Generator, rounds: int) -> tuple[Problem, Route]:
    X, S = _features(rng, rounds), _summing(rng)
    Y = _responses(rng, rounds, len(S))
    method = str(rng.choice(["metavaw", "multivaw", "ftrl", "ogd"], p=[0.25, 0.3, 0.35, 0.1]))
    p = Problem(Y, S, X, method, 10.0 ** rng.integers(-24, 4))
    if method == "ogd":
        # The step is near the longest that is stable, and the box may bind.
        longest = 1e-9 * np.square(X).sum(axis=1).max() * np.square(S).sum() + 1e-90
        lam = 2.0 ** np.round(np.log2(longest) + rng.uniform(-8, 1))
        p = replace(p, lam=lam, radius=2.0 ** rng.integers(-20, 30))
    turn = rng.integers(6)
    if method != "metavaw" and rng.random() < 0.5:
        observed = rng.random(Y.shape) < rng.choice([0.4, 0.9])
        observed[: rng.integers(rounds // 2)] = True
        p = replace(p, observed=observed)
    if turn == 0 and method != "metavaw":
        return replace(p, S=S * rng.integers(0, 3, (rounds, *S.shape))), routes.alone
    if turn < 3 and method == "multivaw":
        return replace(p, S=np.eye(len(S))), routes.leafwise
    return p, (routes.alone, routes.in_a_sweep, routes.through_states)[turn % 3]


def draw_on_a_tree(rng: np.random.Generator, rounds: int) -> tuple[Problem, Route]:
    X, S = _features(rng, rounds), forest(rng, int(rng.integers(1, 6)))
    Y = _responses(rng, rounds, len(S))
    observed = rng.random(Y.shape) < rng.choice([0.4, 0.9])
    observed[: rng.integers(rounds // 2)], observed[rounds // 2, 0] = True, False
    lam = 10.0 ** rng.integers(rng.choice([-24, -6]), 4)
    p = Problem(Y, S, X, str(rng.choice(["multivaw", "ftrl"])), lam, observed)
    return p, (routes.alone, routes.in_a_sweep, routes.through_states)[rng.integers(3)]


def forest(rng: np.random.Generator, leaves: int) -> Floats:
    """A ragged tree, or several. Its rows are shuffled, some repeat, and some are left out."""
    roots = list(np.eye(leaves))
    nodes = roots.copy()
    while len(roots) > 1 and rng.random() > 0.3 / leaves:
        roots, width = list(rng.permutation(roots)), rng.integers(2, 4)
        roots[:width] = [np.sum(roots[:width], axis=0)]
        nodes.append(roots[0])
    copies = rng.choice([0, 1, 2], len(nodes), p=[0.15, 0.7, 0.15])
    copies[-1] = max(copies[-1], 1)
    return rng.permutation(np.repeat(nodes, copies, axis=0))


def _responses(rng: np.random.Generator, T: int, n: int) -> Floats:
    trend = np.outer(np.arange(100.0, T + 100), rng.normal(size=n))
    return np.asarray(trend + 10.0 ** rng.integers(-3, 4) * rng.normal(size=trend.shape))


def _features(rng: np.random.Generator, T: int) -> Floats:
    """Columns of many kinds and sizes, with a few accidents that make them hard to tell apart."""
    t, m = np.arange(1.0, T + 1), rng.integers(2, 5)
    kinds = [t**0, t, t**2, t**4, t % 2, 1 - t % 2, 1.7e9 + 86400 * t, *rng.normal(size=(3, T))]
    columns, exponents = rng.choice(np.array(kinds), m).T, rng.integers(-9, 10, m)
    X = columns * 10.0 ** np.where(rng.random(m) < 0.5, exponents, 0)
    for accident in rng.integers(6, size=rng.integers(4)):
        j, k = rng.choice(m, 2, replace=False)
        when, size = rng.integers(1, T), 10.0 ** rng.integers(1, 16)
        match accident:
            case 0:  # Two columns are in proportion, for a while or for good.
                until = rng.choice([int(when), T])
                X[:until, j] = 3 * X[:until, k]
            case 1:  # They are nearly collinear.
                X[:, j] = X[:, k] * (1 + rng.normal(size=T) / size)
            case 2:  # They are equal in all rounds but one.
                X[:, j] = X[:, k] * (1 + (t == when) / size)
            case 3:  # One round is far larger than the others.
                X[when] *= size
            case 4:  # A feature starts late.
                X[:when, j] = 0.0
            case 5:  # A column is the sum of the others.
                X[:, j] = np.delete(X, j, axis=1).sum(axis=1)
    return np.asarray(X)


def _summing(rng: np.random.Generator) -> Floats:
    size = 10.0 ** rng.integers(1, 18)
    kinds = [
        *(TREE, TREE, TREE, np.ones((1, 1)), rng.normal(size=(3, 2))),
        *(np.ones((2, 2)), TREE.T),  # These two are not injective.
        *(TREE * [1, 1 / size], 1 + TREE / size, TREE * size),
    ]
    return kinds[rng.integers(len(kinds))]
