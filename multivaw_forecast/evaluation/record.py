"""The one-step forecasts as they were made, and the values that followed."""

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.online.stored import Growth, Stored, widened

# By default the backtest keeps the latest periods that fit into this many rows.
BACKTEST_ROWS = 2_000_000


class Record(Stored):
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
        keep = self.keep or BACKTEST_ROWS // len(actual)
        del self.periods[:-keep], self.actuals[:-keep], self.forecasts[:-keep]

    def grow(self, growth: Growth) -> None:
        n = len(growth.hierarchy.ids)
        self.actuals = [widened(row, growth.nodes, n, np.nan) for row in self.actuals]
        self.forecasts = [widened(row, growth.nodes, n, np.nan) for row in self.forecasts]
