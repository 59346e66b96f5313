"""What is kept to judge the forecasts by: the backtest, the scores, and the intervals' errors."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.online.clock import Moment
from multivaw_forecast.online.intervals import Intervals, spread
from multivaw_forecast.online.record import Record
from multivaw_forecast.online.scores import Naive, Scores
from multivaw_forecast.online.stored import Growth, Mask, Stored, under
from multivaw_forecast.online.trial import Path, Trial
from multivaw_forecast.panel import Floats

SHORTEST_TRIAL = 6
PLENTY = 2000  # leaves: for each so many, one trial is skipped between two that calibrate


def summed(hierarchy: Hierarchy, leaves: Floats, included: Mask) -> Floats:
    """Every node's sum of the included leaves; NaN for a node that holds none."""
    sums = hierarchy.S @ np.where(included, leaves, 0.0)
    return np.where(hierarchy.holds(included), sums, np.nan)


class Judge(Stored):
    """Two trials run beside the learner: one for the intervals, one for the horizon asked for."""

    PARTS = ("record", "naive", "near", "far", "intervals", "calibrating", "scoring")

    def __init__(self, hierarchy: Hierarchy, season: int, keep: int | None, plain: bool) -> None:
        """`keep` periods are recorded. `plain` asks for the intervals of the paper's learners."""
        self.hierarchy, self.record = hierarchy, Record(keep)
        self.naive = Naive(season, len(hierarchy.ids))
        self.near, self.far = Scores(), Scores()
        # One more than the season, so that the origins pass through all its slots.
        self.reach, self.horizon = max(season, SHORTEST_TRIAL) + 1, 1
        self.intervals = Intervals(hierarchy, season, self.reach, plain)
        self.calibrating: Trial | None = None
        self.scoring: Trial | None = None

    @property
    def recent(self) -> int:
        """How many periods are scored: the second half of those with values."""
        return (len(self.near.errors) + 1) // 2

    def score_horizon(self, horizon: int) -> None:
        """The past cannot be forecast again, so another horizon's scores start from nothing."""
        if horizon != self.horizon:
            self.horizon, self.far, self.scoring = horizon, Scores(), None

    def trial(self, path: Path, live: Mask) -> Trial:
        return Trial(path, self.naive, self.hierarchy.holds(live), self.intervals.usual)

    def start_trials(self, now: Moment, path: Callable[[int], Path]) -> None:
        """Before the period is learnt. `path` starts the forecasts of so many periods."""
        if now.period % self.reach == 0:
            due = now.period // self.reach % (1 + now.live.sum() // PLENTY) == 0
            self.calibrating = self.trial(path(self.reach), now.live) if due else None
        if self.horizon > 1 and now.period % self.horizon == 0:
            self.scoring = self.trial(path(self.horizon), now.live)

    def add(self, now: Moment, forecast: Floats, leaves: Floats, actual: Floats) -> None:
        """`forecast` and `leaves` are the leaves', and `actual` is every node's."""
        hierarchy, has_values = self.hierarchy, not np.isnan(actual).all()
        if has_values:
            self.record.add(now.period, actual, summed(hierarchy, forecast * now.open, now.live))
            made = self._beside_naive(self.naive, now, forecast, now.open)
            self.near.add(hierarchy, made - actual, 1, len(self.near.errors) // 2 + 1)
            self.intervals.add(now.slots[0], actual, made[0])
        self.naive.add(now.slots[0], hierarchy, leaves)
        if trial := self.calibrating:
            step = now.period % self.reach
            made = summed(hierarchy, *trial.forecast(step, now, hierarchy.leaves))
            if step:
                scale = trial.usual.at(now.slots[0], made) * spread(step + 1, trial.path.gains)
                self.intervals.calibrate(step + 1, actual, made, scale)
        if trial := self.scoring:
            step = now.period % self.horizon
            made = self._beside_naive(
                trial.naive, now, *trial.forecast(step, now, hierarchy.leaves)
            )
            if has_values:
                self.far.add(hierarchy, made - actual, step + 1, self.recent)

    def _beside_naive(self, naive: Naive, now: Moment, forecast: Floats, asked: Mask) -> Floats:
        methods = (forecast, *naive.forecasts(now.slots[0], self.hierarchy))
        sums = self.hierarchy.S @ np.where(asked, methods, 0.0).T
        return np.where(self.hierarchy.holds(asked), sums.T, np.nan)

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self.hierarchy = growth.hierarchy

    def replay(self, arrays: Mapping[str, NDArray[Any]], slots: NDArray[np.int64]) -> None:
        """From the record of a format 1 state: its backtest is scored again, as it is now."""
        old, leaves = under("record", arrays), self.hierarchy.leaves
        self.near.errors = list(old["errors"][: -len(old["periods"])])
        for period, actual, made in zip(*(old[name] for name in Record.ARRAYS), strict=True):
            live = ~np.isnan(made[leaves])
            now = Moment(int(period), (int(slots[period]),), np.zeros(0), live, live)
            self.add(now, made[leaves], actual[leaves], actual)
        self.naive.restore(old)
