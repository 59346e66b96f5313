"""Which column holds the times, the values and the series' names, where the user has not said.

A column is chosen only if no other is plausible. Otherwise the error names the candidates.
"""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from multivaw_forecast.messages import some, warn
from multivaw_forecast.tables.dates import are_dates
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.period_labels import UNIT_OF
from multivaw_forecast.tables.table import (
    UNCOMPUTED,
    Column,
    Indices,
    Table,
    first_repeat,
    fold,
    joined,
    text,
    words,
)

TIME_NAMES = {"date", "datetime", "timestamp", "time", "ds", "t", "d", "period", *UNIT_OF}
QUALIFIERS = {"iso", "calendar", "no", "nr", "num", "number", "name", "id"}  # as in week_no
IDENTIFIERS = {"id", "uuid", "key", "code", "sku", "zip", "no", "nr"}
INDEX_NAMES = re.compile(r"|unnamed: \d+|index|level_0|\.\.\.1")  # as pandas and R fill it in
YEAR = r"(1[89]|2[01])\d\d"
DATE_AS_NUMBER = re.compile(rf"{YEAR}(0[1-9]|1[0-2])([0-2]\d|3[01])?(\.0)?")
AMOUNT_WITH_UNIT = re.compile(r"[-+]?\d[\d.,' ]*[^\W\d]{1,6}\.?")


def _the_only(table: Table, found: list[Column], what: str, option: str, more: str = "") -> Column:
    if len(found) == 1:
        return found[0]
    names = some((column.name for column in found or table.columns), 12)
    question = f"{names} could each hold {what}. Choose"
    if not found:
        question = f"which of {names} holds {what}? Name it"
    raise ValueError(f"{table.source}: {question} with {option}{more}")


def _all_match(pattern: str | re.Pattern[str], column: Column) -> bool:
    cells = column.sample()
    return bool(cells) and all(re.fullmatch(pattern, text(cell)) for cell in cells)


def _is_constant(column: Column, series: Indices | None) -> bool:
    """For each series. One row of each is no evidence."""
    if series is None or len(series) == series.max() + 1:
        return False
    return column.is_fixed_by(series) and UNCOMPUTED not in column.sample()


def _is_index(column: Column) -> bool:
    """Whole numbers with no name of their own, which are neither years nor dates."""
    if not INDEX_NAMES.fullmatch(fold(column.name)) or not _all_match(r"\d+", column):
        return False
    if (
        fold(column.name) == "index"
        and (np.diff(list(map(int, map(text, column.sample())))) <= 0).any()
    ):
        return False  # such as a price index
    return not _all_match(YEAR, column) and not _all_match(DATE_AS_NUMBER, column)


def _bare_name(column: Column) -> str:
    name = " ".join(word for word in words(column.name) if word not in QUALIFIERS)
    return name.removesuffix(" of year")


def part_of_date(column: Column) -> str | None:
    """The unit, if the column is named for one: Year, month_no, ISO week."""
    return UNIT_OF.get(_bare_name(column))


def _is_named_time(column: Column) -> bool:
    """Also fiscal_year or YearWeek, if it holds years."""
    of_years = not {"year", "yr", "fy"}.isdisjoint(words(column.name))
    has_years = of_years and _all_match(rf"(FY ?)?{YEAR}\d?\d?", column)
    return has_years or _bare_name(column) in TIME_NAMES


def named_time(table: Table, name: str) -> list[Column]:
    """One column, or several with commas between their names."""
    return list(map(table.column, [name] if table.find(name) else name.split(",")))


def as_one_time(parts: list[Column]) -> Column:
    """Year 2023 and month 7 make "2023-7", which is read like any other label."""
    if len(parts) == 1:
        return parts[0]
    if all(map(part_of_date, parts)):
        order = list(UNIT_OF.values())
        parts = sorted(parts, key=lambda column: order.index(str(part_of_date(column))))
    has_hour = part_of_date(parts[-1]) == "hour"

    def label(cells: tuple[Any, ...]) -> str:
        *first, last = (re.sub(r" 00:00:00$|\.0$", "", text(cell)) for cell in cells)
        if not all((*first, last)):
            return ""
        if has_hour and last.isdecimal():
            last = f"{last:0>2}:00"
        return "-".join(first) + (" " if ":" in last else "-") + last

    column = joined(parts, ",".join(column.name for column in parts))
    assert column.pool is not None
    return replace(column, pool=np.array(list(map(label, column.pool)), dtype=object))


def _repeats(column: Column, series: Indices | None) -> bool:
    """Whether any series has the same cell twice."""
    codes, cells = column.distinct()
    return first_repeat(codes if series is None else series * len(cells) + codes) is not None


def _with_parts_joined(named: list[Column]) -> list[list[Column]]:
    parts = {part_of_date(column): column for column in named}
    for units in (
        "year month day hour",
        "year month day",
        "year week",
        "year month",
        "year quarter",
    ):
        if set(units.split()) <= parts.keys():
            found = [[parts[unit] for unit in units.split()]]
            if units == "year week" and "month" in parts:
                found.append([parts["year"], parts["month"]])
            return found + [[column] for column in named if not part_of_date(column)]
    return [[column] for column in named]


