"""Step 7: the user's features, from the table of values or from a table of their own."""

import itertools
from dataclasses import replace

import numpy as np

from multivaw_forecast.core.arrays import Floats, Integers
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.limits import MAX_VALUES, require_at_most
from multivaw_forecast.core.panel import Features
from multivaw_forecast.core.periods import Calendar
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.placing import place_rows
from multivaw_forecast.tables.series import read_keys
from multivaw_forecast.tables.table import Column, Indices, Table
from multivaw_forecast.tables.time_column import as_one_time, find_time


def read_features(
    table: Table, layout: Layout, calendar: Calendar, hierarchy: Hierarchy
) -> Features:
    """Read a table of features alone. It has a column of times, and may name each row's series."""
    nodes, used = _nodes_of_rows(table, layout, hierarchy)
    used += map(table.column, layout.features)
    name = layout.time if layout.time and table.has(layout.time) else None
    time = find_time(table, name, table.other_than(used), None)
    exact = replace(layout, sum_rows=False)
    _, periods, when = place_rows(table, exact, as_one_time(time), nodes, calendar)
    table.leave_out_columns(table.other_than(used + time), "not among the features")
    if nodes is not None and (nodes >= 0).any():
        table.leave_out_rows(nodes < 0, "no such series is forecast")
    return features_of(table, layout, periods, when, nodes, len(hierarchy.ids))


def _nodes_of_rows(
    table: Table, layout: Layout, hierarchy: Hierarchy
) -> tuple[Indices | None, list[Column]]:
    """Each row's node (-1 if unknown, None if the rows name none), and the columns that say so."""
    levels = [table.find(name) for name in itertools.chain(*hierarchy.chains)]
    if found := list(filter(None, levels)):
        # Without the finer labels, the rows are those of a coarser level.
        blank = Column("", np.full(len(table.rows), np.nan))
        series, keys = read_keys(table, [column or blank for column in levels])
        node_of = {key: node for node, key in enumerate(hierarchy.keys)}
        return np.array([node_of.get(key, -1) for key in keys])[series], found
    if (names := table.find(layout.id or "unique_id")) is None:
        return None, []
    series, labels = table.labels(names)
    return np.array([hierarchy.position.get(label, -1) for label in labels])[series], [names]


def features_of(
    table: Table, layout: Layout, periods: Integers, when: Indices, nodes: Indices | None, size: int
) -> Features:
    """The features in a table whose rows have been placed.

    `when` is each row's position among the `periods`. `nodes` is its node, out of `size`, or −1 for
    an unknown one. It is None if the rows name no series.
    """
    features, names = Features(), layout.features
    if not names:
        return features
    nodes = nodes if nodes is not None and (nodes >= 0).any() else None
    count, width = len(periods), 1 if nodes is None else size
    what, advice = "periods × series × features", "Split the table by date."
    require_at_most(count * width * len(names), MAX_VALUES, what, advice)
    values = np.empty((count, len(names), width))
    for j, column in enumerate(map(table.column, names)):
        cells = read_numbers(table, [column], flags_allowed=True)[:, 0]
        placed, clash = _placed(table, column, cells, when, count, "date")
        features.clash = features.clash or clash
        if nodes is not None:
            cells, places = np.where(nodes >= 0, cells, np.nan), when * np.int64(width) + nodes
            placed, clash = _placed(table, column, cells, places, count * width, "date and series")
        if clash:
            raise clash
        values[:, j] = placed.reshape(count, width)
    for period, x in zip(periods.tolist(), values, strict=True):
        if not np.isnan(x).all(axis=1).any():
            features[period] = x[:, 0] if nodes is None else x
    return features


def _placed(
    table: Table, column: Column, cells: Floats, places: Indices, size: int, same: str
) -> tuple[Floats, ValueError | None]:
    """Put each cell in its place, out of `size`. If several share a place, the first one wins.

    The error, which is returned and not raised, names the first cell that contradicts the winner.
    `same` says in words what the two have in common.
    """
    placed = np.full(size, np.nan)
    known = np.flatnonzero(~np.isnan(cells))[::-1]
    placed[places[known]] = cells[known]
    for row in known[placed[places[known]] != cells[known]][-1:]:
        first = known[places[known] == places[row]][-1]
        problem = f"{cells[row]:g}, but row {table.rows[first]} has {cells[first]:g} for the same"
        return placed, table.error(row, column, f"{problem} {same}")
    return placed, None
