"""The shape of a table, and the role of each column. Those with no role are named as left out."""

import itertools
import re
from dataclasses import dataclass, field

import numpy as np

from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.tables.dates import are_dates
from multivaw_forecast.tables.headers import part_of_date
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.period_labels import COUNTER, MONTH_NAMES
from multivaw_forecast.tables.series import Series
from multivaw_forecast.tables.table import Column, Indices, Table
from multivaw_forecast.tables.time_column import as_one_time, find_time, time_candidates
from multivaw_forecast.tables.value_column import find_values

PART_OF_YEAR = re.compile(rf"{MONTH_NAMES}|[QWM]?\d\d?", re.I)


@dataclass(eq=False)
class Roles:
    """Which columns hold the times and the values, and which are `unused`.

    If the table `is_across`, the headers of `values` are the periods. `time` is then empty, or
    holds the column of the years that those periods belong to.
    """

    time: list[Column]
    values: list[Column]
    description: str  # This says how the table was understood, for the summary.
    names: dict[str, str]  # A state remembers these columns, by their roles.
    is_across: bool = False
    unused: list[Column] = field(default_factory=list)


def find_roles(table: Table, layout: Layout, series: Series, *, goes_on: bool) -> Roles:
    """Decide whether the table is long, wide or across, and give each column its role.

    `goes_on` says that there were earlier tables. One column such as d_42 may then be a period.
    """
    reasons: dict[Column, str] = {}
    if series.of_rows is None:
        roles, usual_reason = _wide(table, layout, series), "not in the summing matrix"
    elif across := _across(layout, series.free, series.of_rows, goes_on=goes_on):
        if layout.features:
            advice = "give features in --features-file"
            raise ValueError(f"{table.source} has {across.description}: {advice}")
        roles, usual_reason = across, "its header is no period"
    else:
        roles, reasons = _long(table, layout, series.free, series.of_rows)
        usual_reason = "the times and the values are in other columns"
    features = map(table.column, layout.features)
    roles.unused = table.other_than([*series.columns, *roles.time, *roles.values, *features])
    for column in roles.unused:
        table.leave_out_columns([column], reasons.get(column, usual_reason))
    roles.names = {role: name for role, name in roles.names.items() if name}
    return roles


def _long(
    table: Table, layout: Layout, free: list[Column], series: Indices
) -> tuple[Roles, dict[Column, str]]:
    parts = find_time(table, layout.time, free, series)
    time, free = as_one_time(parts), [column for column in free if column not in parts]
    if layout.value is None:
        value, reasons = find_values(table, free, time, series, sum_rows=layout.sum_rows)
    else:
        value, reasons = table.column(layout.value), {}
    description = f"times in {time.title}, values in {value.name!r}"
    return Roles(parts, [value], description, {"time": time.name, "value": value.name}), reasons


def _wide(table: Table, layout: Layout, series: Series) -> Roles:
    if layout.value is not None:
        raise ValueError(f"{table.source} has a column for each series, so --value does not apply")
    parts = find_time(table, layout.time, series.free, None)
    unknown = [column.name for column in series.free if column.name and column not in parts]
    if unknown and series.lacking:
        raise ValueError(
            f"{table.source}: the summing matrix has no row for the column {some(unknown)}, and "
            f"the table has no column for its leaf {some(series.lacking)}. Is one misspelt?"
        )
    if unknown:
        warn(f"{table.source}: ignored the column {some(unknown)}: not in the summing matrix")
    time = as_one_time(parts)
    description = f"times in {time.title}, a column for each series"
    return Roles(parts, series.columns, description, {"time": time.name})


def period_in(column: Column) -> str:
    """The header as the label of a period. R's read.csv turns 2023-01-01 into X2023.01.01."""
    return re.sub(r"^X(?=\d+\.)", "", column.name)


def _across(layout: Layout, free: list[Column], series: Indices, *, goes_on: bool) -> Roles | None:
    """The roles if the headers are periods, as in a pivot table or in M5's d_1, d_2, …"""
    if layout.time is not None or layout.value is not None or not free:
        return None
    counters: dict[str, list[Column]] = {}
    for column in free:
        if column.name.isdecimal() or COUNTER.fullmatch(column.name):
            counters.setdefault(column.name.rstrip("0123456789"), []).append(column)
    dated = list(itertools.compress(free, are_dates(list(map(period_in, free)))))
    parts = [column for column in free if PART_OF_YEAR.fullmatch(column.name)]
    periods = max([dated, parts, *counters.values()], key=len)
    if len(periods) < (1 if periods is dated or goes_on else 2):
        return None
    year = [c for c in free if periods is parts and part_of_date(c) == "year"][:1]
    chosen = {*periods, *year}
    others = [column for column in free if column not in chosen]
    is_mostly_periods = len(periods) > max(2, len(others))
    repeats = len(series) > np.max(series) + 1
    if times := time_candidates(others, series):
        # One period of a long table also has a row for each series.
        is_one_period = any(len(time[0].distinct()[1]) == 1 for time in times)
        if repeats or not is_mostly_periods or (is_one_period and periods is not dated):
            return None
    elif repeats and periods is not dated and not year and not is_mostly_periods:
        return None
    description = f"periods across the columns, from {periods[0].title} to {periods[-1].title}"
    return Roles(year, periods, description, {}, is_across=True)
