"""From a table to a panel, which has one value for each period and series, in a line of steps.

A long table has a row for each period and series. A wide one has a column for each series, and
one that runs across has a column for each period. After step 3 all three are alike: a block of
numbers, in which every cell has its period and its series.
"""

from dataclasses import dataclass, replace

import numpy as np

from multivaw_forecast.hierarchy import Hierarchy, Key
from multivaw_forecast.limits import MAX_PERIODS, MAX_VALUES, require_at_most
from multivaw_forecast.panel import Features, Panel
from multivaw_forecast.periods import Calendar
from multivaw_forecast.tables.features import features_of
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.placing import place_cells, place_rows
from multivaw_forecast.tables.roles import find_roles
from multivaw_forecast.tables.series import find_series, known_nodes, nodes_of
from multivaw_forecast.tables.subtotals import without_subtotals
from multivaw_forecast.tables.table import Keys, Table
from multivaw_forecast.tables.time_column import as_one_time, find_time
from multivaw_forecast.tables.values import read_cells, warn_if_partial

__all__ = ["Layout", "Reading", "read_features", "read_panel"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading(Panel):
    """A panel, with what a state should remember of its table."""

    columns: dict[str, str]  # The key is the role: "time" or "value".
    subtotals: list[Key]


def read_panel(
    table: Table, layout: Layout, hierarchy: Hierarchy | None, calendar: Calendar | None
) -> Reading:
    """Read the table, and add to `table.left_out` every row and column that is not used.

    `hierarchy` is the summing matrix, or what earlier tables of labels gave, which may grow.
    `calendar` is that of earlier tables. A table with two readings, or none, raises ValueError.
    """
    goes_on = calendar is not None
    # 1. Which series is each cell about?
    series = find_series(table, layout, hierarchy)
    # 2. Which columns hold the times, and which the values?
    roles = find_roles(table, layout, series, goes_on=goes_on)
    # 3. Which period is each cell about?
    calendar, periods, when = place_cells(table, layout, series, roles, calendar)
    size = len(periods) * len(series.keys)
    require_at_most(size, MAX_VALUES, "periods × series", "Split it by date.")
    # 4. What are the numbers?
    cells = read_cells(table, layout, series, roles, when)
    # 5. Which rows only add up others?
    known = hierarchy.leaf_keys if hierarchy and layout.chains else []
    values, kept, subtotals = without_subtotals(table, layout, series, roles, cells, known)
    # 6. Which node of the hierarchy is each series?
    hierarchy, nodes = nodes_of(table, layout, series, kept, hierarchy)

    has_value = ~np.isnan(values).all(axis=1)
    if not has_value.any():
        raise ValueError(f"{table.source} has no values ({roles.description})")
    first = 0 if goes_on else int(periods[has_value][0])
    calendar, periods = calendar.starting_at(first), periods - first
    require_at_most(int(periods[has_value][-1]) + 1, MAX_PERIODS, "periods", "Check the dates.")
    values = values if has_value.all() else values[has_value]
    warn_if_partial(table, values)
    rows = Keys(periods, when[:, 0], None if series.of_rows is None else nodes[series.of_rows])
    return Reading(
        hierarchy,
        calendar,
        periods[has_value],
        nodes[kept],
        values,
        features_of(table, layout.features, rows, hierarchy),
        roles.description,
        columns=roles.names,
        subtotals=subtotals,
    )


def read_features(
    table: Table, layout: Layout, calendar: Calendar, hierarchy: Hierarchy
) -> Features:
    """From a table that need hold nothing but times and features, and may name their series."""
    nodes, used = known_nodes(table, layout.id or "unique_id", hierarchy)
    used += map(table.column, layout.features)
    name = layout.time if layout.time and table.has(layout.time) else None
    time = find_time(table, name, table.other_than(used), None)
    exact = replace(layout, sum_rows=False)
    _, periods, when = place_rows(table, exact, as_one_time(time), nodes, calendar)
    unused = table.other_than(used + time)
    table.leave_out_columns(unused, "not among the features")
    if nodes is not None and (nodes >= 0).any():
        table.leave_out_rows(nodes < 0, "no such series is forecast")
    return features_of(table, layout.features, Keys(periods, when, nodes), hierarchy)
