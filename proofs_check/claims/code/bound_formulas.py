"""The reference's regret and bounds, against the audit's own."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
import sympy
from mpmath import mpf

import multivaw
from multivaw import bounds
from proofs_check.adversaries.strategies import games, hierarchy_games
from proofs_check.core.arrays import Array, eye, rational, unvec
from proofs_check.core.evidence import Context, Outcome, require
from proofs_check.core.games import Game, HierarchyGame
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim, largest_of, sizes
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.exact import solve, squared_distance, squared_norm
from proofs_check.oracle.rigorous import LogTerm, exactly
from proofs_check.oracle.spectra import eigenvalues

formulas = Claim(
    "bound-formulas",
    "The reference computes the audited bounds",
    "Equations (1), (2), (6), (7)",
    "`multivaw.regret`, `best_competitor` and `multivaw.bounds` return what the audit certifies.",
    group="code",
    lines=("regret",),
)


def _require_bound(bound: bounds.Bound, log_term: LogTerm, theta: Array, penalty: Fraction) -> None:
    require(bound.penalty(theta) == penalty, "the penalties differ")
    require(bound.factor == log_term.factor, "the factors before the logarithm differ")
    argument = math.prod(1 + growth for growth in bound.growth)
    require(log_term.argument(0) == (argument, argument), "the arguments of the logarithm differ")


@formulas.exact(games(), cases=15)
def vector_formulas(game: Game, impl: Implementation) -> None:
    """Regret and each part of Theorem 3.1 and Corollary 3.2 are equal to the audit's own; the best
    competitor solves the normal equations."""
    Xs, ys, theta = game.Xs, game.ys, rational(range(1, game.d + 1))
    predictions = definitions.multivaw(game)
    regret = sum(map(squared_distance, predictions, ys)) - definitions.loss(game, theta, game.T)
    require(multivaw.regret(predictions, Xs, ys, theta) == regret, "the regrets differ")
    X, best = np.vstack(Xs), multivaw.best_competitor(Xs, ys)
    require(not (X.T @ (X @ best - np.concatenate(ys))).any(), "the competitor is not the best")
    bound = bounds.theorem_3_1(Xs, ys, game.regularizer)
    penalty = theta @ game.Lambda(game.T) @ theta
    _require_bound(bound, certificates.log_term_3_1(game), theta, penalty)
    lam = game.Lambda(1)[0, 0]
    log_term = certificates.log_term_3_2(Game(Xs, ys, (lam,) * game.T))
    _require_bound(bounds.corollary_3_2(Xs, ys, lam), log_term, theta, lam * squared_norm(theta))


@formulas.exact(hierarchy_games("injective"), cases=15)
def hierarchy_formulas(game: HierarchyGame, impl: Implementation) -> None:
    """The same for (6), (7) and the sharp bounds. Both sides get one rational eigenvalue."""
    S, rest, z = game.S, (game.xs, game.ys, game.lam), Fraction(7, 3)
    Theta = unvec(rational(range(1, game.d * game.m + 1)), game.d)
    plain, summed = (game.lam * squared_norm(M) for M in (Theta, S @ Theta))
    six = bounds.corollary_4_4_1(game.Ss, *rest)
    _require_bound(six, certificates.log_term_6(game), Theta, plain)
    seven = bounds.corollary_4_4_2(S, *rest, eigenvalue=z)
    _require_bound(seven, certificates.log_term_7(game, exactly(z)), Theta, summed)
    multi = bounds.sharp_multivaw(S, *rest, eigenvalue=z)
    _require_bound(multi, certificates.log_term_sharp(game, exactly(z)), Theta, plain)
    meta = bounds.sharp_metavaw(S, *rest)
    _require_bound(meta, certificates.log_term_sharp(game, exactly(Fraction(1))), Theta, summed)


# Each turns a Fraction into a number type. The games below have only entries that all can hold.
NUMBER_TYPES: dict[str, Callable[[Fraction], Any]] = {
    "float64": float,
    "Fraction": Fraction,
    "mpf": lambda v: mpf(float(v)),
    "SymPy": sympy.Rational,
}
TOLERANCE = 1e-11  # This is a share of the exact value.
ROUNDS = 24
# Beside an ordinary λ, one at which a ratio of determinants is 1 to every digit of a float, and one
# at which it is beyond their range.
EXTREME_LAMS = (Fraction(2**80), Fraction(1, 2**1020))

Typed = Callable[[Any], Any]
# A name, what the reference gives, and what it should give.
Comparison = tuple[str, Any, Fraction]


@formulas.check("exact", seconds=2)
def as_a_user_calls_them(ctx: Context) -> Outcome:
    """Every bound with its default arguments, and the regret, in float64, Fractions, mpf and SymPy,
    on games of 24 rounds. Each value is within 1e-11 of the exact one, as a share of it. Λ_t is
    constant or grows. In float64, λ is also 2⁸⁰ and 2⁻¹⁰²⁰."""
    rng, played = ctx.rng(), []
    for _ in range(10 if ctx.deep else 1):
        for game, type_names in _long_games(rng):
            compare = _on_regression if isinstance(game, Game) else _on_hierarchy
            for type_name in type_names:
                for name, found, expected in compare(game, partial(_in_type, type_name)):
                    is_close = math.isclose(found, expected, rel_tol=TOLERANCE)
                    wrong = f"{name} in {type_name} is {float(found):.12g}"
                    require(is_close, f"{wrong}, not {float(expected):.12g}")
                played.append(sizes(game))
    return Outcome(len(played), sizes=largest_of(played))


def _long_games(rng: np.random.Generator) -> Iterator[tuple[Any, list[str]]]:
    """Games, each with the number types to try it in."""

    def draw(*shape: int) -> Array:
        return np.asarray(rational(rng.choice([-7, -5, -2, -1, 1, 3, 4, 6], shape)) / 4)

    def regression(heights: list[int], d: int, Lambdas: list[Any]) -> Game:
        return Game(tuple(draw(n, d) for n in heights), tuple(map(draw, heights)), tuple(Lambdas))

    every, lam = list(NUMBER_TYPES), Fraction(3, 4)
    heights = [(2, 1, 0, 3)[t % 4] for t in range(ROUNDS)]
    # This Λ_t grows in two rounds out of three.
    steps = [np.outer(v, v) if t % 3 else 0 for t, v in enumerate(draw(ROUNDS, 2))]
    yield regression(heights, 2, list(accumulate(steps, initial=eye(2) * lam))[1:]), every
    yield regression([1] * ROUNDS, 2, [lam] * ROUNDS), every
    yield regression([4] * ROUNDS, 5, [lam] * ROUNDS), ["float64"]
    yield regression(heights, 4, [lam + Fraction(t, 256) for t in range(ROUNDS)]), ["float64"]
    for extreme in EXTREME_LAMS:
        yield regression([1] * ROUNDS, 2, [extreme] * ROUNDS), ["float64"]

    # SᵀS has three different eigenvalues.
    S = rational([[1, 1, 1], [1, 1, 0], [1, 0, 0], [0, 1, 0], [0, 0, 2]])
    xs, ys = tuple(draw(ROUNDS, 2)), tuple(draw(ROUNDS, len(S)))
    yield HierarchyGame((S,) * ROUNDS, xs, ys, lam), every
    for extreme in EXTREME_LAMS:
        yield HierarchyGame((S,) * ROUNDS, xs, ys, extreme), ["float64"]
    # Only one round, in the middle, has the whole of S.
    rows = [len(S) if t == ROUNDS // 2 else 1 + t % 3 for t in range(ROUNDS)]
    yield HierarchyGame(tuple(S[:n] for n in rows), xs, tuple(map(draw, rows)), lam), every


def _in_type(type_name: str, value: Any) -> Any:
    """A number, an array or a tuple of arrays, in this number type."""
    if isinstance(value, tuple):
        return [_in_type(type_name, part) for part in value]
    entries = np.frompyfunc(NUMBER_TYPES[type_name], 1, 1)(value)
    return np.asarray(entries, float)[()] if type_name == "float64" else entries


def _on_regression(game: Game, typed: Typed) -> Iterator[Comparison]:
    Xs, ys, Lambdas = typed(game.Xs), typed(game.ys), typed(game.Lambdas)
    regularizer = Lambdas[0] if game.is_constant else lambda t: Lambdas[t - 1]
    theta = rational(range(1, game.d + 1))
    at = typed(theta), theta @ game.Lambda(game.T) @ theta
    for function, log_term in [
        (bounds.theorem_3_1, certificates.log_term_3_1),
        (bounds.sharp_theorem_3_1, certificates.log_term_sharp_3_1),
    ]:
        yield from _values(function, (Xs, ys, regularizer), log_term(game), *at)
    if game.is_constant:
        ridge = certificates.log_term_3_2(game)
        yield from _values(bounds.corollary_3_2, (Xs, ys, regularizer), ridge, *at)
        if all(len(X) == 1 for X in Xs):
            rounds = [X[0] for X in Xs], [y[0] for y in ys]
            yield from _values(bounds.vaw, (*rounds, regularizer), ridge, *at)
    forecasts = tuple(y[::-1] / 2 for y in game.ys)
    regret = sum(map(squared_distance, forecasts, game.ys)) - definitions.loss(game, theta, game.T)
    yield "regret", multivaw.regret(typed(forecasts), Xs, ys, typed(theta)), regret
    X, y = np.vstack(game.Xs), np.concatenate(game.ys)
    best = zip(multivaw.best_competitor(Xs, ys), solve(X.T @ X, X.T @ y), strict=True)
    # An entry may be 0, of which rounding is no small share. So each is compared with 8 added.
    yield from (("best_competitor + 8", found + 8, expected + 8) for found, expected in best)


def _on_hierarchy(game: HierarchyGame, typed: Typed) -> Iterator[Comparison]:
    rest = typed(game.xs), typed(game.ys), typed(game.lam)
    Theta = unvec(rational(range(1, game.d * game.m + 1)), game.d)
    plain = typed(Theta), game.lam * squared_norm(Theta)
    six = certificates.log_term_6(game)
    yield from _values(bounds.corollary_4_4_1, (typed(game.Ss), *rest), six, *plain)
    if game.is_fixed:
        given, summed = (typed(game.S), *rest), (plain[0], game.lam * squared_norm(game.S @ Theta))
        multi = certificates.log_term_sharp(game, eigenvalues(game.S.T @ game.S)[0])
        meta = certificates.log_term_sharp(game, exactly(Fraction(1)))
        yield from _values(bounds.corollary_4_4_2, given, certificates.log_term_7(game), *summed)
        yield from _values(bounds.sharp_multivaw, given, multi, *plain)
        yield from _values(bounds.sharp_metavaw, given, meta, *summed)


def _values(
    function: Callable[..., bounds.Bound],
    arguments: tuple[Any, ...],
    log_term: LogTerm,
    theta: Any,
    penalty: Fraction,
) -> Iterator[Comparison]:
    bound, name, exact = function(*arguments), function.__name__, log_term(96).low
    yield f"the log term of {name}", bound.log_term, exact
    yield f"the penalty of {name}", bound.penalty(theta), penalty
    yield name, bound(theta), penalty + exact
