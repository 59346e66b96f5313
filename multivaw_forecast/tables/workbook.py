"""The sheet that holds the table, in an xlsx workbook. Only cells with a value cost anything."""

import bisect
import functools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_WORKBOOK
from openpyxl.xml.functions import fromstring

from multivaw_forecast.limits import MAX_INFLATION, MAX_TEXT_BYTES, SMALL_BYTES, require_at_most
from multivaw_forecast.messages import some, warn
from multivaw_forecast.progress import Progress
from multivaw_forecast.tables.grid import Row, filled, leading_rows, row_with_names, table_from_rows
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.options import ReadOptions
from multivaw_forecast.tables.source import Watched
from multivaw_forecast.tables.table import UNCOMPUTED, Table, fold

Cells = dict[int, Any]  # The key is the number of the column.
STRICT = b"purl.oclc.org/ooxml"  # Strict Open XML has this in its namespaces.


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's public rows are padded out to the last formatted cell, and hide merged cells."""

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        cell["is_formula"] = element.find(FORMULA_TAG) is not None
        return cell


class _Sheet:
    def __init__(self, sheet: Any, source: str, progress: Progress) -> None:
        self.sheet, self.source, self.progress = sheet, source, progress
        self.zeros: list[tuple[Cells, int]] = []  # These formulas have the result 0.
        self.computed: set[int] = set()  # These columns have a formula with another result.
        self.merged: list[Any] = []
        self.styles: dict[int, dict[int, int]] = {}  # A column's styles each have their last row.

    def rows(self) -> Iterator[tuple[int, Cells]]:
        book = self.sheet.parent
        size = book._archive.getinfo(self.sheet._worksheet_path).file_size
        with self.sheet._get_source() as xml:
            parser = _Parser(
                Watched(xml, f"reading {self.source}", size, self.progress),
                self.sheet._shared_strings,
                data_only=True,
                epoch=book.epoch,
                date_formats=book._date_formats,
                timedelta_formats=book._timedelta_formats,
            )
            for number, cells in parser.parse():
                if values := self._values(cells):
                    yield number, values
        self.merged = list(parser.merged_cells.mergeCell) if parser.merged_cells else []

    def _values(self, cells: list[dict[str, Any]]) -> Cells:
        values: Cells = {}
        for cell in cells:
            value, j = cell["value"], cell["column"]
            if cell["is_formula"]:
                if value is None and cell["data_type"] == "n":
                    value = UNCOMPUTED
                elif value == 0 or str(value) == "00:00:00":  # That is 0 formatted as a date.
                    self.zeros.append((values, j))
                else:
                    self.computed.add(j)
            if value and cell["data_type"] == "n" and value is not UNCOMPUTED:
                self.styles.setdefault(j, {})[cell["style_id"]] = cell["row"]
            if value is not None:  # As a bool, TRUE would pass for the number 1.
                values[j] = str(value).upper() if isinstance(value, bool) else value
        return values

    def units(self, j: int, header_row: int) -> dict[str, int]:
        """Each unit that the number formats show in a column, with a row that has it."""
        book, units = self.sheet.parent, {}
        for style, row in self.styles.get(j, {}).items():
            if row > header_row:
                number = book._cell_styles[style].numFmtId
                own = number - BUILTIN_FORMATS_MAX_SIZE
                code = book._number_formats[own] if own >= 0 else BUILTIN_FORMATS.get(number, "")
                units[_unit_in(code)] = row
        return units

    def sample(self) -> list[Row]:
        return leading_rows((number, list(cells.values())) for number, cells in self.rows())

    def doubt_zeros(self) -> None:
        """XlsxWriter stores 0 for a formula, unless it is given the result."""
        for values, j in self.zeros:
            if j not in self.computed:
                values[j] = UNCOMPUTED
        if mixed := sorted({j for _, j in self.zeros} & self.computed):
            warn(
                f"{self.source}: no spreadsheet has computed this workbook, and some formulas in "
                f"column {some(map(get_column_letter, mixed))} show 0. Check that they are 0"
            )

    def fill_merged(self, rows: list[tuple[int, Cells]]) -> dict[int, int]:
        """Repeat each merged cell down its rows. Returns the first such row of each column."""
        numbers = [number for number, _ in rows]
        first: dict[int, int] = {}
        for area in self.merged:
            top, j = bisect.bisect_left(numbers, area.min_row), area.min_col
            if numbers[top : top + 1] == [area.min_row] and j in rows[top][1]:
                for i in range(top + 1, bisect.bisect_right(numbers, area.max_row)):
                    if j in rows[i][1] and rows[i][1][j] is rows[top][1][j]:
                        break  # The areas overlap.
                    rows[i][1][j] = rows[top][1][j]
                    if looks_numeric(rows[top][1][j]):
                        first[j] = min(first.get(j, numbers[i]), numbers[i])
        return first


