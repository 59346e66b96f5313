"""Every form of the engine beside independent code, on wide, tall and long games."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.evidence import Context, Outcome, require
from ..core.learner_list import METHODS
from ..core.registry import largest_of
from ..oracle import in_float64
from . import routes
from .routes import Problem, Route

FIXED = (routes.in_a_sweep, routes.through_states)


def _game(rng: np.random.Generator, method: str, n: int, d: int, m: int, T: int) -> Problem:
    """A random problem, whose S is rows of fractions above I_d.

    OGD gets a step that is stable, and a box so small that it clips the weights.
    """
    S = np.vstack([rng.integers(-6, 7, (n - d, d)) / 7, np.eye(d)])
    X, Y = rng.normal(size=(T, m)), rng.normal(size=(T, n))
    if method != "ogd":
        return Problem(Y, S, X, method, 0.7)
    lam = 4e-9 * np.square(X).sum(axis=1).max() * np.linalg.norm(S, 2) ** 2
    return Problem(Y, S, X, method, lam, radius=4e-9 / lam)


def _trials(
    ctx: Context, n: int, d: int, m: int, T: int, changing_T: int
) -> Iterator[tuple[Problem, tuple[Route, ...]]]:
    rng = ctx.rng()
    for method in METHODS:
        game = _game(rng, method, n, d, m, T)
        yield game, FIXED
        if method == "multivaw":
            patterns = rng.random((T, 4)) < 0.8
            gaps = patterns[:, np.arange(n) % 4]
            yield replace(game, S=np.eye(n), observed=gaps), (routes.leafwise,)
        if method != "metavaw":
            game = _game(rng, method, n, d, m, changing_T)
            observed = rng.random(game.Y.shape) < 0.8
            # A complete first round makes the engine change form, and `predict` gets the last.
            observed[0] = observed[-1] = True
            yield replace(game, observed=observed), (routes.through_states,)
            # This takes the same code as unobserved nodes do, so one method is enough when quick.
            if ctx.deep or method == "multivaw":
                changing_S = game.S * rng.random((changing_T, n, d))
                yield replace(game, S=changing_S), (routes.in_a_sweep,)


def _expected(p: Problem, route: Route) -> Floats:
    lams = np.array([p.lam])
    if route is not routes.leafwise:
        return np.asarray(
            in_float64.forecasts(p.Y, p.S, p.X, p.method, lams, p.observed, p.radius)[0]
        )
    assert p.observed is not None
    # Each node gets VAW on the rounds in which it is observed, and nodes with the same rounds run
    # together. MetaVAW with S = I is such a set of VAW runs.
    out = np.full(p.Y.shape, np.nan)
    for rounds in np.unique(p.observed, axis=1).T:
        nodes = np.equal(p.observed.T, rounds).all(axis=1)
        own, S = np.ix_(rounds, nodes), np.eye(nodes.sum())
        out[own] = in_float64.forecasts(p.Y[own], S, p.X[rounds], "metavaw", lams)[0]
    return out


def compare(trials: Iterator[tuple[Problem, tuple[Route, ...]]]) -> Outcome:
    """Each problem by each of its routes, which must be accurate and must not warn."""
    errors, played = [], []
    for p, chosen in trials:
        expected = _expected(p, chosen[0])
        for route in chosen:
            error, warned = routes.require_accurate(route, p, expected)
            require(not warned, f"{METHODS[p.method]} ({route.__name__}) warns for no reason")
            errors.append(error)
        if chosen[0] is not routes.leafwise:
            played.append({"d": p.S.shape[-1], "m": p.X.shape[1], "n": p.Y.shape[1], "T": len(p.Y)})
    summary = f"largest error {max(errors):.0e} of max |y|"
    return Outcome(len(errors), summary, sizes=largest_of(played))


def wide_and_tall(ctx: Context) -> Outcome:
    """In float64, with d = m = 32, n = 64 and a fractional S. For fixed S, each method runs in a
    sweep, and alone through saved states with a sparse S. Those that can then run with unobserved
    nodes, and MultiVAW-OHF (deep: all) in a sweep with a new S_t in each round; and `Leafwise`."""
    T, changing_T = (200, 40) if ctx.deep else (50, 3)
    return compare(_trials(ctx, n=64, d=32, m=32, T=T, changing_T=changing_T))


def long(ctx: Context) -> Outcome:
    """The same forms, over 1,000 rounds or more."""
    T = 5000 if ctx.deep else 1000
    return compare(_trials(ctx, n=3, d=2, m=3, T=T, changing_T=T))


def sparse_projection(ctx: Context) -> Outcome:
    """MetaVAW on 260 leaves, where the engine projects by sparse constraints."""
    return compare(iter([(_game(ctx.rng(), "metavaw", n=300, d=260, m=3, T=20), FIXED)]))
