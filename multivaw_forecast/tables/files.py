"""Read a CSV, Parquet or xlsx file, told apart by their first bytes."""

from collections.abc import Sequence
from dataclasses import replace
from json import JSONDecodeError
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from multivaw_forecast.limits import MAX_TABLE_CELLS, MAX_TEXT_BYTES, require_at_most
from multivaw_forecast.progress import Progress, silent
from multivaw_forecast.tables.delimited import Text, delimited_rows, encoding_of, separator_of
from multivaw_forecast.tables.grid import table_from_rows
from multivaw_forecast.tables.options import ReadOptions
from multivaw_forecast.tables.source import ZIP, start_of, unpacked
from multivaw_forecast.tables.table import Column, Pool, Table, text

UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or password-protected workbook. Save it as plain xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it first",
    b"ARROW1": "a Feather file. Save it as Parquet",
}
DAMAGE = (OSError, LookupError, TypeError, OverflowError, UnicodeError, JSONDecodeError)


def read_table(
    path: Path, options: ReadOptions, names: Sequence[str] = (), progress: Progress = silent
) -> Table:
    """The table in the file. `names` are columns that it should have: they help to find it."""
    source = str(path)
    with unpacked(path, progress) as file:
        start = start_of(file, 262)
        for mark, what in UNREAD_FORMATS.items():
            if start.startswith(mark):
                raise ValueError(f"{path} is {what}")
        if start.endswith(b"\0ustar"):
            raise ValueError(f"{path} is a tar archive. Unpack it first")
        if start.startswith(b"PAR1"):
            table = _read_parquet(file, path, progress)
        elif start.startswith(ZIP):
            from multivaw_forecast.tables.workbook import read_workbook

            table = read_workbook(file, source, options, names, progress)
        else:
            require_at_most(file.seek(0, 2), MAX_TEXT_BYTES, f"bytes in {path}", "Use Parquet.")
            lines = Text(file, source, encoding_of(file, options.encoding), progress)
            separator = options.separator or separator_of(lines)
            rows = delimited_rows(lines, separator)
            table = table_from_rows(source, rows, names, options.header_row, progress)
            table = replace(table, point_is_usual=separator in ", ")
    return replace(table, decimal=options.decimal, missing=options.missing)


def _read_parquet(content: IO[bytes], path: Path, progress: Progress) -> Table:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise ValueError(f"{path} is a Parquet file, which needs: pip install pyarrow") from None

    def column_of(name: str, cells: "pa.ChunkedArray") -> Column:
        kind, dtype = cells.type, dtypes.get(name, "")
        name = "" if name == "__index_level_0__" else text(name)  # That is pandas' unnamed index.
        if dtype.startswith("period["):  # A period is stored as a count from 1970.
            counts = cells.cast(pa.int64()).fill_null(pd.NaT.value).to_numpy()
            positions, distinct = pd.factorize(counts)
            periods = pd.PeriodIndex.from_ordinals(distinct, freq=dtype[7:-1])
            return Column(name, positions, periods.to_numpy())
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
        with parquet.ParquetFile(content) as file:
            count, fields = file.metadata.num_rows, file.schema_arrow
            require_at_most(
                count * len(fields), MAX_TABLE_CELLS, f"cells in {path}", "Split it by date."
            )
            if not count:
                raise ValueError(f"{path} has no rows")
            names = [field.name for field in fields if not pa.types.is_nested(field.type)]
            about = fields.pandas_metadata or {"columns": [], "index_columns": []}
            dtypes = {column["field_name"]: column["numpy_type"] for column in about["columns"]}
            columns = [  # Of an index that counts evenly, pandas stores only the ends.
                Column(text(index["name"]), index["start"] + index["step"] * np.arange(count))
                for index in about["index_columns"]
                if isinstance(index, dict) and index["name"]
            ]
            at_a_time = 1 + 10_000_000 // count
            for start in range(0, len(names), at_a_time):
                part = file.read(names[start : start + at_a_time])
                columns += list(map(column_of, part.column_names, part.columns))
                progress(f"reading the columns of {path}", len(columns), len(names))
    except (pa.ArrowException, *DAMAGE) as error:
        raise ValueError(f"{path} is not a readable Parquet file ({error})") from error
    if not columns or any(len(column.data) != count for column in columns):
        raise ValueError(f"{path} is not a readable Parquet file (a column lacks rows)")
    nested = [f"column {name!r} (nested data)" for name in fields.names if name not in names]
    return Table(str(path), columns, np.arange(1, count + 1, dtype=np.int32), nested)
