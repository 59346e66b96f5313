"""The backtest: the forecasts as they were made one period ahead, and the values that followed."""

from typing import NamedTuple

import numpy as np

from multivaw_forecast.core.arrays import Floats, Integers
from multivaw_forecast.core.hierarchy import Nodes
from multivaw_forecast.online.stored import Growth, Stored, widened

# By default the backtest keeps the latest periods that fit into this many rows.
BACKTEST_ROWS = 2_000_000
# The checks on what was learnt look at so many periods. If they fit into those rows, they are kept
# even where the user asks for a shorter backtest.
CHECKED_PERIODS = 36


class Latest(NamedTuple):
    """Some periods, and their values and forecasts as periods × leaves, with NaN for none."""

    periods: list[int]
    values: Floats
    forecasts: Floats


class Record(Stored):
    """Each list has an entry for each of the latest periods that had any value."""

    ARRAYS = ("periods", "actuals", "forecasts")

    def __init__(self, keep: int | None) -> None:
        self.keep = keep
        self.periods: list[int] = []
        self.actuals: list[Floats] = []
        self.forecasts: list[Floats] = []

    def add(self, period: int, actual: Floats, forecast: Floats) -> None:
        self.periods.append(period)
        self.actuals.append(actual)
        self.forecasts.append(forecast)
        fitting = BACKTEST_ROWS // len(actual)
        keep = max(self.keep or fitting, min(CHECKED_PERIODS, fitting))
        del self.periods[:-keep], self.actuals[:-keep], self.forecasts[:-keep]

    @property
    def shown(self) -> int:
        """The number of periods in the user's backtest."""
        return min(len(self.periods), self.keep or len(self.periods))

    def backtest(self) -> tuple[Integers, Floats, Floats]:
        """Those periods, and their values and forecasts as periods × nodes."""
        rows = slice(-self.shown, None)
        periods = np.array(self.periods[rows])
        return periods, np.array(self.actuals[rows]), np.array(self.forecasts[rows])

    def latest(self, leaves: Nodes) -> Latest:
        rows = slice(-CHECKED_PERIODS, None)
        values, forecasts = (np.array(x[rows])[:, leaves] for x in (self.actuals, self.forecasts))
        return Latest(self.periods[rows], values, forecasts)

    def values_in(self, period: int) -> Floats | None:
        """Each node's value in that period, or None if the period is not kept."""
        return self.actuals[self.periods.index(period)] if period in self.periods else None

    def grow(self, growth: Growth) -> None:
        n = len(growth.hierarchy.ids)
        self.actuals = [widened(row, growth.nodes, n, np.nan) for row in self.actuals]
        self.forecasts = [widened(row, growth.nodes, n, np.nan) for row in self.forecasts]
