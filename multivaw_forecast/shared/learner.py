"""The default learner. In each period, for every node, totals included:

1. the effects of what is known in advance are set aside (`effects`);
2. thirty simple forecasts are made of the rest (`filters`);
3. their mean, weighted by the node's past errors, is the anchor (`blend`);
4. MultiVAW corrects the anchors, with a row for each node and one θ for all (`vaw`);
5. the forecasts are made to add up (`coherent`).
"""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.limits import MAX_MAGNITUDE
from multivaw_forecast.online.clock import Moment, Slots
from multivaw_forecast.online.regret import regret_columns
from multivaw_forecast.online.running import quotient, rate
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.online.stored import Growth, Mask, PerNode
from multivaw_forecast.panel import Floats
from multivaw_forecast.shared.blend import Blend, Losses
from multivaw_forecast.shared.coherent import Coherent
from multivaw_forecast.shared.effects import Effects, second_season
from multivaw_forecast.shared.filters import (
    LAST,
    LEVEL_GAINS,
    RULES,
    SEASON_AGO,
    SMOOTHERS,
    TREND_GAINS,
    Filters,
)
from multivaw_forecast.shared.outliers import Outliers
from multivaw_forecast.shared.season import Season
from multivaw_forecast.shared.vaw import SharedVAW

LAM = 300.0
CLIP = 4.0  # of a response, in the anchor's root mean squared errors
VARIANCE_MEMORY = 0.98
SECOND_SEASON_RATE = 0.1


class _Forecasting(PerNode):
    """What a forecast needs, whether the value then arrives or the forecast stands in for it."""

    filters: Filters
    effects: Effects
    hierarchy: Hierarchy
    coherent: Coherent
    variance: Floats  # of the errors before reconciliation
    joined: Floats  # what leaves that came and went added to a total: it is kept out of the model
    signed: Mask  # the nodes that have been negative
    allow_negative: bool

    @property
    def may_be_negative(self) -> Mask:
        return self.signed | self.allow_negative

    def _simple(self, slot: int, x: Floats) -> tuple[Floats, Floats]:
        """The effect that is set aside, and the simple forecasts of the rest."""
        effect, own = self.effects.effect(x), self.effects.own > 0
        forecasts = np.empty((SMOOTHERS + RULES + own, len(effect)))
        self.filters.forecasts(slot, forecasts)
        if own:
            forecasts[-1] = self.effects.fitted(x) - effect
        return effect, forecasts

    def _weights(self, asked: Mask) -> Floats:
        """Of the rows in the loss: totals are few, and matter more. 0 leaves a row out."""
        return np.asarray((self.hierarchy.members @ asked.astype(np.float64)) ** 0.25)

    def _leaves(self, base: Floats, blend: Blend, live: Mask) -> Floats:
        return self.coherent.reconciled(base + self.joined, self.variance * ~blend.exact, live)

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self.hierarchy, self.coherent = growth.hierarchy, Coherent(growth.hierarchy)


