"""Step 6: the hierarchy, from a table's labels or from a summing matrix, and each series' node."""

import itertools
import unicodedata

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.core.arrays import Mask
from multivaw_forecast.core.hierarchy import Hierarchy, from_levels, from_summing
from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.tables.numbers import FLAGS, looks_numeric, read_numbers
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.series import Series, require_labels
from multivaw_forecast.tables.table import Table, first_repeat, fold

COLUMNS_AT_A_TIME = 256  # A large summing matrix fits in memory only once it is sparse.


def nodes_of(
    table: Table, layout: Layout, series: Series, kept: Mask, earlier: Hierarchy | None
) -> tuple[Hierarchy, NDArray[np.intp]]:
    """The hierarchy with any new leaves in it, and the node of each series (-1 if not `kept`)."""
    if earlier and not layout.chains:
        return earlier, np.array([earlier.position[name] for (name,) in series.keys])
    given = list(itertools.compress(series.keys, kept))
    leaves = given + (earlier.leaf_keys if earlier else [])
    require_labels(table, layout, series, leaves)
    hierarchy = from_levels(leaves, layout.chains)
    if short := sorted("/".join(filter(None, key)) for key in given if not all(key)):
        warn(f"{table.source}: {some(short)} has no finer labels, and is taken as a leaf")
    for j, name in enumerate(layout.levels):
        _warn_of_misspellings(name, {key[j] for key in leaves})
    node_of = {key: node for node, key in enumerate(hierarchy.keys)}
    return hierarchy, np.where(kept, [node_of.get(key, -1) for key in series.keys], -1)


def _warn_of_misspellings(name: str, labels: set[str]) -> None:
    spellings: dict[str, list[str]] = {}
    for label in sorted(filter(None, labels)):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        spellings.setdefault(" ".join(plain.split()), []).append(label)
    if alike := [label for group in spellings.values() if len(group) > 1 for label in group]:
        warn(
            f"column {name!r}: the labels {some(alike, 6)} differ only in letter case, width, "
            "spaces or a full stop, and are kept as separate series"
        )


def read_summing(table: Table, id_name: str = "unique_id") -> Hierarchy:
    """Read a summing matrix: a table with a column of names, and a column for each leaf."""
    titles = {fold(column.name) for column in table.columns}
    distinct = {column: set(map(fold, column.distinct()[1])) for column in table.columns}
    # Failing its usual title, the column of names is known by its many different cells, some of
    # which are the titles of other columns. Those others hold little but 0 and 1.
    names = table.find(id_name) or max(
        table.columns, key=lambda column: len(distinct[column]) + len(distinct[column] & titles)
    )
    codes, ids = table.labels(names)
    if repeat := first_repeat(codes):
        first, again = repeat
        problem = f"{ids[codes[again]]!r} is in row {table.rows[first]} too"
        raise table.error(again, names, problem)
    others = table.other_than([names])
    leaves = [c for c in others if any(looks_numeric(x) or x in FLAGS for x in distinct[c])]
    if notes := table.other_than([names, *leaves]):
        warn(f"{table.source}: ignored the column {some(c.name for c in notes)}: it has no numbers")
        table.leave_out_columns(notes, "no numbers")
    if not leaves:
        raise ValueError(f"{table.source}: a summing matrix needs a column for each leaf")
    blocks = []
    for start in range(0, len(leaves), COLUMNS_AT_A_TIME):
        columns = leaves[start : start + COLUMNS_AT_A_TIME]
        block = read_numbers(table, columns, flags_allowed=True)
        for row, j in np.argwhere(np.isnan(block))[:1]:
            raise table.error(row, columns[j], "the entry is empty; write 0 or 1")
        blocks.append(sparse.csc_array(block))
    headers = [column.name for column in leaves]
    return from_summing(ids, headers, sparse.hstack(blocks, format="csr"), table.source)
