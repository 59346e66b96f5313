"""Which series each row or column of a table is."""

import itertools
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.hierarchy import Chains, Hierarchy, Key, from_levels, misplaced_blank
from multivaw_forecast.limits import MAX_NODES, require_at_most
from multivaw_forecast.messages import some, warn
from multivaw_forecast.tables.labels import read_labels, warn_of_suspect_labels
from multivaw_forecast.tables.table import Column, Indices, Pool, Table, fold, joined

Nodes = NDArray[np.intp]


def read_keys(table: Table, columns: list[Column]) -> tuple[Indices, list[Key]]:
    """Each row's position among the distinct tuples of labels, and those tuples."""
    labelled = []
    for column in columns:
        codes, labels = read_labels(table, column, blank_allowed=True)
        labelled.append(Column(column.name, codes, np.array(labels, dtype=object)))
    keys = joined(labelled, "")
    assert keys.pool is not None
    require_at_most(len(keys.pool), MAX_NODES, "nodes", "Use fewer levels, or split the table.")
    return keys.data, keys.pool.tolist()


def require_labels(
    table: Table, chains: Chains, series: Indices, keys: list[Key], leaves: list[Key]
) -> None:
    """No leaf may have a blank label, unless it is the end of a short branch."""
    if blank := misplaced_blank(leaves, chains):
        key, j = blank
        if key not in keys:
            raise ValueError(
                f"{table.source}: {some(filter(None, key))} was a leaf and now has parts"
            )
        raise table.error(
            (series == keys.index(key)).argmax(),
            table.column([*itertools.chain(*chains)][j]),
            "the label is blank. Only a branch with no finer labels at all may end in blanks. If "
            "it means the label above, fill it in; if the row is a subtotal, remove it",
        )


def grown(
    source: str, chains: Chains, keys: list[Key], known: list[Key]
) -> tuple[Hierarchy, Nodes]:
    """The hierarchy of the table's leaves and those known, and the node of each of `keys`."""
    hierarchy = from_levels(keys + known, chains)
    if short := sorted("/".join(filter(None, key)) for key in keys if not all(key)):
        warn(f"{source}: {some(short)} has no finer labels, and is taken as a leaf")
    for j, name in enumerate(itertools.chain(*chains)):
        warn_of_suspect_labels(name, list({key[j] for key in keys + known}))
    node_of = {key: node for node, key in enumerate(hierarchy.keys)}
    return hierarchy, np.array([node_of[key] for key in keys])


def by_name(table: Table, names: Column, hierarchy: Hierarchy) -> tuple[Indices, Nodes]:
    """The series of each row, and the node of each series."""
    series, labels = read_labels(table, names)
    for code, label in enumerate(labels):
        if label not in hierarchy.position:
            problem = f"{label!r} is not a row of the summing matrix ({some(hierarchy.ids, 3)})"
            raise table.error((series == code).argmax(), names, problem)
    return series, np.array([hierarchy.position[label] for label in labels])


def by_header(table: Table, taken: Collection[Column], hierarchy: Hierarchy) -> dict[int, Column]:
    """The column of each node that has one."""
    folded: dict[str, int | None] = {}
    for name, position in hierarchy.position.items():
        folded[fold(name)] = None if fold(name) in folded else position
    columns: dict[int, Column] = {}
    for column in table.columns:
        node = hierarchy.position.get(column.name, folded.get(fold(column.name)))
        if (
            node is not None
            and column not in taken
            and columns.setdefault(node, column) is not column
        ):
            raise ValueError(f"{table.source}: two columns are named {column.name!r}")
    return columns


def require_headers(
    table: Table, taken: Collection[Column], hierarchy: Hierarchy, columns: dict[int, Column]
) -> None:
    used = {*taken, *columns.values()}
    unknown = [column.name for column in table.columns if column.name and column not in used]
    lacking = [hierarchy.ids[node] for node in hierarchy.leaves if node not in columns]
    if unknown and lacking:
        raise ValueError(
            f"{table.source}: the summing matrix has no row for the column {some(unknown)}, and "
            f"the table has no column for its leaf {some(lacking)}. Is one misspelt?"
        )
    if unknown:
        warn(f"{table.source}: ignored the column {some(unknown)}: not in the summing matrix")


def known_nodes(
    table: Table, id_name: str, hierarchy: Hierarchy
) -> tuple[Indices | None, list[Column]]:
    """The node of each row, or -1, if the table names any; and the columns that do."""
    levels = [table.find(name) for name in itertools.chain(*hierarchy.chains)]
    if found := list(filter(None, levels)):
        pool = Pool()  # without the finer labels, the rows are those of a coarser level
        blank = Column("", pool.encode([""]).repeat(len(table.rows)), pool.cells())
        series, keys = read_keys(table, [column or blank for column in levels])
        node_of = {key: node for node, key in enumerate(hierarchy.keys)}
        return np.array([node_of.get(key, -1) for key in keys])[series], found
    if (names := table.find(id_name)) is None:
        return None, []
    series, labels = read_labels(table, names)
    return np.array([hierarchy.position.get(label, -1) for label in labels])[series], [names]
