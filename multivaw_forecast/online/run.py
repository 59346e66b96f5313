"""One run of the forecaster, period after period. The command and the library both drive it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from multivaw_forecast import limits
from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.limits import require_at_most
from multivaw_forecast.messages import some, warn
from multivaw_forecast.online.choices import Choices
from multivaw_forecast.online.presence import Presence
from multivaw_forecast.online.reconcile import MATERIAL, Reconciler
from multivaw_forecast.online.record import Record
from multivaw_forecast.online.seen import TOLERANCE, Seen, alike, fingerprint, weights_of
from multivaw_forecast.online.settings import Settings, whole_number
from multivaw_forecast.online.stored import Stored
from multivaw_forecast.panel import Features, Floats, Panel
from multivaw_forecast.periods import Calendar, Integers
from multivaw_forecast.progress import Progress, silent

START_AFRESH = (
    "Learning cannot be undone: start afresh (a new state file, or fit) on the whole table"
)


class Run:
    def __init__(self, hierarchy: Hierarchy, calendar: Calendar, settings: Settings) -> None:
        self.hierarchy, self.calendar, self.settings = hierarchy, calendar, settings
        self.season = settings.season or calendar.usual_season()
        self.m = 1 + self.season + 2 * len(settings.features)
        require_at_most(self.m, limits.MAX_FEATURES, "features", "Use a shorter season.")
        self._require_room(hierarchy, patterns=1)

        self.choices = Choices(settings, hierarchy.S, self.m)
        self.presence = Presence(len(hierarchy.leaves), settings.ended_after)
        self.record = Record(hierarchy, self.season, settings.backtest_periods)
        self.seen = Seen()
        self.incoherent_periods, self.worst_incoherence = 0, 0.0

    @property
    def parts(self) -> dict[str, Stored]:
        names = ("choices", "presence", "record", "seen")
        return {name: getattr(self, name) for name in names}

    @property
    def periods(self) -> int:
        """How many have been learnt, which is also the number of the next."""
        return len(self.seen.values)

    def learn(self, panel: Panel, progress: Progress = silent) -> int:
        """Learn the periods that are new, and count them. A refused panel changes nothing."""
        weights = weights_of(panel.hierarchy.ids)
        self._check(panel, weights)
        if len(panel.hierarchy.ids) > len(self.hierarchy.ids):
            self._grow(panel.hierarchy)
        rows = {int(period): row for row, period in enumerate(panel.periods)}
        new = np.arange(self.periods, panel.periods[-1] + 1)
        reconcile = Reconciler(self.hierarchy)
        nothing = np.full(len(weights), np.nan)
        for done, (period, phase, x, own) in enumerate(self._features(new, panel.features), 1):
            given = panel.row(rows[period]) if period in rows else nothing.copy()
            self.seen.values.append(fingerprint(given, weights))
            self.seen.features.append(own)
            self._step(period, phase, x, given, reconcile)
            progress("learning periods", done, len(new))
        self._warn_of_leaves_left_out(panel.row(-1))
        return len(new)

    def _warn_of_leaves_left_out(self, given: Floats) -> None:
        hierarchy, live, started = self.hierarchy, self.presence.live, self.presence.started
        if not started.all():
            never = (hierarchy.ids[node] for node in hierarchy.leaves[~started])
            warn(f"no value yet for {some(never)}: left out of the forecasts and their totals")
        rest = given - self._summed(given[hierarchy.leaves], live)
        short = hierarchy.holds(~live) & (np.abs(rest) > MATERIAL * np.abs(given))
        if short.any():
            warn(
                f"the table's {some(hierarchy.ids[node] for node in np.flatnonzero(short))} still "
                "includes leaves that are not forecast, so its forecast covers only part of it. "
                "A larger --ended-after keeps leaves that have ended"
            )

    def _step(
        self, period: int, phase: int, x: Floats, given: Floats, reconcile: Reconciler
    ) -> None:
        hierarchy, live = self.hierarchy, self.presence.live
        stated = given[hierarchy.leaves]
        empty = np.isnan(stated)
        if self.settings.gaps == "zero":
            stated[empty & self.presence.started] = 0.0
            given[hierarchy.leaves] = stated
        leaves, miss = reconcile(given)
        self.incoherent_periods += miss > 0
        self.worst_incoherence = max(self.worst_incoherence, miss)

        forecast = self._summed(self.choices.step(x, leaves, live), live)
        seen, there = ~np.isnan(leaves), ~np.isnan(stated)
        self.presence.add(period, seen, seen & empty)
        if not np.isnan(given).all():
            sums = self._summed(stated, there)
            sums[hierarchy.holds((live | seen) & ~there)] = np.nan
            self.record.add(period, phase, np.where(np.isnan(given), sums, given), forecast)

    def _summed(self, leaves: Floats, included: Any) -> Floats:
        """Every node's sum of the included leaves; NaN for a node that holds none."""
        sums = self.hierarchy.S @ np.where(included, leaves, 0.0)
        return np.where(self.hierarchy.holds(included), sums, np.nan)

    def _features(
        self, periods: Integers, known: Features
    ) -> Iterator[tuple[int, int, Floats, Floats]]:
        """x_t is t, the one-hot season, and the user's features for t and t − 1.

        A change from the last value depends on the change in a feature, hence the lag.
        """
        before = self.seen.features[-1] if self.periods else known.get(0, np.zeros(0))
        for period, phase in zip(periods, self.calendar.phases(periods, self.season), strict=True):
            own = known.get(int(period), before)  # lacking only where there are no values either
            x = np.concatenate([[period + 1.0], np.arange(self.season) == phase, own, before])
            yield int(period), int(phase), x, own
            before = own

    def check_horizon(self, horizon: int, start: int, known: Features) -> None:
        whole_number("the horizon", horizon, 1)
        rows = horizon * len(self.hierarchy.ids)
        require_at_most(rows, limits.MAX_WRITTEN_ROWS, "forecasts", "Shorten the horizon.")
        require_at_most(start + horizon, limits.MAX_PERIODS, "periods", "Shorten the horizon.")
        future = np.arange(start, start + horizon)
        if getattr(self.calendar.times(future[-1:])[0], "year", 0) > 9999:
            raise ValueError("the horizon runs past the year 9999")
        advice = (
            "Features must be known in advance: give them in rows with no value, or with "
            "--features-file (X_df in Python)"
        )
        self._require_features(future, known, advice)

    def forecast(self, horizon: int, known: Features) -> tuple[Integers, Floats]:
        """The next periods, and their forecasts for every node (NaN where all leaves ended)."""
        self.check_horizon(horizon, self.periods, known)
        future = np.arange(self.periods, self.periods + horizon)
        xs = (x for _, _, x, _ in self._features(future, known))
        live = self.presence.live
        return future, np.array([self._summed(leaves, live) for leaves in self.choices.ahead(xs)])

    def _require_features(self, periods: Integers, known: Features, advice: str) -> None:
        lacking = [t for t in periods.tolist() if t not in known] if self.settings.features else []
        if lacking:
            raise ValueError(
                f"the features {some(self.settings.features)} are not all given for "
                f"{some(self.calendar.spell(lacking), 3)}. {advice}"
            )

    def _check(self, panel: Panel, weights: Floats) -> None:
        for row in np.flatnonzero(panel.periods < self.periods):
            period = int(panel.periods[row])
            same = period >= 0 and alike(
                self.seen.values[period], fingerprint(panel.row(int(row)), weights)
            )
            if same and period in panel.features:
                used = self.seen.features[period]
                same = np.allclose(panel.features[period], used, rtol=TOLERANCE, atol=0)
            if not same:
                raise ValueError(
                    f"the rows for {self.calendar.spell([period])[0]} differ from what was learnt "
                    f"(up to {self.calendar.spell([self.periods - 1])[0]}): a value or series was "
                    f"changed, added or left out. {START_AFRESH}, or give only later rows"
                )
        if not any(panel.hierarchy.ids[node] in self.hierarchy.position for node in panel.nodes):
            raise ValueError(f"none of the series was seen before. {START_AFRESH}")
        is_new = panel.periods >= self.periods
        self._require_features(panel.periods[is_new], panel.features, "Fill them in")

        is_leaf = np.isin(panel.nodes, panel.hierarchy.leaves)
        missing = np.isnan(panel.values)[is_new][:, is_leaf]
        if not self.periods and missing.all():
            raise ValueError("the table has values for totals only, and none for a leaf")
        # Leaves that were ever missing at different times need a matrix A_t each.
        group = np.full(len(panel.hierarchy.ids), -1)
        old = [panel.hierarchy.position[self.hierarchy.ids[n]] for n in self.hierarchy.leaves]
        group[old] = self.choices.learner.group[:: len(self.choices.names)]
        gaps = map(bytes, np.packbits(missing, axis=0).T)
        patterns = set(zip(group[panel.nodes[is_leaf]].tolist(), gaps, strict=True))
        unmentioned = np.unique(group[np.setdiff1d(panel.hierarchy.leaves, panel.nodes)])
        self._require_room(panel.hierarchy, len(patterns) + len(unmentioned))

    def _require_room(self, hierarchy: Hierarchy, patterns: int) -> None:
        settings, (n, d) = self.settings, hierarchy.S.shape
        numbers = 2 * patterns * (len(settings.lams) + 1) * self.m**2
        numbers += len(settings.baselines) * (len(settings.lams) + 1) * d * self.m + n * self.season
        what = f"numbers for {d:,} leaves, {self.m} features and {patterns:,} patterns of gaps"
        advice = "Use a shorter season, one --lam, or fewer series."
        require_at_most(numbers, limits.MAX_LEARNER_NUMBERS, what, advice)
        rows = (settings.backtest_periods or 0) * n
        require_at_most(rows, limits.MAX_WRITTEN_ROWS, "backtest rows", "Keep fewer periods.")

    def _grow(self, hierarchy: Hierarchy) -> None:
        """A series that is new today is one that starts late."""
        nodes = np.array([hierarchy.position[name] for name in self.hierarchy.ids])
        column = np.zeros(len(hierarchy.ids), dtype=np.intp)
        column[hierarchy.leaves] = np.arange(len(hierarchy.leaves))
        leaves = column[nodes[self.hierarchy.leaves]]
        self.choices.grow(hierarchy.S, leaves)
        self.presence.grow(len(hierarchy.leaves), leaves)
        self.record.grow(hierarchy, nodes)
        self.hierarchy = hierarchy
