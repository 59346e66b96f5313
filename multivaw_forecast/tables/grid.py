"""Find the table in the rows of a text file or a sheet: below any title, without blank rows."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from multivaw_forecast.limits import MAX_TABLE_CELLS, require_at_most
from multivaw_forecast.messages import warn
from multivaw_forecast.progress import Progress
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.table import Column, Indices, Pool, Table, fold, text

Row = tuple[int, list[Any]]  # its number, and its cells; an empty cell is ""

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
    *,
    short_rows_are_whole: bool,
) -> Table:
    if header_row is not None:
        rows = itertools.dropwhile(lambda row: row[0] < header_row, rows)
    sample = leading_rows(rows)
    if not sample:
        raise ValueError(f"{source} is empty" + (f" from row {header_row} on" * bool(header_row)))
    position = 0 if header_row else header_position(sample, names)
    number, cells = sample[position]
    if position:
        warn(f"{source}: took row {number} as the header and skipped the text above it")
    named = max(filled(cells)) + 1
    width = max(len(row[1]) for row in sample) if short_rows_are_whole else len(cells)
    header = [text(cell) for cell in cells] + [""] * (width - len(cells))

    def fitted(number: int, cells: list[Any]) -> list[Any]:
        used = filled(cells)
        if used and (max(used) >= width or (len(cells) < named and not short_rows_are_whole)):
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
    codes, row_numbers = np.concatenate(blocks), np.concatenate(numbers)

    columns: list[Column] = []
    for j, name in enumerate(header):
        if not name and not is_filled[codes[:, j]].any():
            continue
        if not name and not (is_filled[codes[:, j]].all() and all(c.name for c in columns)):
            row = row_numbers[is_filled[codes[:, j]].argmax()]
            raise ValueError(
                f"{source}, row {row}, column {j + 1}: a value in a column that has no name in "
                f"the header (row {number}). Name the column, or set the header with --header-row"
                + _blank_in(row_numbers[~is_filled[codes[:, j]]])
            )
        columns.append(Column(name, codes[:, j], distinct))
    return Table(source, columns, row_numbers)


def _blank_in(rows: Indices) -> str:
    return f". If it holds the dates or the names, row {rows[0]} has none" if len(rows) else ""