class SharedLearner(_Forecasting):
    ARRAYS = ("variance", "joined", "signed")
    PARTS = ("filters", "outliers", "second", "effects", "losses", "vaw")

    def __init__(self, settings: Settings, hierarchy: Hierarchy, seasons: Slots) -> None:
        n, own = len(hierarchy.ids), len(settings.features)
        self.hierarchy, self.coherent = hierarchy, Coherent(hierarchy)
        self.allow_negative = settings.allow_negative
        self.filters, self.outliers = Filters(seasons[0], n), Outliers(seasons, n)
        self.second = Season(seasons[1], n, (SECOND_SEASON_RATE,), False) if seasons[1:] else None
        self.effects = Effects(own + len(seasons[1:]), own, seasons[0], n)
        self.losses = Losses(SMOOTHERS + RULES + (own > 0), n)
        self.vaw = SharedVAW(len(self.losses.each) + 1, LAM)
        self.variance, self.joined = np.zeros((2, n))
        self.signed = np.zeros(n, dtype=bool)

    def _second(self, slots: Slots) -> Floats:
        """The second season as one more feature, if there is one."""
        if self.second is None:
            return np.zeros((0, len(self.joined)))
        return second_season(self.second, slots[1], self.losses.anchor)[None]

    def step(self, now: Moment, leaves: Floats, live_next: Mask) -> Floats:
        """Forecast the leaves, then learn them."""
        hierarchy, slot = self.hierarchy, now.slots[0]
        x, live = np.vstack([now.features, self._second(now.slots)]), hierarchy.holds(now.live)
        effect, forecasts = self._simple(slot, x)
        blend, weights = Blend(self.losses, live), self._weights(now.open)
        anchor, X = blend.rows(forecasts, self.losses.error)
        X *= weights[:, None]
        correction = quotient(self.vaw.predict(X), weights)
        base = (effect + anchor + blend.scale * correction).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        reconciled = self._leaves(base, blend, now.live)
        signed = self.may_be_negative

        # The values arrive. A row that was forecast and is missing gets its own correction.
        y, seen, joining = self._values(leaves, reconciled, now.live, live, live_next)
        self.signed = self.signed | (seen & (y < 0))
        y, scored = np.where(seen, y - self.joined, base), seen & live
        if seen.any():
            response = np.where(scored, quotient(y - effect - anchor, blend.scale), correction)
            self.vaw.update(X, weights * X.any(axis=1) * response.clip(-CLIP, CLIP))
        change = rate(VARIANCE_MEMORY, self.losses.count) * ((y - base) ** 2 - self.variance)
        self.variance += change * scored + joining**2
        self.joined += joining

        # Effects learn first, so that a promotion is not taken for an outlier.
        self.effects.learn(slot, y, x, seen, self.losses.anchor)
        raw = np.where(seen, y - self.effects.effect(x), y - effect)
        expected = np.array([anchor, forecasts[LAST], forecasts[SEASON_AGO]])
        clean, shift = self.outliers.cleaned(now.slots, raw, expected, scored)
        self.effects.offset += shift

        # In a season's first cycle, an outlier cannot be told from a peak: the season keeps it.
        if self.second is not None:
            rest = y - self.effects.own_effect(x) - self.filters.seasonal_part(slot)
            rest += (clean + shift - raw) * (self.second.age >= self.second.slots)
            self.second.learn(now.slots[1], rest, seen)
        errors = np.subtract(clean, forecasts, out=forecasts)
        self.losses.learn(y, errors, clean - anchor, scored)
        season = self.filters.season
        self.filters.learn(slot, np.where(season.age > season.slots, clean, raw), seen, errors)
        return self.coherent.floored(reconciled * now.open, signed)

    def _values(
        self, leaves: Floats, forecast: Floats, live: Mask, was_live: Mask, live_next: Mask
    ) -> tuple[Floats, Mask, Floats]:
        """Every node's value, whether it was seen, and what leaves that come or go add to it.

        A total is the sum of the leaves that were forecast; for a missing one, the forecast.
        """
        S, holds, seen = self.hierarchy.S, self.hierarchy.holds, ~np.isnan(leaves)
        filled = np.where(seen, leaves, forecast)
        before = S @ (filled * live)
        if (live == live_next).all():
            return before, holds(seen), np.zeros(len(before))
        joining = S @ (filled * (live_next.astype(np.float64) - live))
        there = np.where(was_live, holds(seen & live), will_live := holds(live_next))
        return np.where(was_live, before, joining), there, joining * (was_live & will_live)

    def path(self, slots: Sequence[Slots], live: Mask) -> "SharedPath":
        return SharedPath(self, slots, live)

    def regrets(self) -> dict[str, Any]:
        loss, best, bound = self.vaw.regret()
        row = ("shared", LAM, True, "scaled rows", loss, best, loss - best, bound)
        return regret_columns([row])


class SharedPath(_Forecasting):
    """Forecasts further ahead. Each stands in for the value, and θ and the weights stay."""

    ARRAYS = ("variance", "joined", "signed", "error", "second", "gains")
    PARTS = ("filters", "effects", "blend", "vaw")

    def __init__(self, learner: SharedLearner, slots: Sequence[Slots], live: Mask) -> None:
        self.hierarchy, self.coherent = learner.hierarchy, learner.coherent
        self.filters, self.effects, self.vaw, self.variance, self.joined = copy.deepcopy(
            (learner.filters, learner.effects, learner.vaw, learner.variance, learner.joined)
        )
        self.signed, self.error = learner.signed, learner.losses.error
        self.allow_negative = learner.allow_negative
        self.blend = Blend(learner.losses, self.hierarchy.holds(live))
        self.second = np.array([learner._second(each) for each in slots])
        self.gains = np.stack([LEVEL_GAINS, TREND_GAINS]) @ self.blend.weights[: len(LEVEL_GAINS)]

    def forecast(self, step: int, now: Moment) -> Floats:
        """The leaves in the period that is `step` after the first."""
        slot, asked = now.slots[0], self.hierarchy.holds(now.open)
        effect, forecasts = self._simple(slot, np.vstack([now.features, self.second[step]]))
        anchor, X = self.blend.rows(forecasts, self.error)
        if not step:
            self.vaw.predict(X * self._weights(now.open)[:, None])
        self.error = self.blend.scale * (X @ self.vaw.theta) * asked
        y = (anchor + self.error).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        self.filters.suppose(slot, y, asked, np.subtract(y, forecasts, out=forecasts))
        leaves = self._leaves(effect + y, self.blend, now.live)
        return self.coherent.floored(leaves * now.open, self.may_be_negative)
