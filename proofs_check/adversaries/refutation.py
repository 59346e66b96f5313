"""`refute`, and the same attack as a check of a claim. docs/conjectures.md describes both."""

import numbers
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from ..core.evidence import Context, Outcome, Refuted
from ..core.games import Game, Inapplicable
from ..core.implementation import Implementation
from ..core.registry import Claim, largest_of
from .arsenal import matches
from .conjecture import Conjecture, Excluded, Refused, Screened, is_tame
from .counterexample import Counterexample
from .mutation import Population, shrinking
from .opponents import Opponent
from .trials import Trial, from_game

B = TypeVar("B", bound=Callable[..., Any])

# Effort is counted in rounds, not in seconds, so that the seed alone decides the answer.
SEARCH_ROUNDS, SHRINK_ROUNDS = 6_000, 4_000
ROUNDS_PER_GAME = 4  # what finding the competitor costs beside the play


def refute(
    learner: Callable[[Any], Any], bound: Callable[..., Any], *, seed: int = 0
) -> Counterexample | None:
    """A small, certified game on which the learner's regret passes the bound, or None.

    None means that none was found, not that the bound is true.

    `learner` takes λ and returns a new object with predict(X) and update(X, y), as
    multivaw.MultiVAW does. `bound` takes (Xs, ys, λ) and returns a multivaw.bounds.Bound, as
    multivaw.bounds.corollary_3_2 does. It may also return any function of θ, or None for a game
    outside its hypotheses.
    """
    if not isinstance(seed, numbers.Integral):
        raise ValueError(f"seed must be a whole number, not {seed!r}")
    attack = _Attack(Conjecture(learner, bound))
    found = attack.run(int(seed))
    if found is None and attack.refusals:
        warnings.warn(f"no counterexample was found, but {attack.gaps()}", stacklevel=2)
    return found


def attacked(claim: Claim, learner: Callable[[Implementation], Any]) -> Callable[[B], B]:
    """Decorate a bound, to give the claim a check that tries to `refute` it.

    `learner` picks the constructor from the implementation under audit.
    """

    def add(bound: B) -> B:
        name = bound.__name__.replace("_", "-")

        def check(ctx: Context) -> Outcome:
            attack = _Attack(Conjecture(learner(ctx.implementation), bound))
            if found := attack.run(ctx.seed, effort=10 if ctx.deep else 1):
                return claim.refuted_by(found.game, found.in_words(), name=name, cases=attack.games)
            summary = "no counterexample was found"
            summary += f", but {attack.gaps()}" if attack.refusals else ""
            return Outcome(attack.games, summary, sizes=attack.sizes)

        def replayed(game: Game, impl: Implementation) -> None:
            conjecture, _ = Conjecture(learner(impl), bound), game.lam
            with suppress(Excluded):
                if found := conjecture.certify(game, conjecture.screen(from_game(game)).theta):
                    raise Refuted(found.in_words())
            raise Inapplicable("no competitor was found that breaks the bound on this game")

        check.__doc__, check.__module__ = bound.__doc__, bound.__module__
        claim.check("adversarial", name=name, seconds=15)(check)
        claim.replayable(replayed)
        return bound

    return add


class _Attack:
    def __init__(self, conjecture: Conjecture) -> None:
        self.conjecture = conjecture
        self.games = self.rounds = 0
        self.sizes: dict[str, int] = {}
        self.refusals: list[Refused] = []

    def run(self, seed: int, effort: int = 1) -> Counterexample | None:
        population = Population(seed)
        with np.errstate(all="ignore"):
            for one, opponent in matches(seed):
                if found := self._try(one, opponent, population):
                    return found
            if not self.games and self.refusals:
                raise ValueError(f"no game could be played: {self.refusals[0]}")
            if not self.games:
                raise ValueError("the bound returned None for every game")
            end = self.rounds + SEARCH_ROUNDS * effort
            while population.best and self.rounds < end:
                if found := self._try(population.offspring(), None, population):
                    return found
        return None

    def gaps(self) -> str:
        refused = len(self.refusals)
        return (
            f"{refused} of {refused + self.games} games could not be played. "
            f"The first: {self.refusals[0]}"
        )

    def _screen(self, one: Trial, opponent: Opponent | None = None) -> Screened:
        self.rounds += one.T + ROUNDS_PER_GAME
        return self.conjecture.screen(one, opponent)

    def _certify(self, screened: Screened) -> Counterexample | None:
        if screened.is_clear and screened.score <= 0:
            return None
        self.rounds += 3 * screened.trial.T
        return self.conjecture.certify(screened.trial.exact(), screened.theta)

    def _try(
        self, one: Trial, opponent: Opponent | None, population: Population
    ) -> Counterexample | None:
        try:
            screened = self._screen(one, opponent)
            found = self._certify(screened)
        except Excluded:
            return None
        except Refused as refusal:
            if is_tame(one):  # code in floats may well break down on the others
                self.refusals.append(refusal)
            return None
        self.games += 1
        self.sizes = largest_of([self.sizes, {"d": one.d, "n": max(map(len, one.ys)), "T": one.T}])
        population.consider(screened)
        return found and self._smallest(screened.trial, found)

    def _smallest(self, one: Trial, found: Counterexample) -> Counterexample:
        """Floats guide the steps. The last one that can be certified is the answer."""
        end = self.rounds + SHRINK_ROUNDS + 10 * one.T

        def still_fails(other: Trial) -> bool:
            with suppress(Excluded, Refused):
                if self.rounds < end:
                    screened = self._screen(other)
                    return (
                        screened.score > 0 if screened.is_clear else bool(self._certify(screened))
                    )
            return False

        for smaller in reversed(list(shrinking(one, still_fails))):
            with suppress(Excluded, Refused):
                if certified := self._certify(self._screen(smaller)):
                    return certified
        return found
