"""A summing matrix from a table: a column of names, and a column for each leaf."""

import numpy as np
from scipy import sparse

from multivaw_forecast.hierarchy import Hierarchy, from_summing
from multivaw_forecast.messages import some, warn
from multivaw_forecast.tables.numbers import FLAGS, looks_numeric, read_numbers
from multivaw_forecast.tables.table import Column, Table, first_repeat, fold

COLUMNS_AT_A_TIME = 256


def read_summing(table: Table, id_name: str = "unique_id") -> Hierarchy:
    titles = {fold(column.name) for column in table.columns}
    distinct = {column: set(map(fold, column.distinct()[1])) for column in table.columns}
    # The names include the leaves' and differ, while the other columns hold little but 0 and 1.
    names = table.find(id_name) or max(
        table.columns, key=lambda column: len(distinct[column]) + len(distinct[column] & titles)
    )
    codes, ids = table.labels(names)
    if repeat := first_repeat(codes):
        first, again = repeat
        problem = f"{ids[codes[again]]!r} is in row {table.rows[first]} too"
        raise table.error(again, names, problem)
    leaves: list[Column] = []
    notes: list[Column] = []
    for column in table.columns:
        if column is not names:
            has_numbers = any(looks_numeric(cell) or cell in FLAGS for cell in distinct[column])
            (leaves if has_numbers else notes).append(column)
    if notes:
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
