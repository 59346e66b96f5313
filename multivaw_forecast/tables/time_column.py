"""Step 2: which column holds the times, or which columns hold their parts."""

import re
from typing import Any

import numpy as np

from multivaw_forecast.tables import headers
from multivaw_forecast.tables.dates import holds_dates
from multivaw_forecast.tables.headers import is_index, is_named_time, part_of_date
from multivaw_forecast.tables.table import Column, Indices, Table, first_repeat, joined, text

Time = list[Column]  # This is one column, or the parts of a date.
USUAL_PARTS = ("year month day hour", "year month day", "year week", "year month", "year quarter")


def find_time(table: Table, name: str | None, free: list[Column], series: Indices | None) -> Time:
    """The columns of that `name`, or else the only candidate. `series` is that of each row."""
    if name is not None:
        return table.parts(name)
    found = time_candidates(free, series)
    if len(found) == 1:
        return found[0]
    unnamed = [column for column in free if not column.name]
    # An index is the time if all else is series, or if it starts again for each series.
    most = 1 if series is None else 2 * all(_repeats(column, None) for column in unnamed)
    if unnamed and not found and len(free) <= most:
        return unnamed
    option = "--time, or with --time A,B if they are in parts, such as year and month"
    option += ". --time '' takes the column with no name" * bool(unnamed)
    raise table.question(list(map(as_one_time, found)), "the times", option)


def time_candidates(free: list[Column], series: Indices | None) -> list[Time]:
    """Every time that could be meant, the likeliest first."""
    kinds = _by_kind(free, series)
    varying = [
        [time for time in kind if not all(column.is_constant(series) for column in time)]
        for kind in kinds
    ]
    if not any(varying):  # The table may hold one day's transactions.
        return [time for kind in kinds for time in kind if is_named_time(time[0])]
    best, *others = filter(None, varying)
    if len(free) <= len(best[0]) + 1:  # The other column holds the values.
        return best
    when = as_one_time(best[0]).distinct()[0]
    # The name ds settles a tie, if that column is of the best kind or marks the same periods.
    for column, *clock in (time for kind in varying for time in kind if time[0].name == "ds"):
        is_alike = column.is_fixed_by(when) and best[0][0].is_fixed_by(column.distinct()[0])
        if [column, *clock] in best or is_alike:
            return [[column, *clock]]
    found = best + [time for kind in others for time in kind if _is_rival(time, when, series)]
    if not is_named_time(best[0][0]):
        # A column named as the date may have lost only for being constant or unreadable.
        named = (c for c in free if headers.bare_name(c) in headers.DATE_NAMES)
        found += [[c] for c in named if [c] not in found and c.matches(r"(?=.*\d).*\D.*")]
    return found


def _by_kind(free: list[Column], series: Indices | None) -> list[list[Time]]:
    """Dates, then numbers such as 202301, then columns that only their names speak for."""
    dates, numbers, named = [], [], []
    for column in free:
        if holds_dates(column):
            dates.append([column])
        elif column.matches(headers.DATE_AS_NUMBER):
            numbers.append([column])
        elif is_named_time(column) or (not column.name and not is_index(column)):
            named.append(column)
    clocks = [c for c in named if part_of_date(c) == "hour" or c.matches(r"\d?\d:\d\d.*")]
    if len(dates) == len(clocks) == 1 and _repeats(dates[0][0], series):
        dates[0] += clocks
        named.remove(clocks[0])
    return [dates, numbers, _with_parts_joined(named)]


def _with_parts_joined(named: list[Column]) -> list[Time]:
    """These columns as candidates. A year and a month, or other usual parts, make one together."""
    parts = {part_of_date(column): column for column in named}
    for units in USUAL_PARTS:
        if set(units.split()) <= parts.keys():
            found = [[parts[unit] for unit in units.split()]]
            if units == "year week" and "month" in parts:
                found.append([parts["year"], parts["month"]])
            return found + [[column] for column in named if not part_of_date(column)]
    return [[column] for column in named]


def _repeats(column: Column, series: Indices | None) -> bool:
    """Whether any series has the same cell twice."""
    codes, cells = column.distinct()
    return first_repeat(codes if series is None else series * len(cells) + codes) is not None


def _is_rival(time: Time, when: Indices, series: Indices | None) -> bool:
    """Whether this could be the time instead of the best candidate, whose periods are `when`.

    It could not if it merely follows from that one, as its year does, or if the series do not share
    its values.
    """
    if not time[0].name or not time[0].matches(r".*\d.*"):
        return False
    if all(column.is_fixed_by(when) for column in time):
        return False
    count = len(as_one_time(time).distinct()[1])
    return series is None or not series.any() or 2 * count <= len(series)


def as_one_time(parts: Time) -> Column:
    """Join the parts of a date into one column. Year 2023 and month 7 make the label "2023-7"."""
    if len(parts) == 1:
        return parts[0]
    if all(map(part_of_date, parts)):
        order = list(headers.NAMES_OF_UNITS)
        parts = sorted(parts, key=lambda column: order.index(str(part_of_date(column))))
    has_hour = part_of_date(parts[-1]) == "hour"

    def label(cells: tuple[Any, ...]) -> str:
        *first, last = (re.sub(r" 00:00:00$|\.0$", "", text(cell)) for cell in cells)
        if not all((*first, last)):
            return ""
        if has_hour and last.isdecimal():
            last = f"{last:0>2}:00"
        return "-".join(first) + (" " if ":" in last else "-") + last

    codes, tuples = joined([column.distinct() for column in parts])
    name = ",".join(column.name for column in parts)
    return Column(name, codes, np.array(list(map(label, tuples)), dtype=object))
