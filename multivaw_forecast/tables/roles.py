"""Which column holds the times, the values and the series' names, where the user has not said."""

from collections.abc import Collection

from multivaw_forecast.messages import some
from multivaw_forecast.tables.dates import looks_like_dates
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.table import Column, Table, fold, text

TIME_NAMES = {"date", "datetime", "timestamp", "time", "t", "period"}
TIME_NAMES |= {"year", "quarter", "month", "week", "day", "hour"}


def _the_only(table: Table, found: list[Column], what: str, option: str) -> Column:
    if len(found) == 1:
        return found[0]
    if found:
        names = some(column.name for column in found)
        raise ValueError(f"{table.source}: {names} could each hold {what}. Choose with {option}")
    names = some((column.name for column in table.columns), 12)
    raise ValueError(f"{table.source}: which of {names} holds {what}? Name it with {option}")


def time_column(table: Table, name: str | None, taken: Collection[Column]) -> Column:
    if name is not None:
        return table.column(name)
    free = [column for column in table.columns if column not in taken]
    found = (
        [column for column in free if fold(column.name) == "ds"]
        or [column for column in free if looks_like_dates(column)]
        or [column for column in free if fold(column.name) in TIME_NAMES]
        or [column for column in free if not column.name]
    )
    return _the_only(table, found, "the times", "--time")


def value_column(table: Table, name: str | None, taken: Collection[Column]) -> Column:
    if name is not None:
        return table.column(name)
    free = [column for column in table.columns if column not in taken and column.name]
    found = (
        [column for column in free if fold(column.name) == "y"]
        or [column for column in free if any(map(looks_numeric, column.sample()))]
        or free
    )
    return _the_only(table, found, "the values", "--value")


def id_column(
    table: Table, name: str | None, taken: Collection[Column], ids: Collection[str]
) -> Column | None:
    """The column of series' names in a long table. A wide table has none."""
    if name is not None:
        return table.column(name)
    if (usual := table.find("unique_id")) is not None:
        return usual
    free = [column for column in table.columns if column not in taken]
    folded = set(map(fold, ids))
    if 2 * sum(fold(column.name) in folded for column in free) > len(free):
        return None

    def holds_ids(column: Column) -> bool:
        cells = column.sample()
        return 2 * sum(text(cell) in ids for cell in cells) > len(cells)

    found = list(filter(holds_ids, free))
    if not found and any(fold(column.name) in folded for column in free):
        return None
    return _the_only(table, found, f"the series of the summing matrix ({some(ids, 3)})", "--id")
