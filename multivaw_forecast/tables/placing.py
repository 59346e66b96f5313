"""The period of each row, and what becomes of rows that share one."""

import re

import numpy as np
import pandas as pd

from multivaw_forecast.messages import warn
from multivaw_forecast.panel import Floats
from multivaw_forecast.periods import Calendar, Integers
from multivaw_forecast.tables import calendars
from multivaw_forecast.tables.dates import read_times
from multivaw_forecast.tables.table import Column, Indices, Table, first_repeat, text

Placed = tuple[Calendar, Integers, Indices]  # the distinct periods in order; each row's position


class DuplicateError(ValueError):
    """Two rows are about the same time and series."""


def arranged(
    table: Table, blamed: Column, numbers: Floats, places: Indices, size: int, sum_rows: bool
) -> Floats:
    """Each row of `numbers` at its place among `size` rows, and NaN in the others."""
    if repeat := first_repeat(places):
        if not sum_rows:
            codes, cells = blamed.distinct()
            cell = cells[codes[repeat[1]]]
            problem = (
                f"a duplicate of row {table.rows[repeat[0]]}: the same series and time "
                f"({text(cell)}). Give --sum-rows to add such rows up, as for transactions. Or "
                "keep one, or add the column that tells them apart to the levels"
            )
            if re.search(r"[ T](0?[1-3]|23):\d\d(:00)?$", text(cell)):
                problem += (
                    ". If the clocks went back then (daylight saving), the hour came twice: write "
                    "the times with their offsets, as in 02:00+02:00 and 02:00+01:00"
                )
            raise DuplicateError(*table.error(repeat[1], blamed, problem).args)
        sums = pd.DataFrame(numbers).groupby(places).sum(min_count=1)
        places, numbers = sums.index.to_numpy(), sums.to_numpy()
    result = np.full((size, numbers.shape[1]), np.nan)
    result[places] = numbers
    return result


def placed(
    table: Table,
    time: Column,
    calendar: Calendar | None,
    date_format: str | None,
    frequency: calendars.Frequency | None,
    sum_rows: bool,
) -> Placed:
    """`calendar` is that of earlier tables. If there were none, it is inferred."""
    asked = None if frequency is None else calendars.parse_frequency(frequency)
    grid, zoned = calendar or asked, None if calendar is None else calendar.zone is not None
    may_round = sum_rows and grid is not None
    if may_round and zoned is None and grid and not grid.is_absolute:
        zoned = False  # a transaction belongs to its local day
    when, times, offsets = read_times(table, time, date_format, grid=grid, zoned=zoned)
    try:
        if calendar is None:
            infer = calendars.enclosing_calendar if may_round else calendars.infer_calendar
            calendar = infer(times, frequency)
        periods, on_grid = calendar.place(times)
    except ValueError as error:
        raise ValueError(f"{table.source}, column {time.title}: {error}") from None
    if not on_grid.all():
        grid_name = f"{calendar}, from {calendar.spell([0])[0]}"
        if not may_round:
            row = (~on_grid[when]).argmax()
            advice = calendars.why_uneven(times) or (
                "Correct it; if the rows are transactions, give --freq and --sum-rows"
            )
            problem = f"{times[when[row]]} is off the calendar ({grid_name}). {advice}"
            raise table.error(row, time, problem)
        warn(
            f"{table.source}: the rows from {times[0]} to {times[-1]} are added up by period "
            f"({grid_name}). Check that the first and the last period are whole"
        )
    periods, positions = np.unique(periods, return_inverse=True)
    return calendar.with_offsets(offsets), periods, positions.astype(np.int32)[when]
