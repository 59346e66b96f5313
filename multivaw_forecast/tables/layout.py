"""Long and wide tables to a panel: one value for each period and series."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multivaw_forecast.hierarchy import Chains, Hierarchy, from_levels, misplaced_blank
from multivaw_forecast.limits import MAX_NODES, MAX_PERIODS, MAX_VALUES, require_at_most
from multivaw_forecast.messages import some, warn
from multivaw_forecast.panel import Features, Panel
from multivaw_forecast.periods import Calendar, Integers, infer_calendar
from multivaw_forecast.tables import roles
from multivaw_forecast.tables.dates import read_times
from multivaw_forecast.tables.features import features_of
from multivaw_forecast.tables.labels import read_labels, warn_of_suspect_labels
from multivaw_forecast.tables.numbers import read_numbers
from multivaw_forecast.tables.table import Column, Indices, Keys, Table, first_repeat, fold


@dataclass(frozen=True)
class Layout:
    """The roles of a table's columns. None leaves one to be found."""

    chains: Chains = ()
    time: str | None = None
    value: str | None = None
    id: str | None = None
    features: tuple[str, ...] = ()
    date_format: str | None = None
    frequency: str | int | None = None

    def names(self) -> list[str]:
        given = [name for name in (self.time, self.value, self.id) if name is not None]
        return [*itertools.chain(*self.chains), *given, *self.features]


def read_panel(
    table: Table, layout: Layout, hierarchy: Hierarchy | None, calendar: Calendar | None
) -> Panel:
    """`hierarchy` is the summing matrix, or what earlier tables of labels gave, and grows.

    `calendar` is that of earlier tables, if there were any.
    """
    taken = [table.column(name) for name in layout.names()]
    if len(set(taken)) < len(taken):
        raise ValueError(f"a column cannot have two roles: {some(layout.names(), 12)}")
    time = roles.time_column(table, layout.time, taken)
    taken.append(time)
    when, times = read_times(table, time, layout.date_format, zoned=is_zoned(calendar))

    series: Indices | None = None
    if layout.chains:
        hierarchy, nodes, series = _series_by_levels(table, layout.chains, hierarchy)
    else:
        assert hierarchy is not None
        names = roles.id_column(table, layout.id, taken, hierarchy.position)
        if names is None:
            nodes, columns = _series_by_header(table, taken, hierarchy, layout)
        else:
            taken.append(names)
            nodes, series = _series_by_name(table, names, hierarchy)
    require_at_most(len(times) * len(nodes), MAX_VALUES, "periods × series", "Split it by date.")

    if series is None:
        if repeat := first_repeat(when):
            raise table.error(repeat[1], time, f"a duplicate of row {table.rows[repeat[0]]}")
        values = read_numbers(table, columns)[np.argsort(when)]
        description = f"times in {time.title}, a column for each series"
    else:
        value = roles.value_column(table, layout.value, taken)
        if repeat := first_repeat(when.astype(np.int64) * len(nodes) + series):
            first, again = repeat
            raise table.error(
                again,
                time,
                f"a duplicate of row {table.rows[first]}: both are "
                f"{hierarchy.ids[nodes[series[again]]]!r} at {times[when[again]]}. Keep one row, "
                "or add the column that tells them apart to the levels",
            )
        values = np.full((len(times), len(nodes)), np.nan)
        values[when, series] = read_numbers(table, [value])[:, 0]
        description = f"times in {time.title}, values in {value.name!r}"

    has_value = ~np.isnan(values).all(axis=1)
    if not has_value.any():
        raise ValueError(f"{table.source} has no values ({description})")
    if calendar is None:
        try:
            calendar = infer_calendar(times, layout.frequency)
        except ValueError as error:
            raise ValueError(f"{table.source}, column {time.name!r}: {error}") from None
        calendar = calendar.starting_at(int(calendar.place(times[has_value][:1])[0][0]))
    periods = periods_of(table, time, when, times, calendar)
    require_at_most(int(periods[has_value][-1]) + 1, MAX_PERIODS, "periods", "Check the dates.")
    keys = Keys(periods, when, None if series is None else nodes[series])
    features = features_of(table, layout.features, keys, hierarchy)
    if not has_value.all():
        values = values[has_value]
    return Panel(hierarchy, calendar, periods[has_value], nodes, values, features, description)


def read_features(
    table: Table, layout: Layout, calendar: Calendar, hierarchy: Hierarchy
) -> Features:
    """From a table that need hold nothing but times and features, and may name their series."""
    taken = [table.column(name) for name in layout.features]
    nodes = _known_nodes(table, layout, hierarchy, taken)
    named = table.find(layout.time) if layout.time else None
    time = named or roles.time_column(table, None, taken)
    when, times = read_times(table, time, layout.date_format, zoned=is_zoned(calendar))
    keys = Keys(periods_of(table, time, when, times, calendar), when, nodes)
    return features_of(table, layout.features, keys, hierarchy)


