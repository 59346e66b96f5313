"""The engine beside the definitions, computed from the same floats in rational arithmetic."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from ..core.arrays import Floats, Mask
from ..core.evidence import Context, Failed, Outcome, require
from ..core.learner_list import METHODS
from ..markdown import table
from . import hard_inputs, in_fractions, routes
from .hard_inputs import TREE as S
from .routes import TOLERANCE, Problem, Route

FIXED_LAMS = (1e-12, 1e-6, 1.0, 1e3)
CHANGING_LAMS = (1e-3, 1.0, 1e3)
RIDGE_LIKE = ("metavaw", "multivaw", "ftrl")


def feature_sets(T: int) -> dict[str, Floats]:
    """Seven kinds of features, on which the engine must be accurate.

    They ignore the run's seed, since a random draw may happen to be too ill-posed for that.
    """
    rng, t = np.random.default_rng(0), np.arange(1.0, T + 1)
    one_hot, seconds = np.eye(2)[np.arange(T) % 2], 1.7e9 + 86400 * t
    return {
        "the paper's": np.c_[t, one_hot],
        "t in Unix seconds": np.c_[seconds, one_hot],
        "scales from 1e-9 to 1e10": rng.integers(-9, 10, (T, 3)) * [2.0**-30, 2.0**30, 1.0],
        "an intercept beside a full one-hot": np.c_[t**0, one_hot],
        "Unix seconds, intercept and one-hot": np.c_[t**0, seconds, one_hot],
        "t twice": np.c_[t, t, t**0],
        "1, t² and t⁴": np.c_[t**0, t**2, t**4],
    }


def responses(T: int, rng: np.random.Generator) -> Floats:
    """A trend and incoherent noise."""
    return np.outer(np.arange(100.0, T + 100), S.sum(axis=1)) + rng.integers(-20, 21, (T, len(S)))


def error(problem: Problem) -> float:
    """The engine's largest error ÷ max |y|, when it is given this λ alone and among many."""
    expected = in_fractions.forecasts(problem)
    found = [routes.watched(route, problem)[0] for route in (routes.alone, routes.in_a_sweep)]
    return float(np.abs(found - expected).max() / np.abs(problem.Y).max())


def _runs(
    sets: dict[str, Floats], methods: tuple[str, ...], lams: tuple[float, ...], ctx: Context
) -> Iterator[tuple[str, str, float]]:
    """Each feature set with each method: at every λ if deep, else at one λ, taken in turn."""
    for turn, (name, method) in enumerate(product(sets, methods), ctx.seed):
        for lam in lams if ctx.deep else [lams[turn % len(lams)]]:
            yield name, method, lam


def _verdict(errors: dict[tuple[str, str, float], float]) -> Outcome:
    for (name, method, lam), gap in errors.items():
        where = f"{METHODS[method]} at λ = {lam:g} on features {name!r}"
        require(gap <= TOLERANCE, f"{where} is off by {gap:.1e} of max |y|")
    return Outcome(len(errors), f"largest error {max(errors.values()):.0e} of max |y|")


def fixed(ctx: Context) -> Outcome:
    """MetaVAW, MultiVAW-OHF and FTRL on each kind of feature, for one λ and within a sweep."""
    rng, T = ctx.rng(), 120 if ctx.deep else 24
    Y, sets = responses(T, rng), feature_sets(T)
    runs = _runs(sets, RIDGE_LIKE, FIXED_LAMS, ctx)
    return _verdict({(n, m, lam): error(Problem(Y, S, sets[n], m, lam)) for n, m, lam in runs})


def _gaps(T: int, rng: np.random.Generator) -> Mask:
    """Which nodes are observed. The first two rounds have all, so the engine must change form."""
    observed = rng.random((T, len(S))) < 0.7
    observed[:2], observed[2:8] = True, [False, True, False]
    return observed


def changing(ctx: Context) -> Outcome:
    """MultiVAW-OHF and FTRL, when nodes go unobserved after two complete rounds: on a tree, and in
    the dense form that serves any other S."""
    rng, T = ctx.rng(), 60 if ctx.deep else 14
    Y, sets, observed = responses(T, rng), feature_sets(T), _gaps(T, rng)
    errors = {}
    for name, method, lam in _runs(sets, ("multivaw", "ftrl"), CHANGING_LAMS, ctx):
        errors[name, method, lam] = error(Problem(Y, S, sets[name], method, lam, observed))
        # The same game, but 2S is no tree, so the engine takes its dense form.
        doubled = Problem(Y, 2 * S, sets[name], method, 4 * lam, observed)
        errors[f"{name}, with 2S", method, 4 * lam] = error(doubled)
    return _verdict(errors)


def descent(ctx: Context) -> Outcome:
    """OGD with a stable step: for fixed S, and for changing S_t in a box that binds."""
    rng, T = ctx.rng(), 12
    Y, errors = responses(T, rng), {}
    for name, X in feature_sets(T).items():
        # A power of two keeps the fractions short. The step is near the longest that is stable.
        lam = 2.0 ** np.ceil(np.log2(3e-9 * np.square(X).sum(axis=1).max()))
        binding = 2.0 ** np.floor(np.log2(50 / np.abs(X).max()))
        errors[name, "ogd", lam] = error(Problem(Y, S, X, "ogd", lam))
        boxed = Problem(Y, S, X, "ogd", lam, _gaps(T, rng), binding)
        errors[f"{name}, in a box", "ogd", lam] = error(boxed)
    return _verdict(errors)


