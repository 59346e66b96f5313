"""The default learner. In each period, for every node, totals included:

1. the effects of what is known in advance are set aside (`effects`);
2. thirty simple forecasts are made of the rest (`filters`);
3. their mean, weighted by the node's past errors, is the anchor (`blend`);
4. the forecasts are made to add up (`coherent`);
5. MultiVAW corrects them, with a row for each node and one θ for all (`correction`, `vaw`).

The corrections do not stand in for values in the other steps. The one exception is a sudden zero,
which is recognised by the final forecast, and replaced by it (`stockouts`).
"""

import copy
from collections.abc import Sequence

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.limits import MAX_MAGNITUDE
from multivaw_forecast.default_learner import correction
from multivaw_forecast.default_learner.blend import Blend, Losses
from multivaw_forecast.default_learner.coherent import Coherent
from multivaw_forecast.default_learner.correction import (
    COLUMNS,
    FADING,
    FROM_ERRORS,
    RecentErrors,
    Rows,
    hints,
)
from multivaw_forecast.default_learner.effects import Effects, second_season
from multivaw_forecast.default_learner.filters import (
    LAST,
    LEVEL_GAINS,
    RULES,
    SEASON_AGO,
    SMOOTHERS,
    STEADY,
    TREND_GAINS,
    Filters,
)
from multivaw_forecast.default_learner.outliers import Outliers
from multivaw_forecast.default_learner.season import Season
from multivaw_forecast.default_learner.stockouts import StockOuts
from multivaw_forecast.default_learner.vaw import SharedVAW
from multivaw_forecast.online.clock import Moment, Slots
from multivaw_forecast.online.running_means import rate
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.online.stored import Growth, PerNode

VARIANCE_MEMORY = 0.98
SECOND_SEASON_RATE = 0.1


class _Forecasting(PerNode):
    """What a forecast needs, whether the value then arrives or the forecast stands in for it."""

    filters: Filters
    effects: Effects
    hierarchy: Hierarchy
    coherent: Coherent
    # This is the variance of each node's errors before reconciliation.
    variance: Floats
    # Leaves that start or end make their totals jump. This sums those jumps, which are not learnt.
    joined: Floats
    signed: Mask  # the nodes that have been negative
    allow_negative: bool

    @property
    def may_be_negative(self) -> Mask:
        return self.signed | self.allow_negative

    def _simple(self, slot: int, x: Floats) -> tuple[Floats, Floats]:
        """The effect that is set aside, and the simple forecasts of the rest."""
        own = self.effects.own > 0
        forecasts = np.empty((SMOOTHERS + RULES + own, len(self.joined)))
        self.filters.forecasts(slot, forecasts)
        effect = self.effects.effect(x, forecasts[STEADY])
        if own:
            forecasts[-1] = self.effects.fitted(x) - effect
        return effect, forecasts

    def _reconciled(self, base: Floats, blend: Blend, live: Mask) -> tuple[Floats, Floats]:
        """The leaves' forecasts that add up, and how far they are from their own."""
        leaves = self.coherent.reconciled(base + self.joined, self.variance * ~blend.exact, live)
        return leaves, leaves - base[self.hierarchy.leaves]

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self.hierarchy, self.coherent = growth.hierarchy, Coherent(growth.hierarchy)


