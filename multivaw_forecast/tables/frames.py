"""A pandas or polars data frame as a table."""

from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from multivaw_forecast.limits import MAX_TABLE_CELLS, require_at_most
from multivaw_forecast.tables.table import Column, Pool, Table, text


def eager_frame(native: Any, source: str) -> nw.DataFrame[Any]:
    if isinstance(native, pd.DataFrame):
        index = native.index
        labelled = any(index.names) or not pd.api.types.is_integer_dtype(index)
        if labelled and not set(index.names) & set(native.columns):
            native = native.copy().reset_index()  # The copy spares a warning on wide frames.
    try:
        frame: nw.DataFrame[Any] = nw.from_native(native, eager_only=True)
    except TypeError:
        kind = type(native).__name__
        raise ValueError(f"{source} must be a pandas or polars DataFrame, not {kind}") from None
    return frame


def table_from_frame(frame: nw.DataFrame[Any], source: str) -> Table:
    """Rows are numbered from 0, as `iloc` counts them."""
    rows, width = frame.shape
    require_at_most(rows * width, MAX_TABLE_CELLS, f"cells in {source}", "Split it by date.")
    if not rows:
        raise ValueError(f"{source} has no rows")
    columns = [_column(text(series.name), series) for series in frame.iter_columns()]
    return Table(source, columns, np.arange(rows), is_file=False)


def _column(name: str, series: nw.Series[Any]) -> Column:
    data = series.to_numpy()
    if data.dtype.kind in "iuf":
        return Column(name, data)
    pool = Pool()
    if data.dtype.kind == "M":  # NumPy has dropped the time zone, so take dates from the series.
        codes, _ = pd.factorize(data, use_na_sentinel=False)
        firsts = np.unique(codes, return_index=True)[1]
        return Column(name, pool.encode(series[firsts].to_list())[codes], pool.cells())
    try:
        return Column(name, pool.encode(data.tolist()), pool.cells())
    except TypeError:  # The cells are lists or the like, which matter only if they are used.
        return Column(name, pool.encode(map(str, data)), pool.cells())
