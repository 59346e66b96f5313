"""Tables whose columns already have names and types: pandas and polars frames, and Parquet."""

from json import JSONDecodeError
from typing import IO, Any

import narwhals as nw
import numpy as np
import pandas as pd

from multivaw_forecast.core.limits import MAX_TABLE_CELLS, require_at_most
from multivaw_forecast.core.progress import Progress
from multivaw_forecast.tables.table import Column, Table, pooled, text

DAMAGE = (OSError, LookupError, TypeError, OverflowError, UnicodeError, JSONDecodeError)


def eager_frame(native: Any, source: str) -> nw.DataFrame[Any]:
    """A pandas index that does more than number the rows becomes a column."""
    if isinstance(native, pd.DataFrame):
        index = native.index
        labelled = any(index.names) or not pd.api.types.is_integer_dtype(index)
        if labelled and not set(index.names) & set(native.columns):
            native = native.copy().reset_index()  # The copy spares a warning on wide frames.
    try:
        return nw.from_native(native, eager_only=True)  # type: ignore[no-any-return]
    except TypeError:
        kind = type(native).__name__
        raise ValueError(f"{source} must be a pandas or polars DataFrame, not {kind}") from None


def _require_size(rows: int, width: int, source: str) -> None:
    require_at_most(rows * width, MAX_TABLE_CELLS, f"cells in {source}", "Split it by date.")
    if not rows:
        raise ValueError(f"{source} has no rows")


def table_from_frame(frame: nw.DataFrame[Any], source: str) -> Table:
    """Rows are numbered from 0, as `iloc` counts them."""
    _require_size(*frame.shape, source)
    columns = [_column(text(series.name), series) for series in frame.iter_columns()]
    return Table(source, columns, np.arange(len(frame)), is_file=False)


def _column(name: str, series: nw.Series[Any]) -> Column:
    data = series.to_numpy()
    if data.dtype.kind in "iuf":
        return Column(name, data)
    if data.dtype.kind == "M":  # NumPy has dropped the time zone, so take dates from the series.
        _, firsts, codes = np.unique(data.view(np.int64), return_index=True, return_inverse=True)
        return Column(name, codes, np.array(series[firsts].to_list(), dtype=object))
    try:
        return Column(name, *pooled(data.tolist()))
    except TypeError:  # The cells are lists or the like, which matter only if they are used.
        return Column(name, *pooled(map(str, data)))


def read_parquet(content: IO[bytes], source: str, progress: Progress) -> Table:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError:
        raise ValueError(f"{source} is a Parquet file, which needs: pip install pyarrow") from None
    columns = []
    try:
        fields, count = parquet.read_schema(content), parquet.read_metadata(content).num_rows
        _require_size(count, len(fields), source)
        names = [field.name for field in fields if not pa.types.is_nested(field.type)]
        # Read as a dictionary, a text that is repeated is in memory only once.
        stored = parquet.ParquetFile(content, read_dictionary=names).read(names)
        frame = stored.to_pandas(integer_object_nulls=True)
        # An index with no name becomes a column with no name, as it does in a CSV file.
        if any(frame.index.names) or "__index_level_0__" in names:
            frame = frame.copy().reset_index(names=[name or "" for name in frame.index.names])
        for series in nw.from_native(frame, eager_only=True).iter_columns():
            columns.append(_column(text(series.name), series))
            progress(f"reading the columns of {source}", len(columns), frame.shape[1])
    except (pa.ArrowException, *DAMAGE) as error:
        raise ValueError(f"{source} is not a readable Parquet file ({error})") from error
    if not columns or len(frame) != count:
        raise ValueError(f"{source} is not a readable Parquet file (a column lacks rows)")
    nested = [f"column {name!r} (nested data)" for name in fields.names if name not in names]
    return Table(source, columns, np.arange(1, count + 1, dtype=np.int32), nested)