class DefaultLearner(_Forecasting):
    ARRAYS = ("variance", "joined", "signed")
    PARTS = ("filters", "outliers", "second", "effects", "losses", "recent", "stock", "vaw")

    def __init__(self, settings: Settings, hierarchy: Hierarchy, seasons: Slots) -> None:
        n, own = len(hierarchy.ids), len(settings.features)
        self.hierarchy, self.coherent = hierarchy, Coherent(hierarchy)
        self.allow_negative = settings.allow_negative
        self.filters, self.outliers = Filters(seasons[0], n), Outliers(seasons, n)
        self.second = Season(seasons[1], n, (SECOND_SEASON_RATE,), False) if seasons[1:] else None
        self.effects = Effects(own + len(seasons[1:]), own, seasons[0], n)
        self.losses = Losses(SMOOTHERS + RULES + (own > 0), n)
        self.recent, self.stock = RecentErrors(n), StockOuts(seasons, len(hierarchy.leaves))
        self.vaw = SharedVAW(COLUMNS, correction.LAM)
        self.variance, self.joined = np.zeros((2, n))
        self.signed = np.zeros(n, dtype=bool)

    def _second(self, slots: Slots) -> Floats:
        """The second season as one more feature, if there is one."""
        if self.second is None:
            return np.zeros((0, len(self.joined)))
        return second_season(self.second, slots[1], self.losses.anchor)[None]

    def step(self, now: Moment, leaves: Floats, live_next: Mask) -> Floats:
        """Forecast the leaves, then learn them."""
        hierarchy, own = self.hierarchy, self.hierarchy.leaves
        live, asked = now.live & ~self.stock.ended, now.open & ~self.stock.out
        x, was_live = np.vstack([now.features, self._second(now.slots)]), hierarchy.holds(live)
        effect, forecasts = self._simple(now.slots[0], x)
        blend = Blend(self.losses, was_live)
        anchor = blend.anchor(forecasts)
        base = (effect + anchor).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        reconciled, moved = self._reconciled(base, blend, live)
        columns = hints(blend, forecasts, anchor, moved, self.recent.hints(hierarchy, asked), own)
        rows = Rows(hierarchy, blend, asked)
        X = rows.features(columns)
        self.vaw.predict(X)
        corrections = self.vaw.theta @ columns
        made = self.coherent.floored((reconciled + corrections) * asked, self.may_be_negative)

        # The values arrive. A leaf that was forecast and is missing gets its own correction.
        settled = blend.count[own] >= max(3, self.filters.season.slots)
        lone_zeros = self.stock.add(now.slots, leaves, made * settled, blend.scale[own])
        leaves, live_next = np.where(self.stock.out, np.nan, leaves), live_next & ~self.stock.ended
        y, seen, joining = self._values(leaves, reconciled, live, was_live, live_next)
        if seen.any():
            errors = np.where(np.isnan(leaves), corrections, leaves - reconciled)
            # A node whose row of X is all zeros takes no part, so its response is 0 too.
            self.vaw.update(X, rows.responses(errors) * (np.einsum("nk,nk->n", X, X) > 0))
        self.signed = self.signed | (seen & (y < 0))
        y, scored = np.where(seen, y - self.joined, base), seen & was_live
        change = rate(VARIANCE_MEMORY, self.losses.count) * ((y - base) ** 2 - self.variance)
        self.variance += change * scored + joining**2
        self.joined += joining

        # Effects learn first, so that a promotion is not taken for an outlier.
        slot, noise, steady = now.slots[0], self.losses.anchor, forecasts[STEADY]
        x = self.effects.believed(x, steady, np.where(seen, y - anchor, np.inf), noise)
        self.effects.learn(slot, y, x, steady, seen, noise)
        learnt_effect = np.where(seen, self.effects.effect(x, steady), effect)
        raw = y - learnt_effect
        if lone_zeros.any():
            # The filters take a lone zero as if the forecast had come true.
            unsold = hierarchy.S @ (made * lone_zeros)
            raw = np.where(unsold != 0, y + unsold - effect, raw)
        expected = np.array([anchor, forecasts[LAST], forecasts[SEASON_AGO]])
        clean, shift = self.outliers.cleaned(now.slots, raw, expected, scored)
        self.effects.offset += shift

        # In a season's first cycle, an outlier cannot be told from a peak: the season keeps it.
        if self.second is not None:
            rest = np.where(self.second.age >= self.second.slots, clean, y - learnt_effect - shift)
            rest += self.effects.offset + self.effects.of_second_season(x)
            rest -= self.filters.seasonal_part(slot)
            self.second.learn(now.slots[1], rest, seen, growth=np.zeros(len(rest)))
        errors = np.subtract(clean, forecasts, out=forecasts)
        self.losses.learn(y, errors, clean - anchor, scored)
        self.recent.add((clean - anchor) * blend.unit * scored)
        season = self.filters.season
        self.filters.learn(slot, np.where(season.age > season.slots, clean, raw), seen, errors)
        return made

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

    def path(self, slots: Sequence[Slots], live: Mask) -> "DefaultPath":
        return DefaultPath(self, slots, live)


class DefaultPath(_Forecasting):
    """Forecasts further ahead. Each anchor stands in for the value, and θ and the weights stay."""

    ARRAYS = ("variance", "joined", "signed", "second", "gains", "carried")
    PARTS = ("filters", "effects", "blend", "recent", "stock", "vaw")

    def __init__(self, learner: DefaultLearner, slots: Sequence[Slots], live: Mask) -> None:
        self.hierarchy, self.coherent = learner.hierarchy, learner.coherent
        self.filters, self.effects, self.recent, self.stock, self.vaw = copy.deepcopy(
            (learner.filters, learner.effects, learner.recent, learner.stock, learner.vaw)
        )
        self.variance, self.joined = learner.variance.copy(), learner.joined.copy()
        self.signed, self.allow_negative = learner.signed, learner.allow_negative
        self.blend = Blend(learner.losses, self.hierarchy.holds(live & ~self.stock.ended))
        self.second = np.array([learner._second(each) for each in slots])
        self.gains = np.stack([LEVEL_GAINS, TREND_GAINS]) @ self.blend.weights[: len(LEVEL_GAINS)]
        # This is what earlier corrections have left in each leaf's level. Totals do not use it.
        self.carried = np.zeros(len(self.joined))

    def forecast(self, step: int, now: Moment) -> Floats:
        """The leaves in the period that is `step` after the first."""
        hierarchy, own, slot = self.hierarchy, self.hierarchy.leaves, now.slots[0]
        live, asked = now.live & ~self.stock.ended, now.open & ~self.stock.out
        effect, forecasts = self._simple(slot, np.vstack([now.features, self.second[step]]))
        anchor = self.blend.anchor(forecasts).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        base = (effect + anchor).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        reconciled, moved = self._reconciled(base, self.blend, live)
        # The recent errors speak of the next period alone.
        recent = np.zeros((FROM_ERRORS, len(own))) if step else self.recent.hints(hierarchy, asked)
        columns = hints(self.blend, forecasts, anchor, moved, recent, own)
        if step == 0:
            self.vaw.predict(Rows(hierarchy, self.blend, asked).features(columns))
        corrections = FADING**step * (self.vaw.theta @ columns) * asked
        leaves = reconciled + self.carried[own] + corrections
        self.carried[own] += self.gains[0][own] * corrections
        errors = np.subtract(anchor, forecasts, out=forecasts)
        self.filters.suppose(slot, anchor, hierarchy.holds(asked), errors)
        return self.coherent.floored(leaves * asked, self.may_be_negative)
