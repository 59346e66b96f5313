"""A bound as a target: how hard the adversaries try, and how close they must come."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from ..core.evidence import Context, Failed, Refuted
from ..core.games import Game, HierarchyGame
from ..core.implementation import Implementation
from ..oracle.certificates import Certificate, largest_square
from ..oracle.rigorous import LogTerm, approximately, at_most
from .allowed_games import AllowedGames
from .families import alternating
from .search import Budget, Found, search

BUILT_ROUNDS = {"quick": 72, "deep": 720}
BUILT_GOAL = {"quick": Fraction(99, 100), "deep": Fraction(999, 1000)}
SEARCH_GOAL = Fraction(9, 10)
SEARCH_BUDGET = {
    "quick": Budget(rounds=24, starts=2, steps=120, digits=3),
    "deep": Budget(rounds=96, starts=3, steps=300, digits=4),
}


@dataclass(frozen=True, eq=False)
class Target:
    """A bound, the games that may be played against it, and the way to certify one of them."""

    name: str  # The target's checks and witnesses are named after this.
    title: str
    allowed: AllowedGames
    certify: Callable[[Any, Implementation], Certificate]
    loose_by: int = 1  # No allowed game has a tightness above 1 / loose_by.


@dataclass(frozen=True)
class BuiltGame:
    """A game from families.py, with its certified tightness."""

    game: Game | HierarchyGame
    tightness: float


@cache
def built(target: Target, ctx: Context) -> BuiltGame:
    """The alternating game for this target. It raises Failed unless it reaches BUILT_GOAL."""
    game = alternating(target.allowed, BUILT_ROUNDS[ctx.profile])
    goal = BUILT_GOAL[ctx.profile]
    return BuiltGame(game, certified_tightness(target, game, goal, ctx.implementation))


@cache
def searched(allowed: AllowedGames, ctx: Context) -> Found:
    """The result of the search in this run, which several checks share."""
    return search(allowed, SEARCH_BUDGET[ctx.profile], ctx.seed)


def certified_tightness(
    target: Target, game: Game | HierarchyGame, goal: Fraction | None, impl: Implementation
) -> float:
    """The game's tightness, once it is certain that goal ≤ loose_by · tightness ≤ 1.

    Without a goal, only the upper limit is checked. It raises Refuted if the game breaks the bound
    itself, and Failed if it misses either limit.
    """
    certificate = target.certify(game, impl)
    log_term, share = certificate.log_term, Fraction(1, target.loose_by)
    if goal and approximately(log_term) < Fraction(99, 100) * largest_square(game.ys):
        raise Failed("the log term is below ȳ², where any bound looks tight")
    if not divided(certificate, Fraction(target.loose_by)).holds:
        failure: Failed = (
            Failed(f"the bound is not loose by {target.loose_by}: {certificate.in_words()}")
            if certificate.holds
            else Refuted(certificate.in_words())
        )
    elif goal and not at_most(_times(goal * share, log_term), certificate.excess.value):
        failure = Failed(f"tightness is below {float(goal * share):.4g}: {certificate.in_words()}")
    else:
        return certificate.tightness or 0.0
    failure.case = game
    raise failure


def divided(certificate: Certificate, factor: Fraction) -> Certificate:
    """The same game, against a log term this many times smaller."""
    return Certificate(certificate.excess, _times(1 / factor, certificate.log_term))


def _times(factor: Fraction, log_term: LogTerm) -> LogTerm:
    return replace(log_term, factor=factor * log_term.factor)
