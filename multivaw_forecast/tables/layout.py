"""A table of any shape to a panel: one value for each period and series.

Long: a row for each time and series. Wide: a column for each series. Across: one for each time.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.hierarchy import Chains, Hierarchy, Key
from multivaw_forecast.limits import MAX_PERIODS, MAX_VALUES, require_at_most
from multivaw_forecast.messages import some
from multivaw_forecast.panel import Features, Floats, Panel
from multivaw_forecast.periods import Calendar, Integers
from multivaw_forecast.tables import calendars, roles
from multivaw_forecast.tables import series as naming
from multivaw_forecast.tables.across import Across, find_across
from multivaw_forecast.tables.features import features_of
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.placing import DuplicateError, Placed, arranged, placed
from multivaw_forecast.tables.subtotals import find_subtotals
from multivaw_forecast.tables.table import Column, Indices, Keys, Table, first_repeat


@dataclass(frozen=True)
class Layout:
    """The roles of a table's columns. None leaves one to be found."""

    chains: Chains = ()
    time: str | None = None
    value: str | None = None
    id: str | None = None
    features: tuple[str, ...] = ()
    date_format: str | None = None
    frequency: calendars.Frequency | None = None
    sum_rows: bool = False
    subtotals: Sequence[Key] = ()  # that earlier tables were found to hold

    def names(self) -> list[str]:
        times = self.time.split(",") if self.time else []
        given = [name for name in (self.value, self.id) if name is not None]
        return [*itertools.chain(*self.chains), *times, *given, *self.features]

    def place(self, table: Table, time: Column, calendar: Calendar | None) -> Placed:
        return placed(table, time, calendar, self.date_format, self.frequency, self.sum_rows)


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading(Panel):
    """A panel, with what a state should remember of its table."""

    columns: dict[str, str]  # by role
    subtotals: list[Key]


@dataclass
class _Values:
    """What a table of any shape comes to."""

    calendar: Calendar
    periods: Integers  # the distinct ones, in order
    values: Floats  # periods × series
    when: Indices | None  # each row's position in `periods`, if it has just one
    description: str
    columns: dict[str, str]
    totals: Sequence[str] = ()  # the table's own names for them


def read_panel(
    table: Table, layout: Layout, hierarchy: Hierarchy | None, calendar: Calendar | None
) -> Reading:
    """`hierarchy` is the summing matrix, or what earlier tables of labels gave, and grows.

    `calendar` is that of earlier tables, if there were any.
    """
    taken = _named_columns(table, layout)
    series: Indices | None = None
    subtotals = list(layout.subtotals)
    if layout.chains:
        series, keys = naming.read_keys(table, taken[: sum(map(len, layout.chains))])
        known = hierarchy.leaf_keys if hierarchy else []
        try:
            read = _by_rows(table, layout, taken, series, calendar)
        except DuplicateError:  # blank labels make rows alike
            naming.require_labels(table, layout.chains, series, keys, keys)
            raise
        kept = _leaves_among(table.source, keys, read, layout, known)
        leaves = list(itertools.compress(keys, kept))
        subtotals = sorted({*subtotals, *itertools.compress(keys, ~kept)})
        naming.require_labels(table, layout.chains, series, keys, leaves + known)
        hierarchy, nodes = naming.grown(table.source, layout.chains, leaves, known)
        node_of = np.where(kept, nodes[np.cumsum(kept) - 1], -1)
        read.values = read.values if kept.all() else read.values[:, kept]
    else:
        assert hierarchy is not None
        if (names := roles.id_column(table, layout.id, taken, hierarchy.position)) is None:
            read, nodes = _wide(table, layout, taken, hierarchy, calendar)
        else:
            series, nodes = naming.by_name(table, names, hierarchy)
            read = _by_rows(table, layout, [*taken, names], series, calendar)
        node_of = nodes

    has_value = ~np.isnan(read.values).all(axis=1)
    if not has_value.any():
        raise ValueError(f"{table.source} has no values ({read.description})")
    first = int(read.periods[has_value][0]) if calendar is None else 0
    periods = read.periods - first
    require_at_most(int(periods[has_value][-1]) + 1, MAX_PERIODS, "periods", "Check the dates.")
    if read.when is None and layout.features:
        raise ValueError(f"{table.source} has {read.description}: give features in --features-file")
    when = np.zeros(0, dtype=np.int32) if read.when is None else read.when
    rows = Keys(periods, when, None if series is None else node_of[series])
    return Reading(
        hierarchy,
        read.calendar.starting_at(first),
        periods[has_value],
        nodes,
        read.values if has_value.all() else read.values[has_value],
        features_of(table, layout.features, rows, hierarchy),
        read.description,
        columns={role: name for role, name in read.columns.items() if name},
        subtotals=subtotals,
    )


def read_features(
    table: Table, layout: Layout, calendar: Calendar, hierarchy: Hierarchy
) -> Features:
    """From a table that need hold nothing but times and features, and may name their series."""
    nodes, taken = naming.known_nodes(table, layout.id or "unique_id", hierarchy)
    taken += map(table.column, layout.features)
    if layout.time and table.has(layout.time):
        time = roles.named_time(table, layout.time)
    else:
        time = roles.time_columns(table, taken, None)
    exact = replace(layout, sum_rows=False)
    _, periods, when = exact.place(table, roles.as_one_time(time), calendar)
    return features_of(table, layout.features, Keys(periods, when, nodes), hierarchy)


