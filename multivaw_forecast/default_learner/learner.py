"""The default learner. In each period, for every node, totals included:

1. the effects of what is known in advance are set aside (`effects`);
2. thirty simple forecasts are made of the rest (`filters`, `outliers`, `plateaus`);
3. their mean, weighted by the node's past errors, is the anchor (`blend`);
4. the forecasts are made to add up (`coherent`);
5. MultiVAW corrects them, with a row for each node and one θ for all (`correction`, `vaw`).

The corrections do not stand in for values in the other steps. The one exception is a sudden zero,
which is recognised by the final forecast, and replaced by it (`stockouts`).
"""

import copy
from collections.abc import Sequence
from typing import NamedTuple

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
from multivaw_forecast.default_learner.plateaus import (
    NEW,
    Plateaus,
    back_from_plateaus,
    find_plateaus,
)
from multivaw_forecast.default_learner.season import Season
from multivaw_forecast.default_learner.stockouts import StockOuts
from multivaw_forecast.default_learner.vaw import SharedVAW
from multivaw_forecast.online.clock import YEAR, Moment, Slots
from multivaw_forecast.online.running_means import rate
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.online.stored import Growth, PerNode

# This is the memory of each node's error variance, by which step 4 weighs it.
VARIANCE_MEMORY = 0.98
# An index of the second season takes in this share of each new deviation.
SECOND_SEASON_RATE = 0.1


class _Stages(NamedTuple):
    """One period's forecast at each of its steps, kept until the values arrive."""

    # These have an entry for each node. `base` is `effect` + `anchor`, before reconciliation.
    live_nodes: Mask
    x: Floats
    effect: Floats
    simple: Floats
    blend: Blend
    anchor: Floats
    base: Floats
    rows: Rows
    # These have an entry for each leaf. `final` is `reconciled` + `corrections`, floored at 0.
    live: Mask
    reconciled: Floats
    corrections: Floats
    final: Floats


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
    # This marks the nodes that have ever had a negative value.
    signed: Mask
    allow_negative: bool

    @property
    def may_be_negative(self) -> Mask:
        return self.signed | self.allow_negative

    def _simple(self, slot: int, x: Floats) -> tuple[Floats, Floats]:
        """The effect of the features `x`, and a row for each simple forecast of the rest.

        If the user gave features, a plain regression on them is one more simple forecast.
        """
        has_features = self.effects.own > 0
        forecasts = np.empty((SMOOTHERS + RULES + has_features, len(self.joined)))
        self.filters.forecasts(slot, forecasts)
        effect = self.effects.effect(x, forecasts[STEADY])
        if has_features:
            forecasts[-1] = self.effects.fitted(x) - effect
        return effect, forecasts

    def _reconciled(self, base: Floats, blend: Blend, live: Mask) -> tuple[Floats, Floats]:
        """The leaves' forecasts once all are made to add up, and how far that has moved each."""
        leaves = self.coherent.reconciled(base + self.joined, self.variance * ~blend.exact, live)
        return leaves, leaves - base[self.hierarchy.leaves]

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self.hierarchy, self.coherent = growth.hierarchy, Coherent(growth.hierarchy)


