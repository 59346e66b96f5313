"""The largest series, with the latest one-step forecasts and the forecasts to come."""

import warnings
from typing import Any, BinaryIO

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from multivaw_forecast.core.arrays import Integers
from multivaw_forecast.run.run import Forecast, Run

PANELS = 4
# These are from Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION = "#0072B2", "#D55E00"


def leading_nodes(run: Run, forecast: Forecast) -> Integers:
    """The nodes that are forecast, from the top level down, and the largest of each level first."""
    nodes = np.lexsort((-np.abs(forecast.values).max(axis=0), run.hierarchy.levels))
    return np.asarray(nodes[~np.isnan(forecast.values[0, nodes])])


def plot(file: BinaryIO, run: Run, forecast: Forecast) -> None:
    record, hierarchy = run.evaluator.record, run.hierarchy
    future, forecasts = forecast.periods, forecast.values
    start = max(record.periods[0], run.periods - max(60, 3 * run.season, 2 * len(future)))
    past = np.arange(start, run.periods)
    nodes = leading_nodes(run, forecast)[:PANELS]
    actuals, one_step = np.full((2, len(past), len(nodes)), np.nan)
    for period, actual, made in zip(record.periods, record.actuals, record.forecasts, strict=True):
        if period >= start:
            actuals[period - start], one_step[period - start] = actual[nodes], made[nodes]

    def shown(periods: Integers) -> Any:
        times = run.calendar.times(periods)
        return times if run.calendar.zone is None else times.tz_localize(None)

    figure = Figure(figsize=(9, 1 + 2 * len(nodes)), layout="constrained")
    panels = figure.subplots(len(nodes), sharex=True, squeeze=False)[:, 0]
    for j, (axes, node) in enumerate(zip(panels, nodes, strict=True)):
        axes.plot(shown(past), actuals[:, j], "k.-", linewidth=1, markersize=3, label="actual")
        axes.plot(shown(past), one_step[:, j], "--", color=BLUE, label="forecast one period before")
        axes.plot(shown(future), forecasts[:, node], ".-", color=VERMILION, label="forecast")
        for rank, (level, (low, high)) in enumerate(forecast.bounds.items()):
            look = {"color": VERMILION, "alpha": 0.3 / (1 + rank), "label": f"{level:g}%"}
            # A band needs two periods; a single one gets a bar.
            draw, width = (axes.fill_between, 0) if len(future) > 1 else (axes.vlines, 6)
            draw(shown(future), low[:, node], high[:, node], lw=width, **look)
        axes.set_title(hierarchy.ids[node][-90:], loc="left", fontsize=10, parse_math=False)
        axes.grid(alpha=0.3)
    if run.calendar.unit != "integer":
        axis = panels[-1].xaxis
        axis.set_major_formatter(dates.ConciseDateFormatter(axis.get_major_locator()))  # type: ignore[no-untyped-call]
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    with warnings.catch_warnings():
        # A label may be in a script that the font lacks, which is no reason to warn.
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(file, format="png", dpi=100)