def _known_nodes(
    table: Table, layout: Layout, hierarchy: Hierarchy, taken: list[Column]
) -> Indices | None:
    """The node of each row, if the table names any. Adds the columns that do to `taken`."""
    levels = [table.find(name) for name in itertools.chain(*layout.chains)]
    if any(levels):
        taken += filter(None, levels)
        parts = []
        for column in levels:
            if column is None:  # the rows are those of a coarser level
                parts.append([""] * len(table.rows))
            else:
                codes, labels = read_labels(table, column, blank_allowed=True)
                parts.append(np.array(labels, dtype=object)[codes].tolist())
        node_of = {key: node for node, key in enumerate(hierarchy.keys)}
        return np.array([node_of.get(key, -1) for key in zip(*parts, strict=True)])
    if (names := table.find(layout.id or "unique_id")) is None:
        return None
    taken.append(names)
    codes, labels = read_labels(table, names)
    return np.array([hierarchy.position.get(label, -1) for label in labels])[codes]


def is_zoned(calendar: Calendar | None) -> bool | None:
    return None if calendar is None else calendar.zone is not None


def periods_of(
    table: Table, time: Column, when: Indices, times: pd.Index, calendar: Calendar
) -> Integers:
    try:
        periods, on_grid = calendar.place(times)
    except ValueError as error:
        raise table.error(0, time, str(error)) from None
    if not on_grid.all():
        row = (~on_grid[when]).argmax()
        problem = (
            f"{times[when[row]]} is off the calendar ({calendar}, from {calendar.spell([0])[0]})"
        )
        raise table.error(row, time, problem)
    return periods


def _series_by_levels(
    table: Table, chains: Chains, earlier: Hierarchy | None
) -> tuple[Hierarchy, NDArray[np.intp], Indices]:
    """The hierarchy, the node of each series in the table, and the series of each row."""
    columns = [table.column(name) for name in itertools.chain(*chains)]
    series: Indices = np.zeros(len(table.rows), dtype=np.int64)
    keys: list[tuple[str, ...]] = [()]
    for column in columns:
        codes, labels = read_labels(table, column, blank_allowed=True)
        series, pairs = pd.factorize(series * len(labels) + codes)
        require_at_most(len(pairs), MAX_NODES, "nodes", "Use fewer levels, or split the table.")
        keys = [(*keys[pair // len(labels)], labels[pair % len(labels)]) for pair in pairs.tolist()]

    known = earlier.leaf_keys if earlier else []
    if blank := misplaced_blank(keys + known, chains):
        key, j = blank
        if key not in keys:
            raise ValueError(
                f"{table.source}: {some(filter(None, key))} was a leaf and now has parts"
            )
        raise table.error(
            (series == keys.index(key)).argmax(),
            columns[j],
            "the label is blank. Only a branch with no finer labels at all may end in blanks",
        )
    hierarchy = from_levels(keys + known, chains)
    if short := sorted("/".join(filter(None, key)) for key in keys if not all(key)):
        warn(f"{table.source}: {some(short)} has no finer labels, and is taken as a leaf")
    for j, column in enumerate(columns):
        warn_of_suspect_labels(column.name, list({key[j] for key in keys + known}))
    node_of = {key: node for node, key in enumerate(hierarchy.keys)}
    return hierarchy, np.array([node_of[key] for key in keys]), series


def _series_by_name(
    table: Table, names: Column, hierarchy: Hierarchy
) -> tuple[NDArray[np.intp], Indices]:
    series, labels = read_labels(table, names)
    for code, label in enumerate(labels):
        if label not in hierarchy.position:
            problem = f"{label!r} is not a row of the summing matrix ({some(hierarchy.ids, 3)})"
            raise table.error((series == code).argmax(), names, problem)
    return np.array([hierarchy.position[label] for label in labels]), series


def _series_by_header(
    table: Table, taken: list[Column], hierarchy: Hierarchy, layout: Layout
) -> tuple[NDArray[np.intp], list[Column]]:
    if layout.value is not None:
        raise ValueError(f"{table.source} has a column for each series, so --value does not apply")
    folded: dict[str, int | None] = {}
    for name, position in hierarchy.position.items():
        folded[fold(name)] = None if fold(name) in folded else position
    columns: dict[int, Column] = {}
    unknown = []
    for column in table.columns:
        if column in taken or not column.name:
            continue
        node = hierarchy.position.get(column.name, folded.get(fold(column.name)))
        if node is None:
            unknown.append(column.name)
        elif columns.setdefault(node, column) is not column:
            raise ValueError(f"{table.source}: two columns are named {column.name!r}")
    lacking = [hierarchy.ids[node] for node in hierarchy.leaves if node not in columns]
    if unknown and lacking:
        raise ValueError(
            f"{table.source}: the summing matrix has no row for the column {some(unknown)}, and "
            f"the table has no column for its leaf {some(lacking)}. Is one misspelt?"
        )
    if unknown:
        warn(f"{table.source}: ignored the column {some(unknown)}: not in the summing matrix")
    return np.array(list(columns)), list(columns.values())
