"""The one-step forecasts as they were made, scored beside two naive ones."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.online.stored import Stored, widened
from multivaw_forecast.panel import Floats

METHODS = ("forecast", "last_value", "seasonal_naive")
BACKTEST_ROWS = 2_000_000  # kept by default: the whole backtest, unless the table is huge


class Record(Stored):
    ARRAYS = ("last", "seasonal", "errors", "periods", "actuals", "forecasts")

    def __init__(self, hierarchy: Hierarchy, season: int, keep: int | None) -> None:
        self.hierarchy, self.keep = hierarchy, keep
        self.last = np.full(len(hierarchy.ids), np.nan)
        self.seasonal = np.full((season, len(hierarchy.ids)), np.nan)
        self.errors: list[Floats] = []  # period × (count, then each method's squares) × level
        self.periods: list[int] = []  # these three hold only the latest periods
        self.actuals: list[Floats] = []
        self.forecasts: list[Floats] = []

    def add(self, period: int, phase: int, actual: Floats, forecast: Floats) -> None:
        seasonal = np.where(np.isnan(self.seasonal[phase]), self.last, self.seasonal[phase])
        squares = (np.stack([forecast, self.last, seasonal]) - actual) ** 2
        scored = ~np.isnan(squares).any(axis=0)  # all three are judged on the same values
        levels, count = self.hierarchy.levels[scored], len(self.hierarchy.level_names)
        sums = [np.bincount(levels, weights, count) for weights in (None, *squares[:, scored])]
        self.errors.append(np.array(sums, dtype=np.float64))
        known = ~np.isnan(actual)
        self.last[known] = self.seasonal[phase, known] = actual[known]

        self.periods.append(period)
        self.actuals.append(actual)
        self.forecasts.append(forecast)
        keep = self.keep or BACKTEST_ROWS // len(actual)
        del self.periods[:-keep], self.actuals[:-keep], self.forecasts[:-keep]

    def scores(self) -> dict[str, Any]:
        """Root mean squared errors over the second half of the periods: by level, then overall."""
        sums = np.sum(self.errors[len(self.errors) // 2 :], axis=0)
        sums = np.column_stack([sums, sums.sum(axis=1)])
        names = np.array([*self.hierarchy.level_names, "overall"], dtype=object)
        scored = sums[0] > 0
        counts, *squares = sums[:, scored]
        return {"level": names[scored], "values": counts.astype(np.int64)} | {
            f"rmse_{method}": np.sqrt(total / counts)
            for method, total in zip(METHODS, squares, strict=True)
        }

    def grow(self, hierarchy: Hierarchy, kept: NDArray[np.intp]) -> None:
        self.hierarchy, n = hierarchy, len(hierarchy.ids)
        self.last = widened(self.last, kept, n, np.nan)
        self.seasonal = widened(self.seasonal, kept, n, np.nan)
        self.actuals = [widened(row, kept, n, np.nan) for row in self.actuals]
        self.forecasts = [widened(row, kept, n, np.nan) for row in self.forecasts]
