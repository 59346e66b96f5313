"""Step 4: the numbers of a table, and how they are arranged by period and series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.hierarchy import Key
from multivaw_forecast.core.limits import MAX_VALUES, require_at_most
from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.tables.duplicates import duplicate_error, warn_of_versions
from multivaw_forecast.tables.headers import words
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.roles import Roles
from multivaw_forecast.tables.series import Series, require_labels
from multivaw_forecast.tables.table import Indices, Table, first_repeat, fold
from multivaw_forecast.tables.value_column import may_hold_amounts

NAMES_OF_UNITS = {"currency", "ccy", "unit", "uom", "währung", "einheit", "devise", "moneda"}


@dataclass(frozen=True, eq=False)
class Cells:
    """The `numbers` of a table, as its rows × its columns of values.

    `when` and `series` broadcast to that shape, and give each number's period and series.
    """

    numbers: Floats
    when: Indices
    series: Indices  # These are positions in `keys`.
    keys: list[Key]
    are_summed: bool  # This is true if some cells share a period and a series.
    totals: list[str]  # These are the headers of any columns that add up the periods.

    def arranged(self) -> Floats:
        """Periods × series, with NaN where there is no value."""
        values = np.full((self.when.max() + 1, self.series.max() + 1), np.nan)
        if not self.are_summed:
            values[self.when, self.series] = self.numbers
            return values
        places = self.when.astype(np.int64) * values.shape[1] + self.series
        sums = pd.Series(self.numbers.ravel()).groupby(places.ravel()).sum(min_count=1)
        values.flat[sums.index] = sums
        return values


def read_cells(table: Table, layout: Layout, series: Series, roles: Roles, when: Indices) -> Cells:
    """Read the numbers. Two for the same period and series are refused, except with --sum-rows."""
    for column in roles.values:
        if column.merged_row is not None:
            problem = "one value is merged over several rows. Give each its own"
            raise table.error((table.rows == column.merged_row).argmax(), column, problem)
    count = len(series.keys)
    size = (int(when.max()) + 1) * count
    require_at_most(size, MAX_VALUES, "periods × series", "Split it by date.")
    owners = np.arange(count)[None] if series.of_rows is None else series.of_rows[:, None]
    numbers = read_numbers(table, roles.values, series=owners)
    places = when[:, 0].astype(np.int64) * count + owners[:, 0]
    same_rows = first_repeat(places)
    same_columns = first_repeat(when[0])
    if same_rows and not layout.sum_rows:
        require_labels(table, layout, series, series.keys)  # Blank labels make rows alike.
        raise duplicate_error(table, series, roles, places, *same_rows)
    if same_rows:
        warn_of_versions(table, layout, roles, places)
    if same_columns and not layout.sum_rows:
        names = some(roles.values[j].name for j in same_columns)
        raise ValueError(f"{table.source}: the columns {names} are the same period. Keep one")

    is_empty = np.isnan(numbers)
    reason = "no value, so only the features are read" if layout.features else "no value"
    table.leave_out_rows(is_empty.all(axis=1), reason)
    table.leave_out_columns([roles.values[j] for j in np.flatnonzero(is_empty.all(0))], "no value")
    for column in roles.unused:
        if NAMES_OF_UNITS.intersection(words(column.name)[-1:]) and column.matches(r"\D+"):
            units = sorted(set(map(fold, column.distinct()[1])) - {""})
            if len(units) > 1:
                problem = f"column {column.title} has {some(units)}"
                warn(f"{table.source}: {problem}, but the values are added up as if of one unit")
    totals = _totals_across(table, roles, numbers) if roles.is_across else []
    return Cells(numbers, when, owners, series.keys, bool(same_rows or same_columns), totals)


def _totals_across(table: Table, roles: Roles, numbers: Floats) -> list[str]:
    """The columns that add up the periods. Any other amounts may be a period with an odd header."""
    totals: list[str] = []
    ignored: list[str] = []
    for column in roles.unused:
        if column.name and may_hold_amounts(column):
            try:
                stated = np.nan_to_num(read_numbers(table, [column])[:, 0])
            except ValueError:
                stated = np.full(len(numbers), np.nan)
            adds_up = np.allclose(stated, np.nansum(numbers, axis=1), rtol=1e-3)
            (totals if adds_up else ignored).append(column.name)
    if ignored:
        warn(f"{table.source}: ignored the column {some(ignored)}: its header is no period")
    return totals
