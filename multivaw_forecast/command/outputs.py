"""The files in the output folder."""

import csv
import io
import itertools
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from multivaw_forecast.command.plot import plot
from multivaw_forecast.core.arrays import Integers
from multivaw_forecast.core.atomic import Drafts
from multivaw_forecast.core.progress import Progress
from multivaw_forecast.run.results import (
    backtest_columns,
    forecast_columns,
    regret_columns,
    score_columns,
    series_columns,
    series_score_columns,
)
from multivaw_forecast.run.run import Forecast, Run

FILES = (
    "forecast.csv",
    "backtest.csv",
    "scores.csv",
    "series_scores.csv",
    "regret.csv",
    "series.csv",
    "forecast.png",
)
ROWS_AT_A_TIME = 100_000
# A spreadsheet takes a cell that starts like this for a formula. A label that already has an
# apostrophe before it gets one more, so that =x and '=x stay two different labels.
FORMULA = re.compile(r"'*[-=+@\t\r＝＋－＠]")


def as_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a label as a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def _cells(name: str, values: Any) -> list[Any]:
    if not isinstance(values, np.ndarray):
        return list(map(as_text, values))
    if values.dtype.kind == "f":
        return list(np.where(np.isnan(values), "", values.astype(object)))
    return list(values.tolist() if name == "ds" else map(as_text, values.tolist()))


def _write(
    drafts: Drafts, path: Path, columns: Iterable[tuple[str, Any]], progress: Progress, bom: bool
) -> None:
    names, values = zip(*columns, strict=True)
    count = len(values[0])
    with drafts.open(path) as file:
        for start in itertools.chain([0], range(ROWS_AT_A_TIME, count, ROWS_AT_A_TIME)):
            lines = io.StringIO()
            writer = csv.writer(lines)
            if not start:
                writer.writerow(map(as_text, names))
            parts = (column[start : start + ROWS_AT_A_TIME] for column in values)
            writer.writerows(zip(*map(_cells, names, parts), strict=True))
            file.write(lines.getvalue().encode("utf-8-sig" if bom and not start else "utf-8"))
            progress(f"writing {path}", start, count or 1)


def write_outputs(
    folder: Path, run: Run, forecast: Forecast, progress: Progress, *, bom: bool = False
) -> None:
    """`bom` starts each CSV file with a byte-order mark, by which Excel knows it for UTF-8."""

    def spelt(periods: Integers) -> Any:
        return np.array(run.calendar.spell(periods), dtype=object)

    tables = (
        forecast_columns(run, forecast, spelt).items(),
        backtest_columns(run, spelt).items(),
        score_columns(run).items(),
        series_score_columns(run).items(),
        regret_columns(run).items(),
        series_columns(run),
    )
    folder.mkdir(parents=True, exist_ok=True)
    with Drafts() as drafts:
        for name, columns in zip(FILES[:-1], tables, strict=True):
            _write(drafts, folder / name, columns, progress, bom)
        with drafts.open(folder / FILES[-1]) as file:
            plot(file, run, forecast)
