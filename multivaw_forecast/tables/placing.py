"""The period of each cell: its time, read and then placed on a calendar."""

from dataclasses import replace

import numpy as np
import pandas as pd

from multivaw_forecast.messages import warn
from multivaw_forecast.periods import DAY, Calendar, Integers
from multivaw_forecast.tables import calendars
from multivaw_forecast.tables.dates import read_times
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.roles import Roles, period_in
from multivaw_forecast.tables.series import Series
from multivaw_forecast.tables.table import Column, Indices, Pool, Table, text
from multivaw_forecast.tables.time_column import as_one_time
from multivaw_forecast.tables.year_start import from_year_start, require_plain_order

# These are the calendar, the distinct periods in order, and positions among those periods.
Placed = tuple[Calendar, Integers, Indices]


def place_cells(
    table: Table, layout: Layout, series: Series, roles: Roles, calendar: Calendar | None
) -> Placed:
    """The positions broadcast to the table's rows × its columns of values."""
    if not roles.is_across:
        time = as_one_time(roles.time)
        calendar, periods, when = place_rows(table, layout, time, series.of_rows, calendar)
        return calendar, periods, when[:, None]
    # The headers are read as a column of times of their own, once for each year.
    labels = list(map(period_in, roles.values))
    year_of_row: Indices = np.zeros(1, dtype=np.int32)
    if roles.time:
        year_of_row, years = roles.time[0].distinct()
        labels = [f"{text(year).removesuffix('.0')}-{part}" for year in years for part in labels]
    pool = Pool()
    time = Column("headers", pool.encode(labels), pool.cells())
    headers = replace(table, rows=np.full(len(labels), table.header_row))
    calendar, periods, when = place_rows(headers, layout, time, None, calendar)
    return calendar, periods, when.reshape(-1, len(roles.values))[year_of_row]


def place_rows(
    table: Table, layout: Layout, time: Column, series: Indices | None, calendar: Calendar | None
) -> Placed:
    """`calendar` is that of earlier tables. If there were none, it is inferred."""
    asked = None if layout.frequency is None else calendars.parse_frequency(layout.frequency)
    grid, zoned = calendar or asked, None if calendar is None else calendar.zone is not None
    may_round = layout.sum_rows and grid is not None
    if may_round and zoned is None and grid and not grid.is_absolute:
        zoned = False  # A transaction belongs to its local day.
    when, times, offsets = read_times(table, time, layout.date_format, grid=grid, zoned=zoned)
    if layout.year_start is None:
        require_plain_order(table, time, times, when, series)
    else:
        moved, times = pd.factorize(from_year_start(times, layout.year_start, grid), sort=True)
        when = moved[when]
    try:
        if calendar is None:
            infer = calendars.enclosing_calendar if may_round else calendars.infer_calendar
            calendar = infer(times, layout.frequency)
        periods, on_grid = calendar.place(times)
    except ValueError as error:
        raise ValueError(f"{table.source}, column {time.title}: {error}") from None
    grid_name = f"{calendar}, from {calendar.spell(periods[:1] if may_round else [0])[0]}"
    if not may_round and not on_grid.all():
        row = (~on_grid[when]).argmax()
        usual_advice = "Correct it; if the rows are transactions, give --freq and --sum-rows"
        advice = calendars.why_uneven(times) or usual_advice
        problem = f"{times[when[row]]} is off the calendar ({grid_name}). {advice}"
        raise table.error(row, time, problem)
    # A single date may stand for its whole week or month, or for just the first day of it.
    is_long = calendar.unit == "month" or calendar.step > DAY
    if may_round and (not on_grid.all() or (is_long and len(times) == 1)):
        warn(
            f"{table.source}: the rows from {times[0]} to {times[-1]} are added up by period "
            f"({grid_name}). The first and the last period may be partial: check that they are "
            "whole, since a state cannot add rows to them later"
        )
    periods, positions = np.unique(periods, return_inverse=True)
    return calendar.with_offsets(offsets), periods, positions.astype(np.int32)[when]
