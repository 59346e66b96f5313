"""Step 1: which series each row or column of a table is about."""

from dataclasses import dataclass, replace

import numpy as np

from multivaw_forecast.core.hierarchy import Hierarchy, Key, misplaced_blank
from multivaw_forecast.core.limits import MAX_NODES, require_at_most
from multivaw_forecast.core.messages import some
from multivaw_forecast.tables.headers import is_index, is_named_time
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.table import Column, Indices, Table, fold, joined, text


@dataclass(frozen=True, eq=False)
class Series:
    """The series of a table. A wide table has a column for each, and `of_rows` is None."""

    keys: list[Key]  # Each is the labels of one series, or its name in the summing matrix.
    columns: list[Column]  # These hold the labels, or the values if the table is wide.
    of_rows: Indices | None  # This is each row's position in `keys`.
    free: list[Column]  # These columns have no role so far.
    lacking: list[str]  # These leaves of the summing matrix have no column in a wide table.


def find_series(table: Table, layout: Layout, hierarchy: Hierarchy | None) -> Series:
    """Find the series by the columns of --levels, or else by the names in the summing matrix."""
    free = table.other_than(_named_columns(table, layout))
    if layout.chains:
        columns = list(map(table.column, layout.levels))
        of_rows, keys = read_keys(table, columns)
        return Series(keys, columns, of_rows, free, [])
    assert hierarchy is not None
    if (names := _id_column(table, layout.id, free, hierarchy)) is None:
        return _by_header(table, free, hierarchy)
    of_rows, labels = table.labels(names)
    for code, label in enumerate(labels):
        if label not in hierarchy.position:
            problem = f"{label!r} is not a row of the summing matrix ({some(hierarchy.ids, 3)})"
            raise table.error((of_rows == code).argmax(), names, problem)
    free = [column for column in free if column is not names]
    return Series([(label,) for label in labels], [names], of_rows, free, [])


def _named_columns(table: Table, layout: Layout) -> list[Column]:
    try:
        named = list(map(table.column, replace(layout, time=None).names()))
    except ValueError as error:
        if not layout.chains or any(map(table.find, layout.levels)):
            raise
        advice = "A table with a column for each series needs --summing"
        raise ValueError(f"{error}. {advice}") from None
    named += [] if layout.time is None else table.parts(layout.time)
    if len(set(named)) < len(named):
        raise ValueError(f"a column cannot have two roles: {some(layout.names(), 12)}")
    return named


def read_keys(table: Table, columns: list[Column]) -> tuple[Indices, list[Key]]:
    """Each row's position among the distinct tuples of labels, and those tuples."""
    codes, keys = joined([table.labels(column, blank_allowed=True) for column in columns])
    require_at_most(len(keys), MAX_NODES, "nodes", "Use fewer levels, or split the table.")
    return codes, keys


def _id_column(
    table: Table, name: str | None, free: list[Column], hierarchy: Hierarchy
) -> Column | None:
    """The column of series' names in a long table. A wide table has none."""
    if name is not None:
        return table.column(name)
    if (usual := table.find("unique_id")) is not None:
        return usual
    folded = set(map(fold, hierarchy.ids))
    headers = sum(fold(column.name) in folded for column in free)
    if 2 * headers >= len(free):
        return None
    found = [c for c in free if c.share(lambda cell: text(cell) in hierarchy.position) > 0.5]
    # Whole-number times and row numbers can pass for whole-number ids.
    found = [column for column in found if not is_index(column) and not is_named_time(column)]
    if not found and headers:
        return None
    if len(found) != 1:
        what = f"the series of the summing matrix ({some(hierarchy.ids, 3)})"
        raise table.question(found, what, "--id")
    return found[0]


def _by_header(table: Table, free: list[Column], hierarchy: Hierarchy) -> Series:
    """The series of a wide table. Letter case matters only where it tells two nodes apart."""
    folded: dict[str, int | None] = {}
    for name, position in hierarchy.position.items():
        folded[fold(name)] = None if fold(name) in folded else position
    columns: dict[int, Column] = {}
    others = []
    for column in free:
        node = hierarchy.position.get(column.name, folded.get(fold(column.name)))
        if node is None:
            others.append(column)
        elif columns.setdefault(node, column) is not column:
            raise ValueError(f"{table.source}: two columns are named {column.name!r}")
    keys: list[Key] = [(hierarchy.ids[node],) for node in columns]
    lacking = [hierarchy.ids[node] for node in hierarchy.leaves if node not in columns]
    return Series(keys, list(columns.values()), None, others, lacking)


def require_labels(table: Table, layout: Layout, series: Series, leaves: list[Key]) -> None:
    """No leaf may have a blank label, unless it is the end of a short branch."""
    if blank := misplaced_blank(leaves, layout.chains):
        key, j = blank
        if key not in series.keys:
            leaf = some(filter(None, key))
            raise ValueError(f"{table.source}: {leaf} was a leaf and now has parts")
        raise table.error(
            np.argmax(series.of_rows == series.keys.index(key)),
            series.columns[j],
            "the label is blank. Only a branch with no finer labels at all may end in blanks. If "
            "it means the label above, fill it in; if the row is a subtotal, remove it",
        )
