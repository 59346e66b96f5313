"""From a table to a panel, which has one value for each period and series, in a line of steps.

A long table has a row for each period and series. A wide one has a column for each series, and
one that runs across has a column for each period. After step 4 all three are alike: a block of
numbers, in which every cell has its period and its series.
"""

from dataclasses import dataclass

import numpy as np

from multivaw_forecast.core.hierarchy import Hierarchy, Key
from multivaw_forecast.core.limits import MAX_PERIODS, require_at_most
from multivaw_forecast.core.panel import Panel
from multivaw_forecast.core.periods import Calendar
from multivaw_forecast.tables.features import features_of
from multivaw_forecast.tables.nodes import nodes_of
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.placing import place_cells
from multivaw_forecast.tables.roles import find_roles
from multivaw_forecast.tables.series import find_series
from multivaw_forecast.tables.subtotals import without_subtotals
from multivaw_forecast.tables.table import Table
from multivaw_forecast.tables.values import read_cells


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelOfTable(Panel):
    """A panel, with what a state should remember of its table."""

    columns: dict[str, str]  # The key is the role: "time" or "value".
    subtotals: list[Key]


def read_panel(
    table: Table, layout: Layout, hierarchy: Hierarchy | None, calendar: Calendar | None
) -> PanelOfTable:
    """Read the table, and add to `table.left_out` every row and column that is not used.

    `hierarchy` is the summing matrix, or what earlier tables of labels gave, which may grow.
    `calendar` is that of earlier tables. A table with two readings, or none, raises ValueError.
    """
    goes_on = calendar is not None
    learnt = hierarchy.leaf_keys if hierarchy and layout.chains else []

    series = find_series(table, layout, hierarchy)
    roles = find_roles(table, layout, series, goes_on=goes_on)
    calendar, periods, when = place_cells(table, layout, series, roles, calendar)
    cells = read_cells(table, layout, series, roles, when)
    values, kept, settled, subtotals = without_subtotals(table, layout, cells, roles.unused, learnt)
    hierarchy, nodes = nodes_of(table, layout, series, kept, hierarchy)

    has_value = ~np.isnan(values).all(axis=1)
    if not has_value.any():
        raise ValueError(f"{table.source} has no values ({roles.description})")
    first = 0 if goes_on else int(periods[has_value][0])  # The first value is in period 0.
    calendar, periods = calendar.starting_at(first), periods - first
    require_at_most(int(periods[has_value][-1]) + 1, MAX_PERIODS, "periods", "Check the dates.")
    values = values if has_value.all() else values[has_value]

    row_nodes = None if series.of_rows is None else nodes[series.of_rows]
    features = features_of(table, layout, periods, when[:, 0], row_nodes, len(hierarchy.ids))
    panel = (hierarchy, calendar, periods[has_value], nodes[kept], values, features)
    about = (roles.description, tuple(nodes[kept & settled]))
    return PanelOfTable(*panel, *about, columns=roles.names, subtotals=subtotals)
