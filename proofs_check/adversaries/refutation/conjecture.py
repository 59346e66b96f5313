"""Calling a user's learner and bound on a draft, and counting the work that this takes."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from multivaw.bounds import Bound

from ...core.arrays import Array, Floats
from ...oracle.rigorous import PRECISIONS, LogTerm, exactly
from .drafts import Draft, decimals
from .user_code import (
    Refused,
    blamed,
    checked_forecast,
    epsilon,
    first_of,
    fraction,
    parts_of,
    value_at,
)
from .work import price, work_of

# An opponent sees the forecast and the planned response, and returns the response to give.
Opponent: TypeAlias = Callable[[Array, Floats], Floats]

EXACT_WORK = 16_000  # A game that would take more work than this in Fractions is played in floats.
WORK_PER_COMPETITOR = 0.15  # This is the work of computing the bound at one θ.
MEASURED_ROUNDS = 16  # What a bound costs in each round is measured on a game at least this long.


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
        # For each game so far, this notes whether the learner or the bound used Fractions.
        self.screened_exactly: set[bool] = set()
        # A costly bound adds this multiple of a game's price. There is one figure for games in
        # which Λ rises in most rounds, and one for the others.
        self.surcharges: dict[bool, int] = {}
        self.has_turned_down = False  # This is whether the bound had no value on some game.

    @property
    def needs_fractions(self) -> bool:
        """Whether every game so far was played or bounded in slow arithmetic."""
        return self.screened_exactly == {True}

    def price(self, draft: Draft) -> float:
        """The work of screening a draft, in the arithmetic that this conjecture has needed."""
        return price(draft, self.needs_fractions) + self._surcharge(draft)

    def _surcharge(self, draft: Draft) -> float:
        return self.surcharges.get(_mostly_rises(draft), 0) * price(draft)

    def play(self, draft: Draft, opponent: Opponent | None = None) -> tuple[Draft, list[Array]]:
        """Play a draft in floats, or in Fractions if the learner does not take floats."""
        return first_of(
            lambda: self.play_as_given(draft, opponent),
            lambda: self.play_as_given(draft.exact(), opponent),
        )

    def play_as_given(
        self, draft: Draft, opponent: Opponent | None = None, only_exact: bool = False
    ) -> tuple[Draft, list[Array]]:
        """The draft with the opponent's responses, if there is one, and the learner's forecasts.

        The learner gets copies, since it may overwrite them. With `only_exact`, a forecast in
        floats raises Refused.
        """
        self._require_affordable(draft)
        with blamed("learner(λ)"):
            learner = self.learner(draft.regularizer)
        names = ", ".join(draft.setting.inputs)
        per_round = price(draft, draft.is_exact or self.needs_fractions) / draft.T
        end = self.work + per_round * draft.T + self.exact_work
        rounds, forecasts = [], []
        for t, one in enumerate(draft.rounds, 1):
            self.work += per_round
            inputs = draft.inputs(one)
            place = f"in round {t}, with {names[0]} of shape {inputs[0].shape}, the learner's"
            with blamed(f"{place} predict({names})"):
                forecast = np.array(learner.predict(*inputs))
            forecast = checked_forecast(forecast, len(one.y), f"{place} forecast")
            forecasts.append(forecast)
            if only_exact and any(map(epsilon, forecast)):
                raise Refused("the learner answers Fractions with floats")
            if forecast.dtype == object:
                # A Fraction may grow longer in each round, and its cost is quadratic in its length.
                self.work += per_round * (max(map(_bits, forecast), default=0) / 3500) ** 2
                if self.work > end:
                    raise Refused(f"{place} forecast has too many digits")
            if opponent:
                y = opponent(forecast, one.y.astype(float))
                one = one._replace(y=decimals(y) if draft.is_exact else y)
            rounds.append(one)
            with blamed(f"{place} update({names}, y)"):
                learner.update(*draft.inputs(one), one.y.copy())
        return draft.with_rounds(rounds), forecasts

    def bound_in_floats(self, draft: Draft) -> Callable[[Floats], float]:
        """The bound on this draft, as a function of θ in float64."""
        penalty, factor, growth = self._stated(draft)
        with blamed("the bound's log term"):
            log_term = float(factor) * sum(math.log1p(v) for v in growth)
        kind, is_long = _mostly_rises(draft), draft.T >= MEASURED_ROUNDS
        if kind not in self.surcharges and is_long and not draft.is_exact:
            # The bound is called a second time, since the first call may have filled a cache.
            self.surcharges[kind] = int(work_of(lambda: self._stated(draft)) / price(draft))
        self.work += self._surcharge(draft)

        def value(theta: Floats) -> float:
            self.work += WORK_PER_COMPETITOR
            part = value_at(penalty, draft.competitor(decimals(theta) if draft.is_exact else theta))
            with blamed("the bound at θ"):
                return float(part) + log_term

        value(np.zeros(draft.unknowns))  # A penalty that refuses this number type raises now.
        return value

    def bound_from_above(
        self, draft: Draft, example: Array
    ) -> Callable[[Array], tuple[Fraction | None, float]]:
        """The bound on this draft, as a function of an exact θ such as `example`.

        The function returns a Fraction that is at least the bound, or None for +∞. It also returns
        the largest ε of the numbers that the bound was made of, which is 0 if all were exact.
        """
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

        value(example)  # A penalty that refuses this number type raises now.
        return value

    def _stated(self, draft: Draft) -> tuple[Callable[[Array], Any], Any, list[Any]]:
        self._require_affordable(draft)
        features = map(list, zip(*map(draft.inputs, draft.rounds), strict=True))
        ys = [one.y.copy() for one in draft.rounds]
        names = ", ".join(f"{name}s" for name in draft.setting.inputs)
        with blamed(f"bound({names}, ys, λ)"):
            stated = self.bound(*features, ys, draft.regularizer)
        return parts_of(stated)

    def _require_affordable(self, draft: Draft) -> None:
        if draft.is_exact and not self.needs_fractions and price(draft, True) > self.exact_work:
            raise Refused("the game is too large to play in Fractions")


def _mostly_rises(draft: Draft) -> bool:
    return 2 * draft.rises > draft.T


def _bits(value: Any) -> int:
    return value.denominator.bit_length() if isinstance(value, Fraction) else 0