def time_candidates(
    table: Table, taken: Collection[Column], series: Indices | None
) -> list[list[Column]]:
    """Each is one column, or the parts of a date."""
    free = [column for column in table.columns if column not in taken]
    if usual := [[column] for column in free if fold(column.name) == "ds"]:
        return usual
    dates, numbers, named = [], [], []
    for column in free:
        cells = [text(cell) for cell in column.sample()[:20]]
        if not all(map(looks_numeric, cells)) and are_dates(cells).mean() > 0.5:
            dates.append([column])
        elif _all_match(DATE_AS_NUMBER, column):
            numbers.append([column])
        elif _is_named_time(column) or (not column.name and not _is_index(column)):
            named.append(column)
    clocks = [c for c in named if part_of_date(c) == "hour" or _all_match(r"\d?\d:\d\d.*", c)]
    if len(dates) == len(clocks) == 1 and _repeats(dates[0][0], series):
        dates[0] += clocks
        named.remove(clocks[0])

    def varies(columns: list[Column]) -> bool:
        return not all(_is_constant(column, series) for column in columns)

    ranks = (dates, numbers, _with_parts_joined(named))
    varying = [found for rank in ranks if (found := list(filter(varies, rank)))]
    if not varying:  # such as one day's transactions
        return [found for rank in ranks for found in rank if _is_named_time(found[0])]
    best, *others = varying
    if not others or len(free) <= len(best[0]) + 1:  # the other column holds the values
        return best
    when = as_one_time(best[0]).distinct()[0]
    return best + [found for rank in others for found in rank if _is_rival(found, when, series)]


def _is_rival(parts: list[Column], when: Indices, series: Indices | None) -> bool:
    """Another axis of time is shared by the series, and is not just the year of the first."""
    if not parts[0].name or not _all_match(r".*\d.*", parts[0]):
        return False
    if all(column.is_fixed_by(when) for column in parts):
        return False
    count = len(as_one_time(parts).distinct()[1])
    return series is None or not series.any() or 2 * count <= len(series)


def time_columns(table: Table, taken: Collection[Column], series: Indices | None) -> list[Column]:
    found = time_candidates(table, taken, series)
    if len(found) == 1:
        return found[0]
    free = [column for column in table.columns if column not in taken]
    unnamed = [column for column in free if not column.name]
    # An index is the time if all else is series, or if it starts again for each series.
    most = 1 if series is None else 2 * all(_repeats(column, None) for column in unnamed)
    if unnamed and not found and len(free) <= most:
        return unnamed
    more = ", or with --time A,B if they are in parts, such as year and month"
    more += ". --time '' takes the column with no name" * bool(unnamed)
    return [_the_only(table, list(map(as_one_time, found)), "the times", "--time", more)]


def _is_identifier(column: Column) -> bool:
    parts = words(column.name) or [""]
    is_named = (parts[-1] in IDENTIFIERS and not column.name[-1].isdigit()) or parts[0] == "id"
    is_named |= part_of_date(column) not in (None, "hour")
    has_fractions = any(re.fullmatch(r"\d+[.,]\d*[1-9]0*", text(cell)) for cell in column.sample())
    return _is_index(column) or (is_named and not has_fractions)


def _holds_amounts(column: Column) -> bool:
    """Also those that cannot be read: they must be refused, not passed over."""
    cells = column.sample()
    with_unit = sum(bool(AMOUNT_WITH_UNIT.fullmatch(text(cell))) for cell in cells)
    return any(map(looks_numeric, cells)) or 2 * with_unit > len(cells) or UNCOMPUTED in cells


def value_column(
    table: Table, name: str | None, taken: Collection[Column], series: Indices
) -> Column:
    if name is not None:
        return table.column(name)
    free = [column for column in table.columns if column not in taken and column.name]
    if usual := [column for column in free if fold(column.name) == "y"]:
        return _the_only(table, usual, "the values", "--value")
    free = [column for column in free if not _is_identifier(column)]
    varying = [column for column in free if not _is_constant(column, series)]
    found = list(filter(_holds_amounts, varying or free))
    if len(found) == 1 and not varying:
        warn(f"{table.source}: {found[0].title} never changes, but no other column holds values")
    return _the_only(table, found or (free if len(free) == 1 else []), "the values", "--value")


def id_column(
    table: Table, name: str | None, taken: Collection[Column], ids: Collection[str]
) -> Column | None:
    """The column of series' names in a long table. A wide table has none."""
    if name is not None:
        return table.column(name)
    if (usual := table.find("unique_id")) is not None:
        return usual
    folded = set(map(fold, ids))
    free = [column for column in table.columns if column not in taken]
    headers = sum(fold(column.name) in folded for column in free)
    if 2 * headers >= len(free):
        return None

    def holds_ids(column: Column) -> bool:
        cells = column.sample()
        return 2 * sum(text(cell) in ids for cell in cells) > len(cells)

    found = list(filter(holds_ids, free))
    # Whole-number times and row numbers can pass for whole-number ids.
    found = [c for c in found if not _is_index(c) and _bare_name(c) not in TIME_NAMES]
    if not found and headers:
        return None
    return _the_only(table, found, f"the series of the summing matrix ({some(ids, 3)})", "--id")
