"""Every form of the engine beside independent code, on wide, tall and long games."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.evidence import Context, Outcome, require
from . import direct, routes
from .agreement import TOLERANCE
from .routes import Problem, Route
from .study import METHODS

FIXED = (routes.in_a_sweep, routes.through_states)


def _game(rng: np.random.Generator, method: str, n: int, d: int, m: int, T: int) -> Problem:
    """S has fractions above a row for each leaf. OGD gets a stable step and a box that binds."""
    S = np.vstack([rng.integers(-6, 7, (n - d, d)) / 7, np.eye(d)])
    X, Y = rng.normal(size=(T, m)), rng.normal(size=(T, n))
    if method != "ogd":
        return Problem(Y, S, X, method, 0.7)
    lam = 4e-9 * np.square(X).sum(axis=1).max() * np.linalg.norm(S, 2) ** 2
    return Problem(Y, S, X, method, lam, radius=4e-9 / lam)


def _trials(
    ctx: Context, n: int, d: int, m: int, T: int, changing_T: int
) -> Iterator[tuple[Problem, tuple[Route, ...]]]:
    rng = np.random.default_rng(abs(ctx.seed))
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
            observed[0] = observed[-1] = True  # a change of form, and a round for `predict`
            yield replace(game, observed=observed), (routes.through_states,)
            if ctx.deep or method == "multivaw":  # the same learners as with unobserved nodes
                yield (
                    replace(game, S=game.S * rng.random((changing_T, n, d))),
                    (routes.in_a_sweep,),
                )


def _expected(p: Problem, route: Route) -> Floats:
    lams = np.array([p.lam])
    if route is not routes.leafwise:
        return np.asarray(direct.forecasts(p.Y, p.S, p.X, p.method, lams, p.observed, p.radius)[0])
    assert p.observed is not None
    out = np.full(p.Y.shape, np.nan)  # VAW on the rounds in which a node is observed
    for rounds in np.unique(p.observed, axis=1).T:
        nodes = np.equal(p.observed.T, rounds).all(axis=1)
        own, S = np.ix_(rounds, nodes), np.eye(nodes.sum())
        out[own] = direct.forecasts(p.Y[own], S, p.X[rounds], "metavaw", lams)[0]
    return out


def compare(trials: Iterator[tuple[Problem, tuple[Route, ...]]]) -> Outcome:
    gaps, sizes = [], dict.fromkeys("dmnT", 0)
    for p, chosen in trials:
        expected = _expected(p, chosen[0])
        compared = p.observed if chosen[0] is routes.leafwise else slice(None)
        for route in chosen:
            found, warned = routes.watched(route, p)
            gaps.append(np.abs(found - expected)[compared].max() / np.abs(p.Y).max())
            where = f"{METHODS[p.method]} ({route.__name__}) with Y of shape {p.Y.shape}"
            require(gaps[-1] <= TOLERANCE, f"{where} is off by {gaps[-1]:.1e} of max |y|")
            require(not warned, f"{where} warns for no reason")
        if chosen[0] is not routes.leafwise:
            played = p.S.shape[-1], p.X.shape[1], p.Y.shape[1], len(p.Y)
            sizes = {key: max(sizes[key], size) for key, size in zip(sizes, played, strict=True)}
    return Outcome(len(gaps), f"largest error {max(gaps):.0e} of max |y|", sizes=sizes)


def wide_and_tall(ctx: Context) -> Outcome:
    T, changing_T = (200, 40) if ctx.deep else (50, 3)
    return compare(_trials(ctx, n=64, d=32, m=32, T=T, changing_T=changing_T))


def long(ctx: Context) -> Outcome:
    T = 5000 if ctx.deep else 1000
    return compare(_trials(ctx, n=3, d=2, m=3, T=T, changing_T=T))


def sparse_projection(ctx: Context) -> Outcome:
    rng = np.random.default_rng(abs(ctx.seed))
    return compare(iter([(_game(rng, "metavaw", n=300, d=260, m=3, T=20), FIXED)]))
