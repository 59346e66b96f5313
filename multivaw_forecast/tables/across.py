"""Tables with the periods across the columns: pivot tables, and M5's d_1, d_2, …"""

import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from multivaw_forecast.messages import some, warn
from multivaw_forecast.panel import Floats
from multivaw_forecast.tables import roles
from multivaw_forecast.tables.dates import are_dates
from multivaw_forecast.tables.numbers import looks_numeric, read_numbers
from multivaw_forecast.tables.period_labels import COUNTER, MONTH_NAMES
from multivaw_forecast.tables.table import Column, Indices, Pool, Table

PART_OF_YEAR = re.compile(rf"{MONTH_NAMES}|[QWM]?\d\d?", re.I)


@dataclass(frozen=True)
class Across:
    columns: list[Column]
    others: list[Column]  # neither periods nor the names of series
    year: Column | None  # if the headers are parts of a year, and each row has its own

    def headers(self, table: Table) -> tuple[Table, Indices]:
        """A table with every period's label, year after year, and the year of each row."""
        labels = [_label(column) for column in self.columns]
        years: Indices = np.zeros(len(table.rows), dtype=np.int32)
        if self.year is not None:
            years, cells = self.year.distinct()
            labels = [f"{str(year).removesuffix('.0')}-{part}" for year in cells for part in labels]
        pool = Pool()
        column = Column("headers", pool.encode(labels), pool.cells())
        return replace(table, columns=[column], rows=np.full(len(labels), table.header_row)), years

    def totals(self, table: Table, numbers: Floats) -> list[str]:
        """The names of the columns that add up the periods. Warns of other columns of numbers."""
        totals: list[str] = []
        ignored: list[str] = []
        for column in self.others:
            if column.name and (cells := column.sample()) and all(map(looks_numeric, cells)):
                try:
                    stated = np.nan_to_num(read_numbers(table, [column])[:, 0])
                except ValueError:
                    stated = np.full(len(numbers), np.nan)
                adds_up = np.allclose(stated, np.nansum(numbers, axis=1), rtol=1e-3)
                (totals if adds_up else ignored).append(column.name)
        if ignored:
            warn(f"{table.source}: ignored the column {some(ignored)}: its header is no period")
        return totals


def _label(column: Column) -> str:
    return re.sub(r"^X(?=\d+\.)", "", column.name)  # R's read.csv makes X2023.01.01


def find_across(
    table: Table, taken: Collection[Column], series: Indices, *, goes_on: bool
) -> Across | None:
    """`goes_on` says that a state exists, so that one numbered column can be a whole table."""
    free = [column for column in table.columns if column not in taken]
    if not free:
        return None
    counters: dict[str, list[Column]] = {}
    for column in free:
        if column.name.isdecimal() or (COUNTER.fullmatch(column.name)):
            counters.setdefault(column.name.rstrip("0123456789"), []).append(column)
    dated = list(itertools.compress(free, are_dates(list(map(_label, free)))))
    parts = [column for column in free if PART_OF_YEAR.fullmatch(column.name)]
    columns = max([dated, parts, *counters.values()], key=len)
    year = next((c for c in free if columns is parts and roles.part_of_date(c) == "year"), None)
    if len(columns) < (1 if columns is dated or goes_on else 2):
        return None
    chosen = {*columns, year}
    others = [column for column in free if column not in chosen]
    is_mostly_periods = len(columns) > max(2, len(others))
    repeats = len(series) > series.max() + 1
    if times := roles.time_candidates(replace(table, columns=others), (), series):
        # One period of a long table also has a row for each series.
        is_one_period = any(len(time[0].distinct()[1]) == 1 for time in times)
        if repeats or not is_mostly_periods or (is_one_period and columns is not dated):
            return None
    elif repeats and columns is not dated and year is None and not is_mostly_periods:
        return None
    return Across(columns, others, year)
