"""Worst cases: a game built to reach a bound, and a search for one that breaks it."""

from collections.abc import Callable
from fractions import Fraction

from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.targets import (
    SEARCH_GOAL,
    Target,
    built,
    certified_tightness,
    searched,
)
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim
from proofs_check.oracle.certificates import Certificate

# The checks that use these games name this batch, so that each game is found only once.
BATCH = "worst cases"


def worst_case_built(target: Target, ctx: Context) -> Outcome:
    """The features take turns and the response flips each cycle. The tightness, which is the
    share of the log term that the game uses up, is certified to be at most its ceiling, and at
    least 0.99 of it (deep: 0.999). The ceiling is 1, or 1/d for (6) and (7) with S = I_d."""
    hit = built(target, ctx)
    return Outcome(
        1,
        f"{target.title}: tightness {hit.tightness:.4f} in {hit.game.T} rounds, "
        f"where the most possible is {Fraction(1, target.loose_by)}",
        tightness=hit.tightness,
        witnesses={f"built-{target.name}": hit.game},
    )


def worst_case_searched(target: Target, ctx: Context) -> Outcome:
    """L-BFGS in float64, from random starts, on the responses, the features and, for both
    forms of Theorem 3.1, the regularisers. The best game's tightness is certified to be at most
    the ceiling, and at least 0.9 of it."""
    found, impl = searched(target.allowed, ctx), ctx.implementation
    start = certified_tightness(target, found.start, None, impl)
    end = certified_tightness(target, found.game, SEARCH_GOAL, impl)
    return Outcome(
        2,
        f"{target.title}: tightness from {start:.4f} to {end:.4f} in {found.game.T} rounds",
        tightness=end,
        witnesses={f"searched-{target.name}": found.game},
    )


def add_worst_cases(
    claim: Claim,
    name: str,
    title: str,
    allowed: AllowedGames,
    certify: Callable[..., Certificate],
    loose_by: int = 1,
) -> Target:
    """Give the claim of a bound both checks, on the `allowed` games.

    `name` goes into the names of the checks and of their witnesses. `certify` decides the bound.
    """
    target = Target(name, title, allowed, certify, loose_by)
    claim.add("adversarial", f"built-{name}", worst_case_built, target, seconds=0.4, batch=BATCH)
    claim.add(
        "adversarial", f"searched-{name}", worst_case_searched, target, seconds=0.6, batch=BATCH
    )
    return target
