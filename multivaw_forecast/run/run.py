"""One run of the forecaster, period after period. The command and the library both drive it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multivaw_forecast.core import limits
from multivaw_forecast.core.arrays import Floats, Integers, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.limits import require_at_most
from multivaw_forecast.core.messages import some
from multivaw_forecast.core.panel import Features, Panel
from multivaw_forecast.core.progress import Progress, silent
from multivaw_forecast.default_learner.learner import DefaultLearner
from multivaw_forecast.evaluation.evaluator import summed
from multivaw_forecast.evaluation.rolling import Path
from multivaw_forecast.online.clock import Moment, Slots, slots_of
from multivaw_forecast.online.stored import Growth
from multivaw_forecast.run.doubts.warn import warn_of_doubts
from multivaw_forecast.run.fingerprints import fingerprint, weights_of
from multivaw_forecast.run.memory import Memory
from multivaw_forecast.run.own_features import digest
from multivaw_forecast.run.refusals import check_horizon, check_panel


@dataclass(frozen=True)
class Forecast:
    """Each array is periods × nodes, with NaN where all of a node's leaves have ended.

    `bounds` holds the lower and the upper end of each interval, by its level in percent. `closed`
    marks the leaves that are forecast as 0 in some of the periods, because they are closed then.
    """

    periods: Integers
    values: Floats
    bounds: dict[float, tuple[Floats, Floats]]
    closed: Mask


class Run(Memory):
    """Call `learn` with each table as it arrives, and `forecast` at any time after the first."""

    def learn(self, panel: Panel, progress: Progress = silent, horizon: int | None = None) -> int:
        """Learn the periods that are new, and count them. A refused panel changes nothing.

        `horizon` is the one to score, besides one period; None goes on with the last.
        """
        weights = weights_of(panel.hierarchy.ids)
        check_panel(self, panel, weights)
        rows_ahead = (horizon or 0) * len(weights)
        require_at_most(rows_ahead, limits.MAX_WRITTEN_ROWS, "forecasts", "Shorten the horizon.")
        if len(panel.hierarchy.ids) > len(self.hierarchy.ids):
            self._grow(panel.hierarchy)
        rows = {int(period): row for row, period in enumerate(panel.periods)}
        new = np.arange(self.periods, panel.periods[-1] + 1)
        if horizon and len(new):
            self.evaluator.score_horizon(horizon)
        self.reconciler.contradicted[:] = False
        nothing = np.full(len(weights), np.nan)
        for done, (now, digested) in enumerate(self._moments(new, panel.features), 1):
            given = panel.row(rows[now.period]) if now.period in rows else nothing.copy()
            self.evaluator.start_rolling(now, self.path)
            self.seen.values.append(fingerprint(given, weights))
            self.seen.features.append(digested)
            if self.own_features and now.period in panel.features:
                self.own_features.add(panel.features[now.period])
            self._step(now, given)
            progress("learning periods", done, len(new))
        warn_of_doubts(self, panel)
        return len(new)

    def _step(self, now: Moment, given: Floats) -> None:
        """Forecast, learn and score one period. `given` has the table's value for each node."""
        hierarchy, presence = self.hierarchy, self.presence
        stated = given[hierarchy.leaves]
        empty = np.isnan(stated)
        if self.settings.gaps == "zero":
            stated[empty & presence.started] = 0.0
            given[hierarchy.leaves] = stated
        leaves, miss = self.reconciler.leaves_to_learn(given)
        self.incoherent_periods += miss > 0
        self.worst_incoherence = max(self.worst_incoherence, miss)

        # A leaf that was recovered from a total is `seen`, and learnt, but is not `there` to score.
        seen, there = ~np.isnan(leaves), ~np.isnan(stated)
        if self.closures:
            since = np.where(presence.started, now.period - presence.last, limits.MAX_PERIODS)
            self.closures.add(now.slots, seen, since)
        presence.add(now.period, seen, seen & empty, now.live & ~now.open)
        forecast = self.learner.step(now, leaves, presence.live)

        # A total is scored as the table gives it, or else as the sum of its leaves. If a leaf is
        # lacking, that sum says nothing, and neither does a given total that leaves the leaf out.
        lacking = (now.open | seen) & ~there
        sums = np.where(hierarchy.holds(lacking), np.nan, summed(hierarchy, stated, there))
        unknown = np.isnan(given) | self.reconciler.partial(given, lacking)
        self.evaluator.add(now, forecast, leaves, np.where(unknown, sums, given))

    def _slots(self, periods: Integers) -> list[Slots]:
        if self.settings.learn is None:
            return slots_of(self.calendar, self.seasons, periods)
        return [(phase,) for phase in self.calendar.phases(periods, self.season).tolist()]

    def _moments(self, periods: Integers, known: Features) -> Iterator[tuple[Moment, Floats]]:
        """Each period's Moment, and a digest of its features by which to notice a later change."""
        weights = weights_of(self.hierarchy.ids if known else ())
        before = self.seen.features[-1] if self.periods else None
        for period, slots in zip(periods.tolist(), self._slots(periods), strict=True):
            # A period without features has no values either, or it would have been refused.
            given = known.get(period, np.full(len(self.settings.features), np.nan))
            own = digest(given, weights) if period in known or before is None else before
            live = self.presence.live
            if self.own_features:
                x = self.own_features.by_node(given, self.hierarchy, live)
            else:
                x = np.concatenate([own, own if before is None else before])
            is_open = live & ~self.closures.at(slots) if self.closures else live
            yield Moment(period, slots, x, live, is_open), own
            before = own

    def path(self, length: int) -> Path:
        """The learner's forecasts of the next periods, to be worked out one by one."""
        slots = self._slots(np.arange(self.periods, self.periods + length))
        return self.learner.path(slots, self.presence.live)

    def forecast(self, horizon: int, known: Features, levels: tuple[float, ...] = ()) -> Forecast:
        """The next `horizon` periods, with intervals at these `levels`. Nothing is learnt."""
        check_horizon(self, horizon, self.periods, known)
        hierarchy, future = self.hierarchy, np.arange(self.periods, self.periods + horizon)
        path, values, asked = self.path(horizon), [], []
        closed = np.zeros(len(hierarchy.leaves), dtype=bool)
        for step, (now, _) in enumerate(self._moments(future, known)):
            closed |= now.live & ~now.open
            asked.append(hierarchy.holds(now.open))
            self._require_own_features(now, asked[-1])
            values.append(summed(hierarchy, path.forecast(step, now), now.live))
        forecasts, bounds = np.array(values), {}
        slots = [each[0] for each in self._slots(future)]
        for level in levels:
            widths = (
                self.evaluator.intervals.half_widths(level, slots, forecasts, path.gains) * asked
            )
            low = forecasts - widths
            if isinstance(self.learner, DefaultLearner):
                low = np.where(self.learner.may_be_negative | (forecasts < 0), low, low.clip(0))
            bounds[level] = low, forecasts + widths
        return Forecast(future, forecasts, bounds, closed)

    def _require_own_features(self, now: Moment, asked: Mask) -> None:
        for name, x in zip(self.settings.features, now.features, strict=False):
            if len(lacking := np.flatnonzero(asked & np.isnan(x))):
                raise ValueError(
                    f"the feature {name!r} differs by series, and is not given for "
                    f"{some(self.hierarchy.ids[node] for node in lacking)} at "
                    f"{self.calendar.spell([now.period])[0]}. Give each its future values"
                )

    def _grow(self, hierarchy: Hierarchy) -> None:
        """Make room for the new series of this hierarchy, as if they had been missing until now."""
        nodes = np.array([hierarchy.position[name] for name in self.hierarchy.ids])
        column = np.zeros(len(hierarchy.ids), dtype=np.intp)
        column[hierarchy.leaves] = np.arange(len(hierarchy.leaves))
        self.grow(Growth(hierarchy, nodes, column[nodes[self.hierarchy.leaves]]))
        self.hierarchy = hierarchy
