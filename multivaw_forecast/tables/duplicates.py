"""Rows of the same series and period: what tells them apart, and whether to add them up.

They may be transactions, which add up, or versions such as actuals and a budget, which do not.
"""

import re

import numpy as np
import pandas as pd

from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.tables.headers import is_index
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.roles import Roles
from multivaw_forecast.tables.series import Series
from multivaw_forecast.tables.table import Column, Indices, Table, fold, text
from multivaw_forecast.tables.time_column import as_one_time

# A column with no more than this many labels may hold versions of the same values.
FEW_LABELS = 12


def _count_distinct(places: Indices, column: Column) -> int:
    """How many rows differ in their place or in this column."""
    codes, labels = column.labels()
    return len(pd.unique(places * len(labels) + codes))


def duplicate_error(
    table: Table, series: Series, roles: Roles, places: Indices, first: int, again: int
) -> ValueError:
    """The refusal of two rows. `places` has a number for each row's series and period."""
    column = series.columns[-1] if roles.is_across else as_one_time(roles.time)
    codes, cells = column.distinct()
    cell = text(cells[codes[again]])
    problem = f"a duplicate of row {table.rows[first]}: the same series and time ({cell})"
    option = "--sum-rows" if table.is_file else "sum_rows=True"
    labels = {c: c.labels() for c in roles.unused if c.name and not is_index(c)}
    telling = [c for c, (codes, _) in labels.items() if codes[first] != codes[again]]
    if telling:
        # The best column has a few words for labels, and tells the most rows apart.
        def rank(c: Column) -> tuple[bool, bool, int, int]:
            count = len(labels[c][1])
            return (
                count > FEW_LABELS,
                c.share(looks_numeric) > 0,
                -_count_distinct(places, c),
                count,
            )

        best = min(telling, key=rank)
        problem += (
            f". Column {best.title} tells them apart ({some(labels[best][1], 3)}). If it marks "
            "versions of the same values, keep the rows of one. Only if they are parts of a whole, "
            f"such as transactions, give {option} to add them up"
        )
    else:
        problem += f". Keep one. Only if they are separate transactions, give {option}"
    if re.search(r"[ T](0?[1-3]|23):\d\d(:00)?$", cell):
        problem += (
            ". If the clocks went back then (daylight saving), the hour came twice: write the "
            "times with their offsets, as in 02:00+02:00 and 02:00+01:00"
        )
    return table.error(again, column, problem)


def warn_of_versions(table: Table, layout: Layout, roles: Roles, places: Indices) -> None:
    """Warn if rows are added up that differ in a column with a few repeating labels."""
    known_parts = set(map(fold, (*layout.not_subtotal_labels, *layout.subtotal_labels)))
    times = as_one_time(roles.time).distinct()[0] if roles.time else None
    for column in roles.unused:
        if not 1 < len(pd.unique(column.data)) <= min(FEW_LABELS, len(places) - 1):
            continue
        codes, labels = column.labels()
        # The user has looked at this column already, or it restates the time, as a weekday does.
        if known_parts.intersection(map(fold, labels)) or (
            times is not None and column.is_fixed_by(times)
        ):
            continue
        count = _count_distinct(places, column)
        # Numbers may be prices, unless each comes just once in a period, as a version's does.
        is_version = count == len(places) and np.bincount(codes).min() > 1
        if count > len(pd.unique(places)) and (is_version or not column.share(looks_numeric)):
            warn(
                f"{table.source}: the rows that are added up differ in column {column.title} "
                f"({some(labels)}). That is right if they are parts of a whole. If they are "
                "versions of the same values, such as actuals and a budget, keep the rows of one"
            )
