"""Holds each forecast against the value that followed, for the backtest, scores and intervals."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.evaluation.intervals import Intervals, spread
from multivaw_forecast.evaluation.record import Record
from multivaw_forecast.evaluation.rolling import Path, RollingForecast
from multivaw_forecast.evaluation.scores import Naive, Scores
from multivaw_forecast.online.clock import Moment
from multivaw_forecast.online.stored import Growth, Stored, under

# The intervals learn from forecasts up to a season ahead. A shorter season counts as this long.
SHORTEST_SEASON = 6
# Those forecasts take time, and a large table needs fewer of them. With this many leaves every
# second one is skipped, with twice as many two in three, and so on.
MANY_LEAVES = 2000


def summed(hierarchy: Hierarchy, leaves: Floats, included: Mask) -> Floats:
    """Every node's sum of the included leaves; NaN for a node that holds none."""
    sums = hierarchy.S @ np.where(included, leaves, 0.0)
    return np.where(hierarchy.holds(included), sums, np.nan)


class Evaluator(Stored):
    """Everything that is learnt about the forecasts' errors.

    Attributes:
        record: the backtest.
        naive: the two naive forecasts that the scores compare with.
        near, far: the scores one period ahead, and those up to the user's `horizon`.
        intervals: what the prediction intervals have learnt.
        calibrating: the forecast of `reach` periods whose errors the intervals are learning.
        scoring: the forecast of `horizon` periods whose errors are going into `far`.
    """

    PARTS = ("record", "naive", "near", "far", "intervals", "calibrating", "scoring")

    def __init__(self, hierarchy: Hierarchy, season: int, keep: int | None, plain: bool) -> None:
        """The backtest keeps `keep` periods. `plain` asks for the paper's learners' intervals."""
        self.hierarchy, self.record = hierarchy, Record(keep)
        self.naive = Naive(season, len(hierarchy.ids))
        self.near, self.far = Scores(), Scores()
        # With one period more than a season, each new forecast starts in another slot.
        self.reach, self.horizon = max(season, SHORTEST_SEASON) + 1, 1
        self.intervals = Intervals(hierarchy, season, self.reach, plain)
        self.calibrating: RollingForecast | None = None
        self.scoring: RollingForecast | None = None

    @property
    def recent(self) -> int:
        """How many periods are scored: the second half of those with values."""
        return (len(self.near.errors) + 1) // 2

    def score_horizon(self, horizon: int) -> None:
        """Score this horizon from now on. If it is a new one, its scores start from nothing."""
        if horizon != self.horizon:
            self.horizon, self.far, self.scoring = horizon, Scores(), None

    def rolling(self, path: Path, live: Mask) -> RollingForecast:
        return RollingForecast(path, self.naive, self.hierarchy.holds(live), self.intervals.usual)

    def start_rolling(self, now: Moment, path: Callable[[int], Path]) -> None:
        """Renew `calibrating` and `scoring` if they have run out. `path(h)` forecasts h periods.

        Call this before the period is learnt.
        """
        if now.period % self.reach == 0:
            due = now.period // self.reach % (1 + now.live.sum() // MANY_LEAVES) == 0
            self.calibrating = self.rolling(path(self.reach), now.live) if due else None
        if self.horizon > 1 and now.period % self.horizon == 0:
            self.scoring = self.rolling(path(self.horizon), now.live)

    def add(self, now: Moment, forecast: Floats, leaves: Floats, actual: Floats) -> None:
        """Score one period, once it has been learnt.

        `forecast` has each leaf's forecast, and `leaves` the value that it has learnt. `actual` has
        the value of every node as the table gave it, with NaN where there is none to score.
        """
        hierarchy, has_values = self.hierarchy, not np.isnan(actual).all()
        if has_values:
            self.record.add(now.period, actual, summed(hierarchy, forecast * now.open, now.live))
            made = self._beside_naive(self.naive, now, forecast, now.open)
            self.near.add(hierarchy, made - actual, 1, len(self.near.errors) // 2 + 1)
            self.intervals.add(now.slots[0], actual, made[0])
        self.naive.add(now.slots[0], hierarchy, leaves)
        if rolling := self.calibrating:
            step = now.period % self.reach
            made = summed(hierarchy, *rolling.forecast(step, now, hierarchy.leaves))
            if step:  # The intervals have had the errors one period ahead already.
                scale = rolling.usual.at(now.slots[0], made) * spread(step + 1, rolling.path.gains)
                self.intervals.calibrate(step + 1, actual, made, scale)
        if rolling := self.scoring:
            step = now.period % self.horizon
            made = self._beside_naive(
                rolling.naive, now, *rolling.forecast(step, now, hierarchy.leaves)
            )
            if has_values:
                self.far.add(hierarchy, made - actual, step + 1, self.recent)

    def _beside_naive(self, naive: Naive, now: Moment, forecast: Floats, asked: Mask) -> Floats:
        """Three rows: the forecast and the two naive ones, each summed over the `asked` leaves."""
        methods = (forecast, *naive.forecasts(now.slots[0], self.hierarchy))
        sums = self.hierarchy.S @ np.where(asked, methods, 0.0).T
        return np.where(self.hierarchy.holds(asked), sums.T, np.nan)

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self.hierarchy = growth.hierarchy

    def replay(self, arrays: Mapping[str, NDArray[Any]], slots: NDArray[np.int64]) -> None:
        """Score again the backtest of a format 1 state, which kept no errors for intervals."""
        old, leaves = under("record", arrays), self.hierarchy.leaves
        self.near.errors = list(old["errors"][: -len(old["periods"])])
        for period, actual, made in zip(*(old[name] for name in Record.ARRAYS), strict=True):
            live = ~np.isnan(made[leaves])
            now = Moment(int(period), (int(slots[period]),), np.zeros(0), live, live)
            self.add(now, made[leaves], actual[leaves], actual)
        self.naive.restore(old)
