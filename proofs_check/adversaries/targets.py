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
from .allowed_games import Arena
from .families import alternating
from .search import Effort, Found, search

BUILT_ROUNDS = {"quick": 72, "deep": 720}
BUILT_GOAL = {"quick": Fraction(99, 100), "deep": Fraction(999, 1000)}
SEARCH_GOAL = Fraction(9, 10)
EFFORT = {
    "quick": Effort(rounds=24, starts=2, steps=120, digits=3),
    "deep": Effort(rounds=96, starts=3, steps=300, digits=4),
}


@dataclass(frozen=True, eq=False)
class Target:
    name: str  # The target's checks and witnesses are named after this.
    title: str
    arena: Arena
    certify: Callable[[Any, Implementation], Certificate]
    loose_by: int = 1  # No game of the arena has a tightness above 1 / loose_by.


@dataclass(frozen=True)
class Hit:
    game: Game | HierarchyGame
    tightness: float


@cache
def built(target: Target, ctx: Context) -> Hit:
    game = alternating(target.arena, BUILT_ROUNDS[ctx.profile])
    return Hit(game, from_both_sides(target, game, BUILT_GOAL[ctx.profile], ctx.implementation))


@cache
def searched(arena: Arena, ctx: Context) -> Found:
    return search(arena, EFFORT[ctx.profile], ctx.seed)


def from_both_sides(
    target: Target, game: Game | HierarchyGame, goal: Fraction | None, impl: Implementation
) -> float:
    """The tightness, once it is certain that goal ≤ loose_by · tightness ≤ 1. A random start has
    no goal."""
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
