"""Step 3: the period of each cell. Its time is read, put in order, and placed on a calendar."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from multivaw_forecast.core.arrays import Integers
from multivaw_forecast.core.messages import warn
from multivaw_forecast.core.periods import DAY, Calendar
from multivaw_forecast.tables import calendars
from multivaw_forecast.tables.dates import read_times
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.roles import Roles, period_in
from multivaw_forecast.tables.series import Series
from multivaw_forecast.tables.table import Column, Indices, Table, pooled, text
from multivaw_forecast.tables.time_column import as_one_time

# These are the calendar, the distinct periods in order, and positions among those periods.
Placed = tuple[Calendar, Integers, Indices]
LONGEST_CYCLE = 366  # Whole numbers beyond this do not start again each year.


def place_cells(
    table: Table, layout: Layout, series: Series, roles: Roles, calendar: Calendar | None
) -> Placed:
    """Place every value of the table. The positions broadcast to its rows × columns of values."""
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
    time = Column("headers", *pooled(labels))
    headers = replace(table, rows=np.full(len(labels), table.header_row))
    calendar, periods, when = place_rows(headers, layout, time, None, calendar)
    return calendar, periods, when.reshape(-1, len(roles.values))[year_of_row]


def place_rows(
    table: Table, layout: Layout, time: Column, series: Indices | None, calendar: Calendar | None
) -> Placed:
    """Place each row by its `time`, on the `calendar` of earlier tables or else on a new one."""
    asked = None if layout.frequency is None else calendars.parse_frequency(layout.frequency)
    grid, zoned = calendar or asked, None if calendar is None else calendar.zone is not None
    may_round = layout.sum_rows and grid is not None
    if may_round and zoned is None and grid and not grid.is_absolute:
        zoned = False  # A transaction belongs to its local day.
    when, times, offsets = read_times(table, time, layout.date_format, grid=grid, zoned=zoned)
    if layout.year_start is None:
        _require_plain_order(table, time, times, when, series)
    else:
        moved, times = pd.factorize(_from_year_start(times, layout.year_start, grid), sort=True)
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


def _years_and_parts(times: pd.Index, grid: Calendar | None) -> tuple[Integers, Integers, str]:
    """The year of each time, its number within that year, and what that number counts."""
    if not isinstance(times, pd.DatetimeIndex):
        return np.zeros(len(times), dtype=np.int64), times.to_numpy(), "number"
    steps = [grid.step] if grid and len(times) == 1 else np.diff(times.asi8)
    if not (np.array(steps) % (7 * DAY)).any():
        iso = times.isocalendar().astype(np.int64)
        return iso.year.to_numpy(), iso.week.to_numpy(), "week"
    return times.year.to_numpy(), times.month.to_numpy(), "month"


def _from_year_start(times: pd.Index, start: int, grid: Calendar | None) -> pd.Index:
    """Move the months or weeks before `start` into the next year.

    Whole numbers below `start` go on from the largest, so that week 1 after week 52 becomes 53.
    """
    _, parts, unit = _years_and_parts(times, grid)
    if unit == "number":
        later = times + times.max() + (times.min() == 0)
    elif unit == "month":
        later = times + pd.DateOffset(years=1)
    else:
        later = times + pd.Timedelta(weeks=52)
        is_short = later.isocalendar().week.to_numpy() != parts  # That year has 53 weeks.
        later = later.where(~is_short, later + pd.Timedelta(weeks=1))
    return times.where(parts >= start, later)


def _require_plain_order(
    table: Table, time: Column, times: pd.Index, when: Indices, series: Indices | None
) -> None:
    """Ask if the rows are out of order, but would be in order had the year a later start.

    `times` are sorted and distinct, and `when` is each row's position among them.
    """
    # Series may start at different times, so the order is that of the one with the most rows.
    longest = when if series is None else when[series == np.bincount(series + 1).argmax() - 1]
    order = pd.unique(longest)
    if 2 * (np.diff(order) < 0).sum() >= len(order):
        order = order[::-1]
    years, parts, unit = _years_and_parts(times, None)
    in_one_year = np.diff(years[order]) == 0
    steps_back = in_one_year & (np.diff(order) < 0)
    if len(order) < 4 or not 0 < steps_back.sum() <= len(set(years)) or parts.max() > LONGEST_CYCLE:
        return
    spans = {}
    for start in sorted(set(parts.tolist()), reverse=True):
        moved = _from_year_start(times, start, None)
        if (moved[order[1:]] > moved[order[:-1]])[in_one_year].all():
            spans[start] = moved.max() - moved.min()
    # Rows that were merely added late would leave a gap of most of a year.
    if not spans or min(spans.values()) > (times[-1] - times[0]) * 1.2:
        return
    start, at = min(spans, key=spans.__getitem__), int(steps_back.argmax())
    codes, cells = time.distinct()
    rows = [int((when == position).argmax()) for position in order[at : at + 2]]
    before, after = (text(cells[codes[row]]) for row in rows)
    problem = f"{after!r} comes after {before!r}, as if each year started at {unit} {start}"
    has_day = re.fullmatch(r"\d{8}", after) or len(re.findall(r"[^\W_]+", after)) > 2
    if table.is_file and (after.startswith("FY") or not has_day):
        advice = f"If it does, give --year-start {start}. To sort the times, give --year-start 1"
        raise table.error(rows[1], time, f"{problem}. {advice}")
    # A whole date says what it means, and the rows of a frame may be in any order.
    warn(f"{table.source}: {problem}. The times are sorted as they are written: check their years")
