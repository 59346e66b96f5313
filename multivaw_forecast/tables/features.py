"""The user's features, from the columns of a table whose rows are already placed."""

import numpy as np

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.panel import Features, Floats
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.table import Keys, Table


def features_of(table: Table, names: tuple[str, ...], keys: Keys, hierarchy: Hierarchy) -> Features:
    if not names:
        return {}
    periods, when = keys.periods, keys.when
    by_time: Floats = np.full((len(periods), len(names)), np.nan)
    for j, name in enumerate(names):
        column = table.column(name)
        cells = read_numbers(table, [column], flags_allowed=True)[:, 0]
        known = np.flatnonzero(~np.isnan(cells))[::-1]
        by_time[when[known], j] = cells[known]
        for row in known[by_time[when[known], j] != cells[known]][-1:]:
            first = known[when[known] == when[row]][-1]
            raise table.error(
                row,
                column,
                f"{cells[row]:g}, but row {table.rows[first]} has {cells[first]:g} for the same "
                "date. A feature is shared by all series: give each series' own a column",
            )
    return {int(t): x for t, x in zip(periods, by_time, strict=True) if not np.isnan(x).any()}