@functools.cache
def _unit_in(number_format: str) -> str:
    """What a format shows beside the digits: € for [$€-407] #,##0, and % for 0.0%."""
    shown = re.sub(r"\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].", r"\1", number_format.split(";")[0])
    if re.search(r"[0#],+(?![0#,])", shown):  # 0,"K" shows thousands, but the number is unscaled.
        shown = re.sub("[A-Za-z]", "", shown)
    return re.sub(r'(?i)general|e[-+]0|[-+\d#?.,/@()"\\\s]', "", shown)


@contextmanager
def _opened(file: IO[bytes], source: str) -> Iterator[Any]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # It warns of styles that it drops.
        try:
            archive = zipfile.ZipFile(file)
            size = sum(member.file_size for member in archive.infolist())
            limit = min(MAX_TEXT_BYTES, max(SMALL_BYTES, MAX_INFLATION * file.seek(0, 2)))
            advice = f"A workbook may unzip to {MAX_INFLATION} times its size. Save it as CSV."
            require_at_most(size, limit, f"bytes in {source}, unzipped", advice)
            if ARC_WORKBOOK in archive.namelist() and STRICT in archive.read(ARC_WORKBOOK):
                advice = "Save it as an ordinary Excel Workbook (.xlsx), or as CSV"
                raise ValueError(f"{source} is a Strict Open XML workbook. {advice}")
            reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
            reader.read()
            yield reader
        except ValueError:
            raise
        except Exception as error:  # A damaged archive or XML part can raise nearly anything.
            raise ValueError(f"{source} is not a readable xlsx workbook ({error})") from error


def _was_never_computed(reader: Any) -> bool:
    """From the XML: openpyxl takes an absent fullCalcOnLoad as set."""
    root = fromstring(reader.archive.read(reader.parser.workbook_part_name))
    return any(element.get("fullCalcOnLoad") in ("1", "true") for element in root)


def _sheet_with_table(
    book: Any, source: str, name: str | None, columns: Sequence[str], progress: Progress
) -> Any:
    sheets = book.worksheets
    if name is not None:
        for sheet in sheets:
            if fold(sheet.title) == fold(name):
                return sheet
        raise ValueError(f"{source}: no sheet {name!r}; it has {some(book.sheetnames)}")
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(sheets) == 1:
        return sheets[0]

    def has_numbers(sample: list[Row]) -> bool:
        rows = [cells for _, cells in sample if len(filled(cells)) > 1]
        return 2 * sum(any(map(looks_numeric, cells)) for cells in rows) >= max(1, len(rows))

    samples = [(sheet, _Sheet(sheet, source, progress).sample()) for sheet in sheets]
    found = [sheet for sheet, sample in samples if row_with_names(sample, columns) is not None]
    found = found or [sheet for sheet, sample in samples if has_numbers(sample)]
    if len(found) > 1:
        raise ValueError(
            f"{source}: the sheets {some(sheet.title for sheet in found)} each hold a table. "
            "Choose with --sheet; a summing matrix or a table of features needs a file of its own"
        )
    return (found or sheets)[0]


def read_workbook(
    file: IO[bytes], source: str, options: ReadOptions, names: Sequence[str], progress: Progress
) -> Table:
    """The table on the chosen sheet, or else on the one visible sheet that holds a table."""
    with _opened(file, source) as reader:
        chosen = _sheet_with_table(reader.wb, source, options.sheet, names, progress)
        sheet = _Sheet(chosen, source, progress)
        rows = list(sheet.rows())
        if _was_never_computed(reader):
            sheet.doubt_zeros()
        merged = sheet.fill_merged(rows)
        used = {get_column_letter(j): j for j in sorted({j for _, cells in rows for j in cells})}
        dense = ((number, [cells.get(j, "") for j in used.values()]) for number, cells in rows)
        table = table_from_rows(source, dense, names, options.header_row, progress, list(used))
        for i, column in enumerate(table.columns):
            j = used[column.letter]
            units = sheet.units(j, table.header_row)
            table.columns[i] = replace(column, merged_row=merged.get(j), units=units)
    if others := [name for name in reader.wb.sheetnames if name != chosen.title]:
        table.left_out.append(f"sheet {some(others, 50)} (the table is on {chosen.title!r})")
    return replace(table, point_is_usual=False, epoch=f"{reader.wb.epoch:%Y-%m-%d}")