def causal(ctx: Context) -> Outcome:
    """Adding a million to y_t leaves each forecast up to round t the same, bit for bit."""
    from multivaw_forecast.engine import backtest

    rng, T, cases = ctx.rng(), 60, 0
    Y, X = responses(T, rng), feature_sets(T)["the paper's"]
    settings: list[tuple[str, Any, Mask | None]] = [
        *((method, lam, None) for method in METHODS for lam in (1e-3, np.logspace(-3, 3, 32))),
        *((method, 1.0, _gaps(T, rng)) for method in ("multivaw", "ftrl", "ogd")),
    ]
    for method, lam, observed in settings:
        before = backtest(Y, S, X, method, lam, observed=observed)
        for t in range(T - 1) if ctx.deep else (0, *rng.integers(1, T - 1, 2)):
            changed = Y.copy()
            changed[t] += 1e6
            moved = backtest(changed, S, X, method, lam, observed=observed) != before
            where = f"{METHODS[method]}: changing y in round {t + 1}"
            require(not moved[..., : t + 1, :].any(), f"{where} alters a forecast up to that round")
            unseen = observed is not None and not observed[t].any()
            require(moved.any() or unseen, f"{where} alters no later forecast")
            cases += 1
    return Outcome(cases)


def tiny_lambda(ctx: Context) -> Outcome:
    """Three kinds of collinear features beside rational arithmetic, as λ shrinks."""
    rng, T = np.random.default_rng(0), 14
    Y, sets, observed = responses(T, rng), feature_sets(T), _gaps(T, rng)
    twice = sets["t in Unix seconds"][:, [0, 0]]
    late = np.c_[3e9 * np.arange(1, T + 1), np.r_[7 * np.arange(1, 9), np.ones(T - 8)]]
    cases = {
        "Unix seconds twice, MetaVAW": (twice, "metavaw", None),
        "two features in proportion for eight rounds, FTRL": (late, "ftrl", None),
        "1, t² and t⁴, FTRL with changing S_t": (sets["1, t² and t⁴"], "ftrl", observed),
    }
    lams, rows = (1.0, 1e-6, 1e-12), []
    for name, (X, method, seen) in cases.items():
        problems = (Problem(Y, S, X, method, lam, seen) for lam in lams)
        trials = [_accurate_or_warns(problem, routes.alone, name) for problem in problems]
        cells = [f"{gap:.0e}, warns" if warned else f"{gap:.0e}" for gap, warned in trials]
        rows.append([name, *cells])
    header = ["error ÷ max |y|", *(f"λ = {lam:g}" for lam in lams)]
    return Outcome(len(cases) * len(lams), markdown=table(header, rows))


def random_hard_inputs(ctx: Context) -> Outcome:
    """Every method and form beside rational arithmetic, on random features that are collinear,
    nearly so, late or spiked, with S of any condition and λ down to 1e-24."""
    return _on_drawn_inputs(hard_inputs.draw, 60, ctx)


def random_hard_trees(ctx: Context) -> Outcome:
    """The features and λ of `random-hard-inputs`, for MultiVAW-OHF and FTRL with gaps in random
    trees."""
    return _on_drawn_inputs(hard_inputs.draw_on_a_tree, 30, ctx)


def _on_drawn_inputs(draw: Callable[..., tuple[Problem, Route]], few: int, ctx: Context) -> Outcome:
    count, rounds = (3000, 12) if ctx.deep else (few, 10)
    trials = []
    for number in range(count):
        problem, route = draw(np.random.default_rng([abs(ctx.seed), number]), rounds)
        trials.append(_accurate_or_warns(problem, route, f"hard input {number}"))
    wrong, warned = sum(not gap <= TOLERANCE for gap, _ in trials), sum(w for _, w in trials)
    if not wrong:
        raise Failed("no input was hard enough to need a warning")
    return Outcome(
        count, f"it warns on all {wrong} that it gets wrong, and on {warned - wrong} more"
    )


def _accurate_or_warns(problem: Problem, route: Route, name: str) -> tuple[float, bool]:
    gap, warned = hard_inputs.trial(problem, route)
    where = f"{name}: {METHODS[problem.method]} at λ = {problem.lam:g}"
    require(gap <= TOLERANCE or warned, f"{where} is off by {gap:.1e} of max |y|, and is silent")
    return gap, warned


def no_needless_warning(ctx: Context) -> Outcome:
    """It is silent on the seven sets of features of the claim `engine`: at λ = 1e-6 for fixed S,
    and, on the three that are well scaled, at λ = 1 with a tenth of the values unobserved."""
    rng, T = ctx.rng(), 60
    Y, observed, cases = responses(T, rng), rng.random((T, len(S))) < 0.9, 0
    for (name, X), method in product(feature_sets(T).items(), RIDGE_LIKE):
        problems = [Problem(Y, S, X, method, 1e-6)]
        if method != "metavaw" and np.abs(X).max() <= T:
            problems.append(Problem(Y, S, X, method, 1.0, observed))
        for problem in problems:
            _, warned = routes.watched(routes.alone, problem)
            require(not warned, f"{METHODS[method]} at λ = {problem.lam:g} warns of {name!r}")
            cases += 1
    return Outcome(cases)
