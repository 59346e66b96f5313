"""Somebody's learner and bound, judged on one game: quickly in floats, or rigorously.

Work is counted, not timed, so that the seed alone decides an answer. Its unit is what one small
round costs `multivaw.MultiVAW` in float64.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from multivaw.bounds import Bound

from ..core.arrays import Array, equal
from ..oracle.exact import squared_distance
from ..oracle.rigorous import PRECISIONS, LogTerm, exactly, total
from .answers import (
    FLOAT64,
    Refused,
    blamed,
    checked_forecast,
    epsilon,
    first_of,
    fraction,
    fractions,
    parts_of,
    value_at,
)
from .competitor import hardest
from .counterexample import Counterexample
from .drafts import Draft, decimals, rounded
from .rounding import allowance, is_mild, is_tame, shaken
from .surrogate import Floats

# An opponent sees the forecast and the planned response, and returns the response to give.
Opponent: TypeAlias = Callable[[Array, Floats], Floats]

# A Fraction may have been made from a float, so even an exact bound must fail by this share.
HIDDEN_FLOAT = Fraction(1, 10**13)
EXACT_WORK = 16_000  # A game that would take more work than this in Fractions is played in floats.
WORK_PER_GAME, WORK_PER_COMPETITOR = 3, 0.15
# A sum of losses whose denominator could have more bits than this is rounded down instead.
LONGEST_EXACT_SUM = 400_000
REPEATED_ROUNDS = 200  # This many rounds are played twice, to see that the learner repeats itself.


@dataclass(frozen=True)
class Screened:
    """A draft as judged in float64, at the hardest θ that was found."""

    draft: Draft
    forecasts: list[Array]  # These keep the number type that the learner gave them.
    theta: Floats
    margin: float  # This is the regret minus the bound.
    score: float  # This is the margin as a share of the bound at θ = 0. It ranks the games.
    size: float  # Rounding errors in the margin are proportional to this.
    is_clear: bool  # Rounding in float64 cannot have changed the sign of the margin.
    is_broken: bool  # The margin is positive by more than the learner's own rounding explains.


def price(draft: Draft, exact: bool = False) -> float:
    """The work of playing a draft. The constants were fitted to the reference's learners."""
    size, rises = draft.unknowns, sum(one.rise is not None for one in draft.rounds)
    if exact:
        return (draft.T + rises) * (1 + size**2 * (draft.tallest + 1) / 32)
    each = 1 + (size / 120) ** 2.5 + draft.tallest * size / 4000
    # A learner may solve an n_t × n_t system, as the Woodbury form does.
    if draft.setting.S is None:
        each += (draft.tallest / 150) ** 2.5
    if draft.setting.is_hierarchy:
        each += 0.8 if draft.setting.S is None else 0.3 + draft.columns / 20
    return float(draft.T * each + rises * (1 + (size / 45) ** 2) + (size / 55) ** 3)