def _named_columns(table: Table, layout: Layout) -> list[Column]:
    """The levels come first."""
    try:
        taken = [table.column(name) for name in replace(layout, time=None).names()]
    except ValueError as error:
        if not layout.chains or any(map(table.find, itertools.chain(*layout.chains))):
            raise
        raise ValueError(
            f"{error}. A table with a column for each series needs --summing"
        ) from None
    taken += [] if layout.time is None else roles.named_time(table, layout.time)
    if len(set(taken)) < len(taken):
        raise ValueError(f"a column cannot have two roles: {some(layout.names(), 12)}")
    return taken


def _time(
    table: Table, layout: Layout, taken: list[Column], series: Indices | None
) -> list[Column]:
    if layout.time is None:
        return roles.time_columns(table, taken, series)
    return roles.named_time(table, layout.time)


def _wide(
    table: Table,
    layout: Layout,
    taken: list[Column],
    hierarchy: Hierarchy,
    calendar: Calendar | None,
) -> tuple[_Values, naming.Nodes]:
    if layout.value is not None:
        raise ValueError(f"{table.source} has a column for each series, so --value does not apply")
    columns = naming.by_header(table, taken, hierarchy)
    parts = _time(table, layout, [*taken, *columns.values()], None)
    naming.require_headers(table, taken + parts, hierarchy, columns)
    time = roles.as_one_time(parts)
    calendar, periods, when = layout.place(table, time, calendar)
    _require_room(len(periods), len(columns))
    numbers = read_numbers(table, list(columns.values()))
    values = arranged(table, time, numbers, when, len(periods), layout.sum_rows)
    description = f"times in {time.title}, a column for each series"
    read = _Values(calendar, periods, values, when, description, {"time": time.name})
    return read, np.array(list(columns))


def _by_rows(
    table: Table, layout: Layout, taken: list[Column], series: Indices, calendar: Calendar | None
) -> _Values:
    if layout.time is None and layout.value is None:
        across = find_across(table, taken, series, goes_on=calendar is not None)
        if across is not None:
            return _across(table, layout, across, series, calendar, taken[-1])
    parts = _time(table, layout, taken, series)
    time, count = roles.as_one_time(parts), int(series.max()) + 1
    calendar, periods, when = layout.place(table, time, calendar)
    _require_room(len(periods), count)
    value = roles.value_column(table, layout.value, taken + parts, series)
    places = when.astype(np.int64) * count + series
    numbers = _amounts(table, [value])
    values = arranged(table, time, numbers, places, len(periods) * count, layout.sum_rows)
    description = f"times in {time.title}, values in {value.name!r}"
    names = {"time": time.name, "value": value.name}
    return _Values(calendar, periods, values.reshape(-1, count), when, description, names)


def _across(
    table: Table,
    layout: Layout,
    across: Across,
    series: Indices,
    calendar: Calendar | None,
    label: Column,
) -> _Values:
    headers, years = across.headers(table)
    time, count = headers.columns[0], int(series.max()) + 1
    calendar, periods, when = layout.place(headers, time, calendar)
    _require_room(len(when), count)
    numbers = _amounts(table, across.columns)
    runs = len(when) // len(across.columns)
    places = years.astype(np.int64) * count + series
    values = arranged(table, label, numbers, places, runs * count, layout.sum_rows)
    values = values.reshape(runs, count, -1).transpose(0, 2, 1).reshape(-1, count)
    if (repeat := first_repeat(when)) and not layout.sum_rows:
        names = some(across.columns[j % len(across.columns)].name for j in repeat)
        raise ValueError(f"{table.source}: the columns {names} are the same period. Keep one")
    values = arranged(headers, time, values, when, len(periods), layout.sum_rows)
    first, last = across.columns[0].title, across.columns[-1].title
    description = f"periods across the columns, from {first} to {last}"
    return _Values(calendar, periods, values, None, description, {}, across.totals(table, numbers))


def _leaves_among(
    source: str, keys: list[Key], read: _Values, layout: Layout, known: list[Key]
) -> NDArray[np.bool_]:
    earlier = set(layout.subtotals)
    kept = np.array([key not in earlier for key in keys])
    if not kept.any():
        raise ValueError(f"{source} has nothing but subtotals")
    rest = list(itertools.compress(keys, kept))
    values = read.values if kept.all() else read.values[:, kept]
    kept[kept] = ~find_subtotals(source, rest, values, layout.chains, set(known), read.totals)
    return kept


def _require_room(periods: int, series: int) -> None:
    require_at_most(periods * series, MAX_VALUES, "periods × series", "Split it by date.")


def _amounts(table: Table, columns: list[Column]) -> Floats:
    for column in columns:
        if column.merged_row is not None:
            row = (table.rows == column.merged_row).argmax()
            raise table.error(
                row, column, "one value is merged over several rows. Give each its own"
            )
    return read_numbers(table, columns)
