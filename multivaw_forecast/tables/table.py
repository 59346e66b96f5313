"""A table as it was read: cells not yet interpreted, which remember where they came from."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multivaw_forecast.messages import some

Indices = NDArray[np.integer[Any]]

UNCOMPUTED = "=(no stored result)"  # the cell of a formula; it is refused where it is used
NEVER_COMPUTED = (
    "a formula that was never computed. Open the workbook in a spreadsheet, recalculate and save it"
)


class Pool:
    """Numbers the distinct cells, so that each spelling is stored and interpreted once."""

    def __init__(self) -> None:
        self._codes: defaultdict[Any, int] = defaultdict(itertools.count().__next__)

    def encode(self, cells: Iterable[Any]) -> Indices:
        return np.fromiter(map(self._codes.__getitem__, cells), dtype=np.int32)

    def cells(self) -> NDArray[np.object_]:
        return np.fromiter(self._codes, dtype=object, count=len(self._codes))


@dataclass(frozen=True, eq=False)
class Column:
    """`data` holds positions in `pool`, or the numbers themselves if there is no pool."""

    name: str
    data: NDArray[Any]
    pool: NDArray[np.object_] | None = None
    letter: str = ""  # in a workbook
    merged_row: int | None = None  # the first row that repeats a merged cell above it

    @property
    def title(self) -> str:
        return repr(self.name) if self.name else "(unnamed)"

    def distinct(self) -> tuple[Indices, list[Any]]:
        """Each row's position among the distinct cells, and those in order of appearance."""
        codes, found = pd.factorize(self.data, use_na_sentinel=False)
        cells = found if self.pool is None else self.pool[found]
        return codes.astype(np.int32), cells.tolist()

    def is_fixed_by(self, groups: Indices) -> bool:
        """Whether the rows of each group all hold the same cell."""
        one_of = np.zeros(int(groups.max()) + 1, dtype=self.data.dtype)
        one_of[groups] = self.data
        return np.array_equal(one_of[groups], self.data, equal_nan=True)

    def sample(self) -> list[Any]:
        """Some cells that are not blank, from all over the column."""
        data = self.data[:: 1 + len(self.data) // 200]
        cells = data if self.pool is None else self.pool[data]
        return [cell for cell in cells.tolist() if text(cell)]


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    columns: list[Column]
    rows: Indices  # as the user's editor or spreadsheet numbers them
    decimal: str | None = None  # the decimal mark, if the user has said
    point_is_usual: bool = True  # whether 1.234 needs no further evidence to be a fraction
    missing: tuple[str, ...] | None = None  # texts for "no value", where the user can name some
    header_row: int = 0
    epoch: str = "1899-12-30"  # day 0 of a spreadsheet's dates

    def find(self, name: str) -> Column | None:
        """The column of that name; letter case matters only where it tells two apart."""
        found = [column for column in self.columns if column.name == text(name)]
        found = found or [column for column in self.columns if fold(column.name) == fold(name)]
        if len(found) > 1:
            raise ValueError(f"{self.source}: {len(found)} columns are named {name!r}")
        return found[0] if found else None

    def has(self, name: str) -> bool:
        """That column, or all those of a name such as "Year,Month"."""
        return bool(self.find(name)) or all(map(self.find, name.split(",")))

    def column(self, name: str) -> Column:
        found = self.find(name)
        if found is None:
            names = some((column.name for column in self.columns), 12)
            raise ValueError(f"{self.source}: no column {name!r}; the columns are {names}")
        return found

    def error(self, row: int | np.integer[Any], column: Column, problem: str) -> ValueError:
        title = column.title
        if column.pool is not None and column.pool[column.data[row]] is UNCOMPUTED:
            title, problem = f"{column.letter} ({title})", NEVER_COMPUTED
        return ValueError(f"{self.source}, row {self.rows[row]}, column {title}: {problem}")


@dataclass(frozen=True, eq=False)
class Keys:
    """Which period and series each row of a table is about."""

    periods: NDArray[np.int64]  # the distinct ones, in order
    when: Indices  # each row's position in `periods`
    nodes: Indices | None  # each row's node, or -1 if unknown; None if rows name no series


def text(cell: Any) -> str:
    """A cell as text: trimmed, with accents composed. An empty cell gives ''."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip("\0\ufeff").strip())
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))  # spreadsheets and frames hold the label 7 as 7.0
    return str(cell)


def fold(cell: Any) -> str:
    return text(cell).casefold()


def words(name: str) -> list[str]:
    """StoreID, store_id and "Store ID" are all store, id."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def joined(columns: Sequence[Column], name: str) -> Column:
    """One column of tuples, each with a row's cells."""
    rows: Indices = np.zeros(len(columns[0].data), dtype=np.int64)
    tuples: list[tuple[Any, ...]] = [()]
    for column in columns:
        codes, cells = column.distinct()
        rows, pairs = pd.factorize(rows * len(cells) + codes)
        tuples = [
            (*tuples[pair // len(cells)], cells[pair % len(cells)]) for pair in pairs.tolist()
        ]
    return Column(name, rows, np.fromiter(tuples, dtype=object, count=len(tuples)))


def first_repeat(keys: Indices) -> tuple[int, int] | None:
    """The positions of the first key to come twice, if any does."""
    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return None
    again = int(pd.Index(keys).duplicated().argmax())
    return int((keys == keys[again]).argmax()), again
