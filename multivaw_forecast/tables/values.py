"""Step 4: the numbers of a table, and how they are arranged by period and series."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.hierarchy import Key
from multivaw_forecast.core.limits import MAX_VALUES, require_at_most
from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.tables.headers import words
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.roles import Roles
from multivaw_forecast.tables.series import Series, require_labels
from multivaw_forecast.tables.table import Indices, Table, first_repeat, fold, text
from multivaw_forecast.tables.time_column import as_one_time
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
    numbers = read_numbers(table, roles.values)
    owners = np.arange(count)[None] if series.of_rows is None else series.of_rows[:, None]
    same_rows = first_repeat(when[:, 0].astype(np.int64) * count + owners[:, 0])
    same_columns = first_repeat(when[0])
    if same_rows and not layout.sum_rows:
        require_labels(table, layout, series, series.keys)  # Blank labels make rows alike.
        raise _duplicate(table, series, roles, *same_rows)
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


def _duplicate(table: Table, series: Series, roles: Roles, first: int, again: int) -> ValueError:
    column = series.columns[-1] if roles.is_across else as_one_time(roles.time)
    codes, cells = column.distinct()
    cell = text(cells[codes[again]])
    problem = (
        f"a duplicate of row {table.rows[first]}: the same series and time ({cell}). Give "
        "--sum-rows to add such rows up, as for transactions. Or keep one, or add the column that "
        "tells them apart to the levels"
    )
    if re.search(r"[ T](0?[1-3]|23):\d\d(:00)?$", cell):
        problem += (
            ". If the clocks went back then (daylight saving), the hour came twice: write the "
            "times with their offsets, as in 02:00+02:00 and 02:00+01:00"
        )
    return table.error(again, column, problem)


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


def warn_if_partial(table: Table, values: Floats) -> None:
    """Warn if the last period falls far short of those before, as one exported too early does."""
    *before, last = np.nansum(values[-25:, ~np.isnan(values[-1])], axis=1)
    if table.is_file and len(before) >= 5 and 0 < last < min(before) / 2:
        warn(
            f"{table.source}: the last period may be partial. Its values add up to {last:g}, and "
            f"those of the {len(before)} periods before it to at least {min(before):g} each"
        )
