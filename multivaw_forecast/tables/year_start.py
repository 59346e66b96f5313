"""Years that do not start in January, such as July … June, or W27 … W52, W1 … W26.

Sorting such labels would put the second half of each year before the first.
"""

import re

import numpy as np
import pandas as pd

from multivaw_forecast.messages import warn
from multivaw_forecast.periods import DAY, Calendar, Integers
from multivaw_forecast.tables.table import Column, Indices, Table, text

LONGEST_CYCLE = 366  # Whole numbers beyond this do not start again each year.


def _years_and_parts(times: pd.Index, grid: Calendar | None) -> tuple[Integers, Integers, str]:
    """The year of each time, its number within that year, and what that number counts."""
    if not isinstance(times, pd.DatetimeIndex):
        return np.zeros(len(times), dtype=np.int64), times.to_numpy(), "number"
    steps = [grid.step] if grid and len(times) == 1 else np.diff(times.asi8)
    if not (np.array(steps) % (7 * DAY)).any():
        iso = times.isocalendar().astype(np.int64)
        return iso.year.to_numpy(), iso.week.to_numpy(), "week"
    return times.year.to_numpy(), times.month.to_numpy(), "month"


def from_year_start(times: pd.Index, start: int, grid: Calendar | None) -> pd.Index:
    """Move the months or weeks before `start` into the next year. Whole numbers count on."""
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


def require_plain_order(
    table: Table, time: Column, times: pd.Index, when: Indices, series: Indices | None
) -> None:
    """Ask if the rows are out of order, but would be in order had the year a later start.

    `times` are sorted and distinct, and `when` is each row's position among them.
    """
    # Series may start at different times, so the order is that of the one with the most rows.
    order = pd.unique(
        when if series is None else when[series == np.bincount(series + 1).argmax() - 1]
    )
    if 2 * (np.diff(order) < 0).sum() >= len(order):
        order = order[::-1]
    years, parts, unit = _years_and_parts(times, None)
    in_one_year = np.diff(years[order]) == 0
    steps_back = in_one_year & (np.diff(order) < 0)
    if len(order) < 4 or not 0 < steps_back.sum() <= len(set(years)) or parts.max() > LONGEST_CYCLE:
        return
    spans = {}
    for start in sorted(set(parts.tolist()), reverse=True):
        moved = from_year_start(times, start, None)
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
