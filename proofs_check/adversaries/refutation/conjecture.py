"""Calling a user's learner and bound on a draft, and counting the work that this takes.

*Work* is counted, not timed, so that the seed alone decides an answer. Its unit is what one small
round costs `multivaw.MultiVAW` in float64.
"""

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

# An opponent sees the forecast and the planned response, and returns the response to give.
Opponent: TypeAlias = Callable[[Array, Floats], Floats]

EXACT_WORK = 16_000  # A game that would take more work than this in Fractions is played in floats.
WORK_PER_COMPETITOR = 0.15  # This is the work of computing the bound at one θ.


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
        # For each game so far, this notes whether the learner or the bound used Fractions.
        self.screened_exactly: set[bool] = set()

    @property
    def needs_fractions(self) -> bool:
        """Whether every game so far was played or bounded in slow arithmetic."""
        return self.screened_exactly == {True}

    def price(self, draft: Draft) -> float:
        """The work of screening a draft, in the arithmetic that this conjecture has needed."""
        return price(draft, self.needs_fractions)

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


def _bits(value: Any) -> int:
    return value.denominator.bit_length() if isinstance(value, Fraction) else 0