class Conjecture:
    """The statement that the regret is at most the bound, on every game and for every θ."""

    def __init__(
        self, learner: Callable[[Any], Any], bound: Callable[..., Any], effort: float = 1
    ) -> None:
        if not callable(learner):
            raise ValueError(
                "learner must be a function from λ to a new learner, such as multivaw.MultiVAW, "
                f"not an instance of {type(learner).__name__}"
            )
        if not callable(bound) or isinstance(bound, Bound):
            raise ValueError(
                "bound must be a function from (Xs, ys, λ) to a Bound, such as "
                f"multivaw.bounds.corollary_3_2, not an instance of {type(bound).__name__}"
            )
        self.learner, self.bound = learner, bound
        self.work, self.exact_work = 0.0, EXACT_WORK * max(effort, 1)
        self.screened_exactly: set[bool] = set()

    @property
    def needs_fractions(self) -> bool:
        """Whether every game so far was played or bounded in slow arithmetic."""
        return self.screened_exactly == {True}

    def price(self, draft: Draft) -> float:
        return price(draft, self.needs_fractions)

    def screen(
        self, draft: Draft, opponent: Opponent | None = None, theta: Floats | None = None
    ) -> Screened:
        """Play and judge a draft in floats. An opponent, if given, chooses the responses."""
        self.work += WORK_PER_GAME
        played, forecasts = first_of(
            lambda: self._play(draft, opponent), lambda: self._play(draft.exact(), opponent)
        )
        if opponent:
            pairs = zip(draft.rounds, played.rounds, strict=True)
            draft = draft.with_rounds(one._replace(y=new.y.astype(float)) for one, new in pairs)
        bound, in_fractions = first_of(
            lambda: (self._bound_in_floats(draft), played.is_exact),
            lambda: (self._bound_in_floats(draft.exact()), True),
        )
        self.screened_exactly.add(in_fractions or forecasts[-1].dtype == object)
        with blamed("the learner's forecast"):
            y_hat = np.concatenate(forecasts).astype(float)
        y, (G, b) = np.concatenate([one.y for one in draft.rounds]), draft.normal_equations()
        if theta is None:
            theta = hardest(G, b, draft.Lambdas[-1], bound)
        regret, limit = y_hat @ (y_hat - 2 * y) + theta @ (2 * b - G @ theta), bound(theta)
        # A game with an infinite bound, or with 0 on both sides, must not count as a close one.
        if limit == math.inf or regret == limit == 0:
            return Screened(draft, forecasts, theta, -math.inf, -math.inf, 0, True, False)
        margin, log_term = float(regret - limit), abs(bound(0 * theta))
        unit = log_term if 0 < log_term < math.inf else abs(regret) + abs(limit) or 1
        size = float(y_hat @ y_hat + y @ y + G.trace() * (theta @ theta) + abs(limit))
        if not math.isfinite(margin + size):
            raise Refused("the regret overflows float64")
        eps = max([FLOAT64, *map(epsilon, forecasts[-1][:1])])
        is_clear = abs(margin) >= allowance(FLOAT64) * size and is_tame(draft)
        is_broken = margin >= allowance(eps) * size and is_tame(draft, eps)
        score = float(margin / unit)
        return Screened(draft, forecasts, theta, margin, score, size, is_clear, is_broken)

    def certify(self, screened: Screened, exact: Draft | None = None) -> Counterexample | None:
        """A counterexample, if the exact regret is above an interval that holds the bound.

        If either side answers in floats, rounding alone could break a true bound. The game must
        then be well conditioned, and the regret must pass the bound by more than rounding explains.
        `exact` is the game in Fractions, if it is not the draft's own decimals.
        """
        draft, theta = screened.draft, screened.theta
        game = exact or draft.exact()
        try:
            given, forecast_eps = self._play(game, only_exact=True)[1], 0.0
        except ValueError:
            given = screened.forecasts
            forecast_eps = max([FLOAT64, *(epsilon(v) for forecast in given for v in forecast)])
        forecasts = tuple(map(fractions, given))
        loss = _loss_from_below(np.concatenate(forecasts), game)
        bound = first_of(
            lambda: self._bound_from_above(game, decimals(theta)),
            lambda: self._bound_from_above(draft, decimals(theta)),
        )
        is_trusted = cache(lambda eps: self._is_trusted(screened, eps))

        def at(competitor: Array) -> Counterexample | None:
            limit, bound_eps = bound(competitor)
            if limit is None:
                return None
            regret, eps = loss - _loss_of(competitor, game), max(forecast_eps, bound_eps)
            room = Fraction(allowance(eps) * screened.size)
            room += HIDDEN_FLOAT * (abs(limit) + abs(regret))
            if regret <= limit + room or (eps and not is_trusted(eps)):
                return None
            competitor = game.competitor(competitor)
            return Counterexample(game, forecasts, competitor, regret, limit, exact=not eps)

        if (found := at(decimals(theta))) is None:
            return None
        self._require_repeatable(draft.with_rounds(draft.rounds[:REPEATED_ROUNDS]))
        plainer = (at(decimals(rounded(theta, digits))) for digits in range(1, 9))
        return next(filter(None, plainer), found)

    def _is_trusted(self, screened: Screened, eps: float) -> bool:
        """Whether an answer in floats on this game is accurate enough to refute a bound.

        Where features grow without limit, an update can amplify its errors from round to round
        though every A_t is well conditioned. Such a game is played again with its last bits
        changed, and the margin must stay the same.
        """
        if not is_tame(screened.draft, eps):
            return False
        if is_mild(screened.draft, eps):
            return True
        again = self.screen(shaken(screened.draft), theta=screened.theta)
        return abs(again.margin - screened.margin) <= allowance(eps) * screened.size / 100

    def _require_repeatable(self, draft: Draft) -> None:
        first, second = (
            first_of(lambda: self._play(draft), lambda: self._play(draft.exact()))[1]
            for _ in range(2)
        )
        if not all(map(equal, first, second)):
            raise ValueError(
                "the learner forecast differently in two plays of one game: learner(λ) must "
                "return a new learner each time, with any randomness seeded"
            )

    def _require_affordable(self, draft: Draft) -> None:
        if draft.is_exact and not self.needs_fractions and price(draft, True) > self.exact_work:
            raise Refused("the game is too large to play in Fractions")

    def _play(
        self, draft: Draft, opponent: Opponent | None = None, only_exact: bool = False
    ) -> tuple[Draft, list[Array]]:
        """The game as it was played, and the forecasts. The learner may overwrite what it gets."""
        self._require_affordable(draft)
        with blamed("learner(λ)"):
            learner = self.learner(draft.regularizer)
        names = (
            "X" if not draft.setting.is_hierarchy else "S, x" if draft.setting.S is None else "x"
        )
        each = price(draft, draft.is_exact or self.needs_fractions) / draft.T
        end = self.work + each * draft.T + self.exact_work
        rounds, forecasts = [], []
        for t, one in enumerate(draft.rounds, 1):
            self.work += each
            inputs = draft.inputs(one)
            place = f"in round {t}, with {names[0]} of shape {inputs[0].shape}, the learner's"
            with blamed(f"{place} predict({names})"):
                forecast = np.array(learner.predict(*inputs))
            forecasts.append(
                forecast := checked_forecast(forecast, len(one.y), f"{place} forecast")
            )
            if only_exact and any(map(epsilon, forecast)):
                raise Refused("the learner answers Fractions with floats")
            if forecast.dtype == object:
                # The time that a Fraction takes is quadratic in its length, which may grow in each
                # round.
                self.work += each * (max(map(_bits, forecast), default=0) / 3500) ** 2
                if self.work > end:
                    raise Refused(f"{place} forecast has too many digits")
            if opponent:
                y = opponent(forecast, one.y.astype(float))
                one = one._replace(y=decimals(y) if draft.is_exact else y)
            rounds.append(one)
            with blamed(f"{place} update({names}, y)"):
                learner.update(*draft.inputs(one), one.y.copy())
        return draft.with_rounds(rounds), forecasts

    def _stated(self, draft: Draft) -> tuple[Callable[[Array], Any], Any, list[Any]]:
        self._require_affordable(draft)
        features = map(list, zip(*map(draft.inputs, draft.rounds), strict=True))
        setting = draft.setting
        names = "Xs" if not setting.is_hierarchy else "Ss, xs" if setting.S is None else "xs"
        with blamed(f"bound({names}, ys, λ)"):
            stated = self.bound(
                *features, [one.y.copy() for one in draft.rounds], draft.regularizer
            )
        return parts_of(stated)

    def _bound_in_floats(self, draft: Draft) -> Callable[[Floats], float]:
        penalty, factor, growth = self._stated(draft)
        with blamed("the bound's log term"):
            log_term = float(factor) * sum(math.log1p(v) for v in growth)

        def value(theta: Floats) -> float:
            self.work += WORK_PER_COMPETITOR
            part = value_at(penalty, draft.competitor(decimals(theta) if draft.is_exact else theta))
            with blamed("the bound at θ"):
                return float(part) + log_term

        value(np.zeros(draft.unknowns))
        return value

    def _bound_from_above(
        self, draft: Draft, example: Array
    ) -> Callable[[Array], tuple[Fraction | None, float]]:
        """θ ↦ a Fraction that is at least the bound, or None for +∞, and the ε of its parts."""
        penalty, factor, growth = self._stated(draft)
        ratio = math.prod((1 + fraction(v) for v in growth), start=Fraction(1))
        log_term = LogTerm(abs(fraction(factor)), exactly(ratio if factor >= 0 else 1 / ratio))
        above = log_term(PRECISIONS[1]).high
        eps = max(map(epsilon, [factor, *growth, draft.lam]))

        def value(theta: Array) -> tuple[Fraction | None, float]:
            given = theta if draft.is_exact else theta.astype(float)
            part = value_at(penalty, draft.competitor(given))
            limit = None if part == math.inf else fraction(part) + above
            return limit, max(eps, epsilon(part))

        value(example)
        return value


def _bits(value: Any) -> int:
    return value.denominator.bit_length() if isinstance(value, Fraction) else 0


def _loss_from_below(y_hat: Array, game: Draft) -> Fraction:
    """The learner's loss: exact, unless its denominator could be longer than LONGEST_EXACT_SUM."""
    y = np.concatenate([one.y for one in game.rounds])
    if sum(v.bit_length() for v in {v.denominator for v in y_hat}) <= LONGEST_EXACT_SUM:
        return squared_distance(y_hat, y)
    return total((y_hat - y) ** 2)(PRECISIONS[2]).low


def _loss_of(theta: Array, game: Draft) -> Fraction:
    """The competitor's loss, exactly. A round that is repeated is computed once."""
    competitor, loss = game.competitor(theta), Fraction(0)
    rounds = {tuple(map(id, one)): one for one in game.rounds}
    for key, count in Counter(tuple(map(id, one)) for one in game.rounds).items():
        X, y, S, _ = rounds[key]
        loss += count * squared_distance(
            X @ competitor if S is None else S @ (competitor @ X[0]), y
        )
    return loss
