"""A run's results as named columns, for the command's files and the library's frames alike."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from multivaw_forecast.core.arrays import Floats, Integers
from multivaw_forecast.paper_learners.choices import Choices
from multivaw_forecast.paper_learners.regret import regrets
from multivaw_forecast.run.run import Forecast, Run

Columns = dict[str, Any]
# This turns the numbers of periods into what the results show: text, or dates.
Times = Callable[[Integers], Any]


def _long(run: Run, periods: Integers, times: Times, **values: Floats) -> Columns:
    """A long table with a row for each series and period that has a forecast."""
    node, row = np.nonzero(~np.isnan(values["forecast"].T))
    keys = {"unique_id": np.array(run.hierarchy.ids, dtype=object)[node], "ds": times(periods)[row]}
    return keys | {name: matrix[row, node] for name, matrix in values.items()}


def forecast_columns(run: Run, forecast: Forecast, times: Times) -> Columns:
    """The bounds are in the order of Nixtla's libraries, from the lowest to the highest."""
    bounds = forecast.bounds
    lows = {f"forecast-lo-{level:g}": bounds[level][0] for level in reversed(bounds)}
    highs = {f"forecast-hi-{level:g}": bounds[level][1] for level in bounds}
    return _long(run, forecast.periods, times, forecast=forecast.values, **lows, **highs)


def backtest_columns(run: Run, times: Times) -> Columns:
    record = run.evaluator.record
    periods, actuals, forecasts = record.backtest()
    return _long(run, periods, times, y=actuals, forecast=forecasts)


def score_columns(run: Run) -> Columns:
    """The scores with a row for each level, and a last one for all nodes."""
    hierarchy, evaluator = run.hierarchy, run.evaluator
    near, far = (
        scores.by_level(hierarchy, evaluator.recent) for scores in (evaluator.near, evaluator.far)
    )
    return _scores(run, {"level": [*hierarchy.level_names, "overall"]}, near, far)


def series_score_columns(run: Run) -> Columns:
    hierarchy, evaluator = run.hierarchy, run.evaluator
    names = {"unique_id": hierarchy.ids, "level": np.array(hierarchy.level_names)[hierarchy.levels]}
    return _scores(run, names, evaluator.near.by_node(hierarchy), evaluator.far.by_node(hierarchy))


def _scores(run: Run, names: Columns, near: Columns, far: Columns) -> Columns:
    """Join the scores one period ahead and further ahead, for the rows that have any."""
    columns = {name: np.array(labels, dtype=object) for name, labels in names.items()} | near
    if run.evaluator.horizon > 1:
        # A short history may not have reached as far as the horizon that was asked for.
        columns["horizon"] = np.full(len(near["values"]), run.evaluator.far.farthest)
        columns |= {f"{name}_ahead": values for name, values in far.items()}
    return {name: values[near["values"] > 0] for name, values in columns.items()}


def regret_columns(run: Run) -> Columns:
    """A row for each of the paper's learners, or for each game of the default learner's step."""
    if isinstance(run.learner, Choices):
        rows = regrets(run.learner)
    else:
        vaw = run.learner.vaw
        games = [(vaw.lam, *vaw.regret()), *map(tuple, vaw.finished)]
        rows = [
            ("shared", lam, k == 0, "scaled rows", loss, best, loss - best, bound)
            for k, (lam, loss, best, bound) in enumerate(games)
        ]
    names = ("learn", "lam", "in_use", "over", "loss", "best_linear_loss", "regret", "bound")
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def series_columns(run: Run) -> list[tuple[str, Any]]:
    """What each id stands for and, for a leaf, when it had values.

    This is no dictionary, because a column of the user's labels may be called "level" too.
    """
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
