"""A table as it was read: cells not yet interpreted, which remember where they came from."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Mask
from multivaw_forecast.core.messages import row_numbers, some
from multivaw_forecast.tables.options import ReadOptions

Indices = NDArray[np.integer[Any]]

UNCOMPUTED = "=(no stored result)"  # This stands for a formula, and is refused where it is used.
NEVER_COMPUTED = (
    "a formula that was never computed. Open the workbook in a spreadsheet, recalculate and save it"
)


class CellError(Exception):
    """Its arguments are a cell's position among a column's distinct ones, and what is wrong in it.

    The caller, who knows the cell's row, turns it into a ValueError that names the place.
    """


def pooled(cells: Iterable[Any]) -> tuple[Indices, NDArray[np.object_]]:
    """Each cell's position in a pool of the distinct ones, and that pool."""
    positions: defaultdict[Any, int] = defaultdict(itertools.count().__next__)
    codes = np.fromiter(map(positions.__getitem__, cells), dtype=np.int32)
    return codes, np.fromiter(positions, dtype=object)


@dataclass(frozen=True, eq=False)
class Column:
    """One column. `data` holds numbers, or positions in `pool` so that each text is stored once.

    Only a column of a workbook has the last three attributes:
        letter: what the spreadsheet calls the column, such as "B".
        merged_row: the first row that repeats a number because its cell is merged with one above.
        units: each unit that the column's number formats show, with a row that has it.
    """

    name: str
    data: NDArray[Any]
    pool: NDArray[np.object_] | None = None
    letter: str = ""
    merged_row: int | None = None
    units: dict[str, int] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return repr(self.name) if self.name else "(unnamed)"

    def distinct(self) -> tuple[Indices, list[Any]]:
        """Each row's position among the distinct cells, and those in order of appearance."""
        codes, found = pd.factorize(self.data, use_na_sentinel=False)
        cells = found if self.pool is None else self.pool[found]
        return codes.astype(np.int32), cells.tolist()

    def labels(self) -> tuple[Indices, list[str]]:
        """As `distinct`, but as text: labels are never turned into numbers or missing values."""
        codes, cells = self.distinct()
        positions, labels = pooled(map(text, cells))
        return positions[codes], labels.tolist()

    def is_fixed_by(self, groups: Indices) -> bool:
        """Whether the rows of each group all hold the same cell."""
        one_of = np.zeros(int(groups.max()) + 1, dtype=self.data.dtype)
        one_of[groups] = self.data
        return np.array_equal(one_of[groups], self.data, equal_nan=True)

    def is_constant(self, series: Indices | None) -> bool:
        """Whether no series has two different cells. One row of each is no evidence."""
        if series is None or len(series) == series.max() + 1:
            return False
        return self.is_fixed_by(series) and UNCOMPUTED not in self.sample()

    def sample(self) -> list[Any]:
        """Some cells that are not blank, from all over the column."""
        data = self.data[:: 1 + len(self.data) // 200]
        cells = data if self.pool is None else self.pool[data]
        return [cell for cell in cells.tolist() if text(cell)]

    def share(self, test: Callable[[Any], object]) -> float:
        """The share of the sample that passes the test, or 0 if it is empty."""
        cells = self.sample()
        return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)

    def matches(self, pattern: str) -> bool:
        """Whether the sample has cells, and all of them match this regular expression."""
        return self.share(lambda cell: re.fullmatch(pattern, text(cell))) == 1


