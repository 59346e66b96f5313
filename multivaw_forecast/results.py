"""A run's results as named columns, for the command's files and the library's frames alike."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from multivaw_forecast.online.run import Run
from multivaw_forecast.panel import Features, Floats
from multivaw_forecast.periods import Integers

Columns = dict[str, Any]
Times = Callable[[Integers], Any]  # how to show periods: as text, or as dates


def _long(run: Run, periods: Integers, times: Times, **values: Floats) -> Columns:
    """Series after series, leaving out the periods in which one has no forecast."""
    node, row = np.nonzero(~np.isnan(values["forecast"].T))
    keys = {"unique_id": np.array(run.hierarchy.ids, dtype=object)[node], "ds": times(periods)[row]}
    return keys | {name: matrix[row, node] for name, matrix in values.items()}


def forecast_columns(run: Run, horizon: int, features: Features, times: Times) -> Columns:
    periods, forecasts = run.forecast(horizon, features)
    return _long(run, periods, times, forecast=forecasts)


def backtest_columns(run: Run, times: Times) -> Columns:
    record = run.record
    actuals, forecasts = np.array(record.actuals), np.array(record.forecasts)
    return _long(run, np.array(record.periods), times, y=actuals, forecast=forecasts)


def series_columns(run: Run) -> list[tuple[str, Any]]:
    """What each id stands for and, for a leaf, when it had values. Names may repeat."""
    hierarchy, presence = run.hierarchy, run.presence

    def for_leaves(values: Any) -> Any:
        column = np.full(len(hierarchy.ids), "", dtype=object)
        column[hierarchy.leaves] = np.where(presence.started, np.array(values, dtype=object), "")
        return column

    return [
        ("unique_id", hierarchy.ids),
        ("level", [hierarchy.level_names[level] for level in hierarchy.levels]),
        *zip(itertools.chain(*hierarchy.chains), zip(*hierarchy.keys, strict=True), strict=True),
        ("is_forecast", hierarchy.holds(presence.live)),
        ("first_value", for_leaves(run.calendar.spell(presence.first))),
        ("last_value", for_leaves(run.calendar.spell(presence.last))),
        ("gaps_skipped", for_leaves(presence.holes)),
        ("gaps_filled", for_leaves(presence.filled)),
    ]
