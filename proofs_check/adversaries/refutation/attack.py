"""The order in which games are brought against a conjecture, and the work that each stage gets."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from ..shrinking import Rounds, StopShrinking, shrink
from .certifying import certify
from .conjecture import Conjecture, Opponent
from .counterexample import Counterexample
from .drafts import Draft, Setting
from .growth import ladders
from .mutation import Population
from .rounding import is_in_range, is_mild
from .screening import Screened, screen
from .starting_games import matches, single_rounds
from .tally import Tally
from .user_code import Excluded, Refused
from .work import price

# These budgets are in units of work, which work.py defines. `effort` multiplies them.
OWN_WORK = 4_000  # This much goes to changing the user's own games, beside the totals below.
STARTING_WORK = 20_000  # The starting games may take this much.
SEARCH_WORK = 6_000  # This much goes to changing the closest games before they are grown.
USUAL_WORK = 50_000  # If growing leaves part of this total, it goes to changing games again.
MOST_WORK = 90_000  # The total may rise to this while a grown game still gains on the bound.
SHRINK_WORK = 4_000  # Shrinking a counterexample may take this much, whatever the effort.
# A game that floats cannot decide is played in Fractions if that costs at most this much.
DOUBT_WORK = 300


class Attack:
    """One run of `refute`, with a tally of the games that it played."""

    def __init__(
        self,
        learner: Callable[[Any], Any],
        bound: Callable[..., Any],
        setting: Setting,
        effort: float,
    ) -> None:
        self.conjecture = Conjecture(learner, bound, effort)
        self.setting, self.effort = setting, effort
        self.tally = Tally()

    def run(self, seed: int, own: Sequence[Draft] = ()) -> Counterexample | None:
        """The first counterexample, or None. It raises ValueError if no game can be played."""
        population = Population(seed)
        with np.errstate(all="ignore"):
            for screened in self._games(seed, own, population):
                population.consider(screened)
                if found := self._counterexample(screened):
                    return found
        if not self.tally.admitted and self.tally.refusals:
            raise ValueError(f"no game could be played: {self.tally.refusals[0]}")
        if not self.tally.admitted:
            raise ValueError(
                "the bound returned None for every game. Pass some that it admits as games="
            )
        return None

    def _left(self, work: float) -> float:
        """What is left of this budget, at the effort of this attack."""
        return work * self.effort - self.conjecture.work

    def _games(self, seed: int, own: Sequence[Draft], population: Population) -> Iterator[Screened]:
        # The user's games and their changed copies are kept apart, since they may be large.
        family = Population(seed, of_any_size=True)
        for member in chain(self._own(own), self._changed(family, OWN_WORK)):
            family.consider(member)
            yield member
        self.conjecture.work = 0  # However long the user's games were, they displace no others.
        for draft, opponent in matches(self.setting, seed):
            if screened := self._judge(draft, opponent):
                yield screened
            if self._left(STARTING_WORK) <= 0:
                break
        self.tally.note_if_few()
        yield from self._changed(population, self.conjecture.work / self.effort + SEARCH_WORK)
        yield from self._grown([*family.closest()[:3], *population.closest()])
        yield from self._changed(population, USUAL_WORK)

    def _own(self, drafts: Sequence[Draft]) -> Iterator[Screened]:
        """The user's games. Each one that does not count is named in a warning."""
        for i, draft in enumerate(drafts):
            try:
                screened = screen(self.conjecture, draft)
            except Excluded:
                self.tally.excluded += 1
                self.tally.gaps.append(f"the bound returned None for games[{i}]")
            except Refused as refusal:
                self.tally.refusals.append(Refused(f"on games[{i}], {refusal}"))
            else:
                self.tally.add(screened)
                yield screened
                if screened.margin > 0:  # Had it been certified, the attack would have ended.
                    self.tally.gaps.append(
                        f"games[{i}] breaks the bound in floats, but could not be certified"
                    )
        self.conjecture.work = 0

    def _changed(self, population: Population, until: float) -> Iterator[Screened]:
        while population.best and self._left(until) > 0:
            if screened := self._judge(population.offspring(), None):
                yield screened

    def _grown(self, closest: list[Draft]) -> Iterator[Screened]:
        """The games of growth.py.

        All ladders rise together, so that a small counterexample is found before a large one.
        """
        conjecture = self.conjecture
        every = ladders(single_rounds(self.setting), closest, self.effort)
        for ladder in every:
            ladder.plan(conjecture)
        for below_top in reversed(range(max((len(ladder.rungs) for ladder in every), default=0))):
            for ladder in every:
                if below_top < len(ladder.rungs):
                    most = min(ladder.top_work, self._left(MOST_WORK))
                    yield from ladder.climb(
                        ladder.rungs[below_top], most, conjecture, self._judge_grown
                    )
        while gaining := [ladder for ladder in every if ladder.is_gaining]:
            ladder = max(gaining, key=lambda ladder: ladder.best.score + ladder.best.gain)
            yield from ladder.go_on(self._left(MOST_WORK), conjecture, self._judge_grown)

    def _judge(
        self, draft: Draft, opponent: Opponent | None, excused: type[ValueError] = Refused
    ) -> Screened | None:
        """Screen and count a draft. After an `excused` error, set it aside and return None."""
        try:
            screened = screen(self.conjecture, draft, opponent)
        except Excluded:
            self.tally.excluded += 1
            return None
        except excused as refusal:
            self._set_aside(draft, refusal)
            return None
        self.tally.add(screened)
        return screened

    def _judge_grown(self, draft: Draft, opponent: Opponent | None) -> Screened | None:
        """Excuse any error, since a grown game may pass a limit such as the length of a buffer."""
        return self._judge(draft, opponent, excused=ValueError)

    def _set_aside(self, draft: Draft, refusal: ValueError) -> None:
        # Code in floats may well break down on an extreme game, so only the others are warned of.
        if is_mild(draft) and is_in_range(draft, 1e9):
            self.tally.refusals.append(refusal)

    def _counterexample(self, screened: Screened) -> Counterexample | None:
        """If the draft breaks the bound, the smallest form of it that can be certified."""
        try:
            if not self._fails(screened):
                return None
        except Excluded:
            return None
        except Refused as refusal:
            self._set_aside(screened.draft, refusal)
            return None
        # Floats guide the shrinking, so its last steps may be too close to call. The draft itself
        # is the last resort.
        smallest_first = self._shrunk(screened.draft)[::-1]
        for step in [*smallest_first[:3], screened]:
            with suppress(Excluded, Refused):
                if found := certify(self.conjecture, step):
                    return found
        return None

    def _shrunk(self, draft: Draft) -> list[Screened]:
        """Ever smaller drafts that still break the bound, as far as SHRINK_WORK allows."""
        end, steps = self.conjecture.work + SHRINK_WORK, []

        def plainer_regularizers(rounds: Rounds) -> Iterator[Rounds]:
            return map(Draft.as_parts, draft.from_parts(rounds).with_plainer_lam())

        def still_fails(rounds: Rounds) -> bool:
            smaller = draft.from_parts(rounds)
            if self.conjecture.work + self.conjecture.price(smaller) > end:
                raise StopShrinking
            with suppress(Excluded, Refused):
                if self._fails(screened := screen(self.conjecture, smaller)):
                    steps.append(screened)
                    return True
            return False

        shrink(draft.as_parts(), draft.setting.axes, still_fails, plainer_regularizers)
        return steps

    def _fails(self, screened: Screened) -> bool:
        """Whether the draft breaks the bound. Where floats leave a doubt, Fractions decide."""
        if screened.is_broken or (screened.is_clear and screened.margin < 0):
            return screened.is_broken
        is_worth_it = screened.margin > 0 or price(screened.draft, exact=True) <= DOUBT_WORK
        return is_worth_it and certify(self.conjecture, screened) is not None
