"""Find the table in the rows of a text file or a sheet: below any title, without blank rows."""

import itertools
from array import array
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from multivaw_forecast.core.limits import MAX_PERIODS, MAX_TABLE_CELLS, require_at_most
from multivaw_forecast.core.messages import row_numbers, warn
from multivaw_forecast.tables.headers import TIME_NAMES, words
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.options import ReadOptions
from multivaw_forecast.tables.table import (
    NEVER_COMPUTED,
    UNCOMPUTED,
    Column,
    Table,
    fold,
    pooled,
    text,
)

Row = tuple[int, list[Any]]  # A row is its number and its cells. An empty cell is "".

SAMPLE_ROWS = 60


def filled(cells: Sequence[Any]) -> set[int]:
    """The positions of the cells that are not blank."""
    return {position for position, cell in enumerate(cells) if text(cell)}


def leading_rows(rows: Iterator[Row]) -> list[Row]:
    return list(itertools.islice((row for row in rows if filled(row[1])), SAMPLE_ROWS))


def has_names(cells: list[Any], names: Collection[str]) -> bool:
    return bool(names) and set(map(fold, names)) <= set(map(fold, cells))


def _header_position(sample: list[Row], names: Collection[str]) -> int:
    """The first row with a cell above every well-filled column, preferring one with `names`."""
    used = [filled(cells) for _, cells in sample]
    counts = Counter(itertools.chain.from_iterable(used))
    needed = {column for column, count in counts.items() if 2 * count > len(used)}
    least = max(2, max(map(len, used)) // 2)
    wide = [i for i, row in enumerate(used) if len(row) >= least]
    named = [i for i in wide if has_names(sample[i][1], names)]
    # Directly above numbers, one column may go unnamed, as pandas and R leave the index.
    may_lack = {i: any(map(looks_numeric, sample[j][1])) for i, j in itertools.pairwise(wide)}
    whole = (i for i in named + wide if len(needed - used[i]) <= may_lack.get(i, 0))
    return next(itertools.chain(whole, wide), 0)


def table_from_rows(
    source: str, rows: Iterator[Row], options: ReadOptions, letters: Sequence[str] = ()
) -> Table:
    """The table below the header. In a sheet, `letters` are what its columns are called: A, B, …"""
    first = options.header_row or 0
    above: list[int] = []
    for row in rows:
        if row[0] >= first:
            rows = itertools.chain([row], rows)
            break
        above += [row[0]] if filled(row[1]) else []
    if not (sample := leading_rows(rows)):
        raise ValueError(f"{source} is empty" + (f" from row {first} on" if first else ""))
    position = 0 if first else _header_position(sample, options.names)
    header_row, cells = sample[position]
    above += [number for number, _ in sample[:position]]
    if position:
        warn(f"{source}: took row {header_row} as the header and skipped the text above it")
    if UNCOMPUTED in cells:
        raise ValueError(f"{source}, row {header_row}: the header has {NEVER_COMPUTED}")
    header = [""] * _has_row_names(sample[position:]) + [text(cell) for cell in cells]
    named, width = max(filled(header)) + 1, len(header)
    require_at_most(width, MAX_PERIODS, f"columns in {source}", "Use a long table.")
    numbers = array("i")

    def fitted(row: Row) -> list[Any]:
        """The row's cells, as many as the header has. Its number is noted."""
        number, cells = row
        numbers.append(number)
        if len(cells) == width:
            return cells
        if (used := filled(cells)) and (max(used) >= width or len(cells) < named):
            raise ValueError(
                f"{source}, row {number}: {len(cells)} cells starting {text(cells[0])!r}, but the "
                f"header (row {header_row}) has {width}. Check for a cut-off row, a note, "
                "a column with no name, or a separator inside a value that has no quotes; "
                "--sep and --header-row set the separator and the header"
            )
        return (cells + [""] * width)[:width]

    rows = itertools.chain(sample[position + 1 :], rows)
    # One row more than the limit allows is enough to show that the table is too large.
    body = itertools.islice(rows, MAX_TABLE_CELLS // width + 1)
    codes, pool = pooled(itertools.chain.from_iterable(map(fitted, body)))
    require_at_most(len(codes), MAX_TABLE_CELLS, f"cells in {source}", "Split it by date.")
    is_filled = np.array([bool(text(cell)) for cell in pool], dtype=bool)
    kept = is_filled[codes].reshape(-1, width).any(axis=1)
    if not kept.any():
        raise ValueError(f"{source} has no rows below its header (row {header_row})")
    codes, numbered = codes.reshape(-1, width)[kept], np.array(numbers)[kept]

    columns: list[Column] = []
    for j, name in enumerate(header):
        letter, has_cell = letters[j] if letters else str(j + 1), is_filled[codes[:, j]]
        if not name and not has_cell.any():
            continue
        if not name and not (has_cell.all() and all(column.name for column in columns)):
            blank = numbered[has_cell.argmin()]
            hint = f". If it holds the dates or the names, row {blank} has none"
            raise ValueError(
                f"{source}, row {numbered[has_cell.argmax()]}, column {letter}: a value in a "
                f"column that has no name in the header (row {header_row}). Name the column, or "
                f"set the header with --header-row{'' if has_cell.all() else hint}"
            )
        columns.append(Column(name, codes[:, j], pool, letter))
    left_out = [f"{row_numbers(above)} (above the header)"] if above else []
    return Table(source, columns, numbered, left_out, header_row=header_row)


def _has_row_names(sample: list[Row]) -> bool:
    """Whether each row starts with a name that has no header, as R's write.table has it.

    A decimal comma without quotes also adds a cell, but the rows then start with times or labels.
    """
    header, *body = (cells for _, cells in sample)
    if not body or any(len(cells) != len(header) + 1 for cells in body):
        return False
    if len({cells[0] for cells in body}) < len(body) or not any(text(c[-1]) for c in body):
        return False
    if all(cells[0].isdecimal() and len(cells[0]) < 8 for cells in body):
        return True
    is_matrix = all(looks_numeric(cell) or cell == "NA" for cells in body for cell in cells[1:])
    return is_matrix and not TIME_NAMES.intersection(words(header[0]))
