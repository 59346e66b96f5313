"""The user's features, from the columns of a table whose rows are already placed."""

import numpy as np

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.limits import MAX_VALUES, require_at_most
from multivaw_forecast.panel import Features, Floats
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.table import Column, Indices, Keys, Table


def features_of(table: Table, names: tuple[str, ...], keys: Keys, hierarchy: Hierarchy) -> Features:
    features = Features()
    if not names:
        return features
    nodes = keys.nodes if keys.nodes is not None and (keys.nodes >= 0).any() else None
    periods, width = len(keys.periods), 1 if nodes is None else len(hierarchy.ids)
    what, advice = "periods × series × features", "Split the table by date."
    require_at_most(periods * width * len(names), MAX_VALUES, what, advice)
    values = np.empty((periods, len(names), width))
    for j, column in enumerate(map(table.column, names)):
        cells = read_numbers(table, [column], flags_allowed=True)[:, 0]
        by_time, clash = _placed(table, column, cells, keys.when, periods, "date")
        features.clash = features.clash or clash
        if nodes is not None:
            places = keys.when.astype(np.int64) * width + nodes
            cells = np.where(nodes >= 0, cells, np.nan)
            by_time, clash = _placed(
                table, column, cells, places, periods * width, "date and series"
            )
        if clash:
            raise clash
        values[:, j] = by_time.reshape(periods, width)
    for period, x in zip(keys.periods.tolist(), values, strict=True):
        if not np.isnan(x).all(axis=1).any():
            features[period] = x[:, 0] if nodes is None else x
    return features


def _placed(
    table: Table, column: Column, cells: Floats, places: Indices, size: int, same: str
) -> tuple[Floats, ValueError | None]:
    """The first cell at each place, and an error for the first that then differs from it."""
    placed = np.full(size, np.nan)
    known = np.flatnonzero(~np.isnan(cells))[::-1]
    placed[places[known]] = cells[known]
    for row in known[placed[places[known]] != cells[known]][-1:]:
        first = known[places[known] == places[row]][-1]
        problem = f"{cells[row]:g}, but row {table.rows[first]} has {cells[first]:g} for the same"
        return placed, table.error(row, column, f"{problem} {same}")
    return placed, None
