"""Find the table in the rows of a text file or a sheet: below any title, without blank rows."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from multivaw_forecast.limits import MAX_PERIODS, MAX_TABLE_CELLS, require_at_most
from multivaw_forecast.messages import row_numbers, warn
from multivaw_forecast.progress import Progress
from multivaw_forecast.tables.headers import TIME_NAMES, words
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.table import (
    NEVER_COMPUTED,
    UNCOMPUTED,
    Column,
    Pool,
    Table,
    fold,
    text,
)

Row = tuple[int, list[Any]]  # A row is its number and its cells. An empty cell is "".

SAMPLE_ROWS = 60
CELLS_AT_A_TIME = 200_000


def filled(cells: Sequence[Any]) -> set[int]:
    return {position for position, cell in enumerate(cells) if text(cell)}


def leading_rows(rows: Iterator[Row]) -> list[Row]:
    return list(itertools.islice((row for row in rows if filled(row[1])), SAMPLE_ROWS))


def row_with_names(sample: list[Row], names: Sequence[str]) -> int | None:
    wanted = set(map(fold, names))
    found = (i for i, (_, cells) in enumerate(sample) if wanted <= set(map(fold, cells)))
    return next(found, None) if wanted else None


def header_position(sample: list[Row], names: Sequence[str]) -> int:
    """The first row with a cell above every well-filled column, preferring one with `names`."""
    used = [filled(cells) for _, cells in sample]
    counts = Counter(itertools.chain.from_iterable(used))
    needed = {column for column, count in counts.items() if 2 * count > len(used)}
    least = max(2, max(map(len, used)) // 2)
    wide = [i for i, row in enumerate(used) if len(row) >= least]
    named = [i for i in wide if row_with_names([sample[i]], names) is not None]
    above_numbers = {
        i for i, j in itertools.pairwise(wide) if any(map(looks_numeric, sample[j][1]))
    }
    # One column may go unnamed, as pandas and R leave the index.
    whole = (i for i in named + wide if len(needed - used[i]) <= (i in above_numbers))
    return next(itertools.chain(whole, wide), 0)


def table_from_rows(
    source: str,
    rows: Iterator[Row],
    names: Sequence[str],
    header_row: int | None,
    progress: Progress,
    letters: Sequence[str] = (),
) -> Table:
    """`letters` are those of a sheet's columns. Without `header_row`, the header is looked for."""
    above: list[int] = []

    def is_above(row: Row) -> bool:
        if row[0] < (header_row or 0) and filled(row[1]):
            above.append(row[0])
        return row[0] < (header_row or 0)

    rows = itertools.dropwhile(is_above, rows)
    sample = leading_rows(rows)
    if not sample:
        raise ValueError(f"{source} is empty" + (f" from row {header_row} on" * bool(header_row)))
    position = 0 if header_row else header_position(sample, names)
    number, cells = sample[position]
    above += [number for number, _ in sample[:position]]
    if position:
        warn(f"{source}: took row {number} as the header and skipped the text above it")
    if any(cell is UNCOMPUTED for cell in cells):
        raise ValueError(f"{source}, row {number}: the header has {NEVER_COMPUTED}")
    header = [""] * _has_row_names(sample[position:]) + [text(cell) for cell in cells]
    named, width = max(filled(header)) + 1, len(header)
    require_at_most(width, MAX_PERIODS, f"columns in {source}", "Use a long table.")

    def fitted(number: int, cells: list[Any]) -> list[Any]:
        used = filled(cells)
        if used and (max(used) >= width or len(cells) < named):
            raise ValueError(
                f"{source}, row {number}: {len(cells)} cells starting {text(cells[0])!r}, but the "
                f"header (row {sample[position][0]}) has {width}. Check for a cut-off row, a note, "
                "a column with no name, or a separator inside a value that has no quotes; "
                "--sep and --header-row set the separator and the header"
            )
        return (cells + [""] * width)[:width]

    body = itertools.chain(sample[position + 1 :], rows)
    pool, blocks, numbers, count = Pool(), [], [], 0
    while block := list(itertools.islice(body, 1 + CELLS_AT_A_TIME // width)):
        count += len(block)
        require_at_most(count * width, MAX_TABLE_CELLS, f"cells in {source}", "Split it by date.")
        even = (cells if len(cells) == width else fitted(n, cells) for n, cells in block)
        blocks.append(pool.encode(itertools.chain.from_iterable(even)).reshape(-1, width))
        numbers.append(np.array([n for n, _ in block], dtype=np.int32))
        progress(f"reading {source}", count, None)

    distinct = pool.cells()
    is_filled = np.array([bool(text(cell)) for cell in distinct], dtype=bool)
    kept = [is_filled[block].any(axis=1) for block in blocks]
    if not any(keep.any() for keep in kept):
        raise ValueError(f"{source} has no rows below its header (row {number})")
    for i, keep in enumerate(kept):
        blocks[i], numbers[i] = blocks[i][keep], numbers[i][keep]
    codes, numbered = np.concatenate(blocks), np.concatenate(numbers)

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
                f"column that has no name in the header (row {number}). Name the column, or set "
                f"the header with --header-row{'' if has_cell.all() else hint}"
            )
        columns.append(Column(name, codes[:, j], distinct, letter))
    left_out = [f"{row_numbers(above)} (above the header)"] if above else []
    return Table(source, columns, numbered, left_out, header_row=number)


def _has_row_names(sample: list[Row]) -> bool:
    """R's write.table starts each row with its name, and leaves that column out of the header.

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