@dataclass(frozen=True, eq=False)
class Table:
    """`left_out` is the account of what was not used, and why. Each step of reading adds to it."""

    source: str
    columns: list[Column]
    rows: Indices  # These are the numbers that the user's editor or spreadsheet shows.
    left_out: list[str] = field(default_factory=list)
    is_file: bool = True  # A frame is no file, so the command's options are no help with it.
    options: ReadOptions = field(default_factory=ReadOptions)
    point_is_usual: bool = True  # If so, 1.234 needs no further evidence to be a fraction.
    header_row: int = 0
    epoch: str = "1899-12-30"  # This is day 0 of a spreadsheet's dates.

    def find(self, name: str) -> Column | None:
        """The column of that name; letter case matters only where it tells two apart."""
        found = [column for column in self.columns if column.name == text(name)]
        found = found or [column for column in self.columns if fold(column.name) == fold(name)]
        if len(found) > 1:
            raise ValueError(f"{self.source}: {len(found)} columns are named {name!r}")
        return found[0] if found else None

    def has(self, name: str) -> bool:
        """Whether the table has that column, or all those of a name such as "Year,Month"."""
        return bool(self.find(name)) or all(map(self.find, name.split(",")))

    def column(self, name: str) -> Column:
        found = self.find(name)
        if found is None:
            names = some((column.name for column in self.columns), 12)
            raise ValueError(f"{self.source}: no column {name!r}; the columns are {names}")
        return found

    def parts(self, name: str) -> list[Column]:
        """One column, or several with commas between their names."""
        return list(map(self.column, [name] if self.find(name) else name.split(",")))

    def other_than(self, columns: Iterable[Column]) -> list[Column]:
        used = set(columns)
        return [column for column in self.columns if column not in used]

    def labels(self, column: Column, *, blank_allowed: bool = False) -> tuple[Indices, list[str]]:
        """The column's labels, of which none may be a formula with no result."""
        codes, labels = column.labels()
        for bad in [UNCOMPUTED] if blank_allowed else [UNCOMPUTED, ""]:
            if bad in labels:
                row = np.argmax(codes == labels.index(bad))
                raise self.error(row, column, "the label is blank")
        return codes, labels

    def leave_out_columns(self, columns: Iterable[Column], reason: str) -> None:
        if titles := ", ".join(column.title for column in columns):
            self.left_out.append(f"column {titles} ({reason})")

    def leave_out_rows(self, chosen: Mask | np.bool_, reason: str) -> None:
        if chosen.any():
            self.left_out.append(f"{row_numbers(self.rows[chosen])} ({reason})")

    def question(self, found: list[Column], what: str, option: str) -> ValueError:
        """The error for a role that several of the columns `found` could have, or none."""
        names = some((column.name for column in (found if len(found) > 1 else self.columns)), 12)
        if len(found) > 1:
            problem = f"{names} could each hold {what}"
            return ValueError(f"{self.source}: {problem}. Choose with {option}")
        return ValueError(f"{self.source}: which of {names} holds {what}? Name it with {option}")

    def error(self, row: int | np.integer[Any], column: Column, problem: str) -> ValueError:
        """The error for a problem in one cell. `row` is a position among the table's rows."""
        title = column.title
        if column.pool is not None and column.pool[column.data[row]] is UNCOMPUTED:
            title, problem = f"{column.letter} ({title})", NEVER_COMPUTED
        return ValueError(f"{self.source}, row {self.rows[row]}, column {title}: {problem}")


def text(cell: Any) -> str:
    """A cell as text: trimmed, with accents composed. An empty cell gives ''."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip("\0\ufeff").strip())
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))  # Spreadsheets and frames hold the label 7 as 7.0.
    return str(cell)


def fold(cell: Any) -> str:
    """The cell's text in a form that ignores letter case."""
    return text(cell).casefold()


def joined(columns: list[tuple[Indices, list[Any]]]) -> tuple[Indices, list[tuple[Any, ...]]]:
    """As `Column.distinct`, for the tuples that the rows of several such columns make."""
    rows: Indices = np.zeros(len(columns[0][0]), dtype=np.int64)
    tuples: list[tuple[Any, ...]] = [()]
    for codes, cells in columns:
        rows, pairs = pd.factorize(rows * len(cells) + codes)
        tuples = [(*tuples[i // len(cells)], cells[i % len(cells)]) for i in pairs.tolist()]
    return rows, tuples


def first_repeat(keys: Indices) -> tuple[int, int] | None:
    """The positions of the first key to come twice, if any does."""
    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return None
    again = int(pd.Index(keys).duplicated().argmax())
    return int((keys == keys[again]).argmax()), again