class DefaultLearner(_Forecasting):
    """Call `step` once in each period, and `path` for forecasts further ahead."""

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
        """Forecast the leaves, then learn their values, and return the forecasts.

        `leaves` has NaN for a missing value. `live_next` marks those that are live next period.
        """
        made = self._forecast(now)
        # A zero can only be called sudden once the leaf's forecasts have had a season to settle.
        own, season = self.hierarchy.leaves, self.filters.season.slots
        settled = made.blend.count[own] >= max(3, season)
        lone_zeros = self.stock.add(now.slots, leaves, made.final * settled, made.blend.scale[own])
        leaves = np.where(self.stock.out, np.nan, leaves)
        y, seen, jump = self._values(leaves, made, live_next & ~self.stock.ended)
        if seen.any():
            self._learn_correction(leaves, made)

        self.signed = self.signed | (seen & (y < 0))
        y, scored = np.where(seen, y - self.joined, made.base), seen & made.live_nodes
        change = rate(VARIANCE_MEMORY, self.losses.count) * ((y - made.base) ** 2 - self.variance)
        self.variance += change * scored + jump**2
        self.joined += jump
        self._learn_nodes(now.slots, y, seen, made, lone_zeros)
        return made.final

    def _forecast(self, now: Moment) -> _Stages:
        """The five steps at the top of this file."""
        hierarchy, own = self.hierarchy, self.hierarchy.leaves
        live, asked = now.live & ~self.stock.ended, now.open & ~self.stock.out
        x, live_nodes = np.vstack([now.features, self._second(now.slots)]), hierarchy.holds(live)
        effect, simple = self._simple(now.slots[0], x)
        blend = Blend(self.losses, live_nodes)
        anchor = blend.anchor(simple)
        base = (effect + anchor).clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        reconciled, moved = self._reconciled(base, blend, live)

        columns = hints(blend, simple, anchor, moved, self.recent.hints(hierarchy, asked), own)
        rows = Rows(hierarchy, blend, asked, columns)
        self.vaw.predict(rows.X)
        corrections = self.vaw.theta @ columns
        final = self.coherent.floored((reconciled + corrections) * asked, self.may_be_negative)
        by_node = live_nodes, x, effect, simple, blend, anchor, base, rows
        return _Stages(*by_node, live, reconciled, corrections, final)

    def _values(
        self, leaves: Floats, made: _Stages, live_next: Mask
    ) -> tuple[Floats, Mask, Floats]:
        """Each node's value, whether it was seen, and its jump as leaves start or end.

        A total's value is the sum of the leaves that were forecast, so that it can be set against
        its forecast. A leaf that is missing counts with its forecast.
        """
        S, holds, seen = self.hierarchy.S, self.hierarchy.holds, ~np.isnan(leaves)
        filled = np.where(seen, leaves, made.reconciled)
        before = S @ (filled * made.live)
        if (made.live == live_next).all():
            return before, holds(seen), np.zeros(len(before))
        jump = S @ (filled * (live_next.astype(np.float64) - made.live))
        # A node that starts now has no past to jump from, so the jump is simply its first value.
        was_live, will_live = made.live_nodes, holds(live_next)
        there = np.where(was_live, holds(seen & made.live), will_live)
        return np.where(was_live, before, jump), there, jump * (was_live & will_live)

    def _learn_correction(self, leaves: Floats, made: _Stages) -> None:
        """End MultiVAW's round. A leaf that is missing has its own correction as its response."""
        errors = np.where(np.isnan(leaves), made.corrections, leaves - made.reconciled)
        self.vaw.update(made.rows.X, made.rows.responses(errors))

    def _learn_nodes(
        self, slots: Slots, y: Floats, seen: Mask, made: _Stages, lone_zeros: Mask
    ) -> None:
        """Teach steps 1 to 3 the value `y` of each node. This overwrites `made.simple`."""
        slot, simple, anchor, scored = slots[0], made.simple, made.anchor, seen & made.live_nodes
        # The effects learn first, so that a promotion is not taken for an outlier.
        noise, steady = self.losses.anchor, simple[STEADY]
        x = self.effects.believed(made.x, steady, np.where(seen, y - anchor, np.inf), noise)
        self.effects.learn(slot, y, x, steady, seen, noise)
        rest = with_zeros = y - np.where(seen, self.effects.effect(x, steady), made.effect)
        if lone_zeros.any():
            # A lone zero may start a stock-out, so it is learnt as if its forecast had come true.
            unsold = self.hierarchy.S @ (made.final * lone_zeros)
            rest = np.where(unsold != 0, y + unsold - made.effect, rest)
        expected = np.array([anchor, simple[LAST], simple[SEASON_AGO]])
        clean, shift = self.outliers.cleaned(slots, rest, expected, scored)
        self.effects.offset += shift

        # In a season's first cycle an outlier cannot be told from a peak that will come again. So
        # each season learns the values as they are during that cycle, and the clean ones after it.
        if second := self.second:
            values = np.where(second.age >= second.slots, clean, with_zeros - shift)
            values += self.effects.offset + self.effects.of_second_season(x)
            values -= self.filters.seasonal_part(slot)
            second.learn(slots[1], values, seen, growth=np.zeros(len(values)))
        errors = np.subtract(clean, simple, out=simple)
        self.losses.learn(y, errors, clean - anchor, scored)
        self.recent.add((clean - anchor) * made.blend.unit * scored)
        season = self.filters.season
        learnt = np.where(season.age > season.slots, clean, rest)
        size = np.where(scored, np.abs(y + self.joined), np.inf)
        self._learn_filters(slot, learnt, seen, errors, size)

    def _learn_filters(
        self, slot: int, y: Floats, seen: Mask, errors: Floats, size: Floats
    ) -> None:
        """Take the simple forecasts on to the next period, or start them again on a plateau."""
        # In hourly data a weekend would pass for a plateau, so there only a launch can have one.
        if self.second and self.second.slots != YEAR:
            size = np.where(self.filters.count <= NEW, size, np.inf)
        plateaus = find_plateaus(self.filters, self.losses, slot, y, size, errors)
        if len(back := back_from_plateaus(self.filters.season, self.losses, slot, y)):
            # The season may count again, so all forecasts get the same weight.
            self.losses.each[:, back] = self.losses.each[:, back].min(axis=0)
        self.filters.learn(slot, y, seen, errors)
        if plateaus:
            self._start_again(plateaus)

    def _start_again(self, plateaus: Plateaus) -> None:
        """Drop the trends of the nodes that have reached a plateau, and their old errors."""
        nodes, kind, levels, spread, move = plateaus
        self.filters.start_again(nodes, levels)
        self.losses.start_again(nodes, kind, spread, move)
        # Their totals still have those trends, so step 4 must trust them less.
        moves = np.zeros(len(self.variance))
        moves[nodes] = move**2
        self.variance += self.hierarchy.members @ moves[self.hierarchy.leaves]
        self.variance[nodes] = spread**2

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
        # These are the shares of an error that the anchor takes into its level and its trend.
        self.gains = np.stack([LEVEL_GAINS, TREND_GAINS]) @ self.blend.weights[: len(LEVEL_GAINS)]
        # This is what earlier corrections have left in each leaf's level. Totals do not use it.
        self.carried = np.zeros(len(self.joined))

    def forecast(self, step: int, now: Moment) -> Floats:
        """The leaves' forecasts `step` periods after the next. Call it for 0, 1, … in turn."""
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
            self.vaw.predict(Rows(hierarchy, self.blend, asked, columns).X)
        corrections = FADING**step * (self.vaw.theta @ columns) * asked
        leaves = reconciled + self.carried[own] + corrections
        self.carried[own] += self.gains[0][own] * corrections
        errors = np.subtract(anchor, forecasts, out=forecasts)
        self.filters.suppose(slot, anchor, hierarchy.holds(asked), errors)
        return self.coherent.floored(leaves * asked, self.may_be_negative)
