"""Rows of the sheet that holds the table, in an xlsx workbook."""

import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from multivaw_forecast.limits import MAX_TEXT_BYTES, require_at_most
from multivaw_forecast.messages import some
from multivaw_forecast.tables.grid import Row, filled, leading_rows, row_with_names
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.table import fold


@contextmanager
def _opened(path: Path, *, formulas: bool = False) -> Iterator[Any]:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it drops
        try:
            size = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
            require_at_most(size, MAX_TEXT_BYTES, f"bytes in {path}, unzipped", "Use Parquet.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers declare too small a range
            yield book
        except ValueError:
            raise
        except Exception as error:  # a damaged archive or XML part can raise nearly anything
            raise ValueError(f"{path} is not a readable xlsx workbook ({error})") from error


def _rows(sheet: Any, valueless: list[tuple[int, int]]) -> Iterator[Row]:
    for number, cells in enumerate(sheet.iter_rows(), 1):
        values = [cell.value for cell in cells]
        for j, value in enumerate(values):
            if value is None:
                values[j] = ""
                if cells[j] is not EMPTY_CELL and cells[j].data_type == "n":
                    valueless.append((number, j + 1))
            elif isinstance(value, bool):
                values[j] = str(value).upper()  # or it would pass for the number 1
        yield number, values


def _sheet_with_table(path: Path, book: Any, name: str | None, columns: Sequence[str]) -> Any:
    sheets = book.worksheets
    if name is not None:
        for sheet in sheets:
            if fold(sheet.title) == fold(name):
                return sheet
        raise ValueError(f"{path}: no sheet {name!r}; it has {some(book.sheetnames)}")

    def has_numbers(sample: list[Row]) -> bool:
        rows = [cells for _, cells in sample if len(filled(cells)) > 1]
        return 2 * sum(any(map(looks_numeric, cells)) for cells in rows) >= max(1, len(rows))

    samples = [(sheet, leading_rows(_rows(sheet, []))) for sheet in sheets]
    found = [sheet for sheet, sample in samples if row_with_names(sample, columns) is not None]
    found = found or [sheet for sheet, sample in samples if has_numbers(sample)]
    if len(found) > 1:
        raise ValueError(
            f"{path}: the sheets {some(sheet.title for sheet in found)} each hold a table. Choose "
            "with --sheet; a summing matrix or a table of features needs a file of its own"
        )
    return (found or sheets)[0]


def workbook_rows(path: Path, sheet_name: str | None, columns: Sequence[str]) -> Iterator[Row]:
    valueless: list[tuple[int, int]] = []
    with _opened(path) as book:
        sheet = _sheet_with_table(path, book, sheet_name, columns)
        rows = list(_rows(sheet, valueless))
    if valueless:
        # A formula that no spreadsheet has computed yet reads as an empty cell.
        suspects = set(valueless)
        with _opened(path, formulas=True) as book:
            for cells in book[sheet.title].iter_rows():
                for cell in cells:
                    if cell.data_type == "f" and (cell.row, cell.column) in suspects:
                        raise ValueError(
                            f"{path}, row {cell.row}, column {cell.column_letter}: a formula with "
                            "no stored result. Open the workbook in a spreadsheet and save it"
                        )
    return iter(rows)
