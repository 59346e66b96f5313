"""Read a CSV, Parquet or xlsx file, told apart by their first bytes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from multivaw_forecast.limits import MAX_TABLE_CELLS, MAX_TEXT_BYTES, require_at_most
from multivaw_forecast.progress import Progress, silent
from multivaw_forecast.tables.delimited import delimited_rows, encoding_of, separator_of
from multivaw_forecast.tables.grid import table_from_rows
from multivaw_forecast.tables.table import Column, Pool, Table, text

UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or password-protected workbook. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
}


@dataclass(frozen=True)
class ReadOptions:
    """What settles a file that is ambiguous."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] | None = None
    sheet: str | None = None
    header_row: int | None = None


def read_table(
    path: Path, options: ReadOptions, names: Sequence[str] = (), progress: Progress = silent
) -> Table:
    """The table in the file. `names` are columns that it should have: they help to find it."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a regular file")
    with path.open("rb") as file:
        start = file.read(4)
    for mark, what in UNREAD_FORMATS.items():
        if start.startswith(mark):
            raise ValueError(f"{path} is {what}")
    if start == b"PAR1":
        table, point_is_usual = _read_parquet(path, progress), True
    else:
        is_workbook = start == b"PK\x03\x04"
        if is_workbook:
            from multivaw_forecast.tables.workbook import workbook_rows

            rows, point_is_usual = workbook_rows(path, options.sheet, names), False
        else:
            size = path.stat().st_size
            require_at_most(size, MAX_TEXT_BYTES, f"bytes in {path}", "Use Parquet.")
            encoding = encoding_of(path, options.encoding)
            separator = options.separator or separator_of(path, encoding)
            rows, point_is_usual = delimited_rows(path, encoding, separator), separator == ","
        table = table_from_rows(
            str(path), rows, names, options.header_row, progress, short_rows_are_whole=is_workbook
        )
    return replace(
        table, decimal=options.decimal, point_is_usual=point_is_usual, missing=options.missing
    )


def _read_parquet(path: Path, progress: Progress) -> Table:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise ValueError(f"{path} is a Parquet file, which needs: pip install pyarrow") from None

    def column_of(name: str, cells: "pa.ChunkedArray") -> Column:
        kind = cells.type
        name = "" if name == "__index_level_0__" else text(name)  # pandas' unnamed index
        if pa.types.is_floating(kind) or (pa.types.is_integer(kind) and not cells.null_count):
            return Column(name, cells.to_numpy())
        pool, codes = Pool(), []
        for chunk in cells.chunks:
            encoded = chunk.dictionary_encode()
            in_pool = pool.encode([*encoded.dictionary.to_pylist(), None])
            positions = encoded.indices.cast(pa.int32()).fill_null(len(encoded.dictionary))
            codes.append(in_pool[positions.to_numpy()])
        return Column(name, np.concatenate(codes), pool.cells())

    try:
        with parquet.ParquetFile(path) as file:
            count, fields = file.metadata.num_rows, file.schema_arrow
            require_at_most(
                count * len(fields), MAX_TABLE_CELLS, f"cells in {path}", "Split it by date."
            )
            if not count:
                raise ValueError(f"{path} has no rows")
            names = [field.name for field in fields if not pa.types.is_nested(field.type)]
            columns = []
            at_a_time = 1 + 10_000_000 // count
            for start in range(0, len(names), at_a_time):
                part = file.read(names[start : start + at_a_time])
                columns += list(map(column_of, part.column_names, part.columns))
                progress(f"reading the columns of {path}", len(columns), len(names))
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"{path} is not a readable Parquet file ({error})") from error
    return Table(str(path), columns, np.arange(1, count + 1, dtype=np.int32))
