"""The sheet that holds the table, in an xlsx workbook. Only cells with a value cost anything."""

import bisect
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_WORKBOOK
from openpyxl.xml.functions import fromstring

from multivaw_forecast.core.limits import (
    MAX_INFLATION,
    MAX_TEXT_BYTES,
    SMALL_BYTES,
    require_at_most,
)
from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.core.progress import Progress
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.options import ReadOptions
from multivaw_forecast.tables.rows import Row, filled, has_names, leading_rows, table_from_rows
from multivaw_forecast.tables.table import UNCOMPUTED, Table, fold

Cells = dict[int, Any]  # The key is the number of the column.
STRICT = b"purl.oclc.org/ooxml"  # Strict Open XML has this in its namespaces.


class _Sheet(WorkSheetParser):  # type: ignore[misc]
    """Reads the cells of one sheet, through openpyxl's own parser.

    Its public rows will not do: they are padded out to the last formatted cell, and hide which
    cells are merged.
    """

    def __init__(self, sheet: Any, source: str, progress: Progress) -> None:
        book = sheet.parent
        super().__init__(None, sheet._shared_strings, True, book.epoch, book._date_formats)
        self.timedelta_formats = book._timedelta_formats
        self.sheet, self.name, self.progress = sheet, source, progress
        self.zeros: list[tuple[int, int]] = []  # A formula gave 0 in these rows and columns.
        self.computed: set[int] = set()  # These columns have a formula with another result.
        self.styles: dict[int, dict[int, int]] = {}  # A column's styles each have their last row.

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        value, j, is_number = cell["value"], cell["column"], cell["data_type"] == "n"
        if value and is_number:
            self.styles.setdefault(j, {})[cell["style_id"]] = cell["row"]
        if isinstance(value, bool):  # As a bool, TRUE would pass for the number 1.
            cell["value"] = str(value).upper()
        if element.find(FORMULA_TAG) is not None:
            if value is None and is_number:
                cell["value"] = UNCOMPUTED
            elif value == 0 or str(value) == "00:00:00":  # That is 0 formatted as a date.
                self.zeros.append((self.row_counter, j))
            else:
                self.computed.add(j)
        return cell

    def rows(self) -> Iterator[tuple[int, Cells]]:
        size = self.sheet.parent._archive.getinfo(self.sheet._worksheet_path).file_size
        with self.sheet._get_source() as self.source:
            for number, cells in self.parse():
                self.progress(f"reading {self.name}", self.source.tell(), size)
                if values := {c["column"]: c["value"] for c in cells if c["value"] is not None}:
                    yield number, values

    def sample(self) -> list[Row]:
        return leading_rows((number, list(cells.values())) for number, cells in self.rows())

    def units(self, j: int, header_row: int) -> dict[str, int]:
        """Each unit that the number formats show in column j, with a row that has it."""
        styles = self.styles.get(j, {}).items()
        cells = (ReadOnlyCell(self.sheet, row, j, None, style_id=style) for style, row in styles)
        return {_unit_in(cell.number_format): cell.row for cell in cells if cell.row > header_row}

    def doubt_zeros(self, rows: dict[int, Cells]) -> None:
        """In a workbook that was never computed, do not believe the formulas that show 0.

        XlsxWriter stores 0 for a formula, unless it is given the result.
        """
        for number, j in self.zeros:
            if j not in self.computed:
                rows[number][j] = UNCOMPUTED
        if mixed := sorted({j for _, j in self.zeros} & self.computed):
            warn(
                f"{self.name}: no spreadsheet has computed this workbook, and some formulas in "
                f"column {some(map(get_column_letter, mixed))} show 0. Check that they are 0"
            )

    def fill_merged(self, rows: dict[int, Cells]) -> dict[int, int]:
        """Repeat each merged cell down its rows. Return each column's first repeat of a number."""
        numbers, first = list(rows), dict[int, int]()
        for area in self.merged_cells.mergeCell if self.merged_cells else []:
            j, value = area.min_col, rows.get(area.min_row, {}).get(area.min_col)
            start, end = (bisect.bisect(numbers, row) for row in (area.min_row, area.max_row))
            for i in range(start, end):
                if value is None or rows[numbers[i]].get(j) is value:
                    break  # The area is empty, or overlaps one that is filled already.
                rows[numbers[i]][j] = value
                if looks_numeric(value):
                    first[j] = min(first.get(j, numbers[i]), numbers[i])
        return first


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
    """Whether the workbook asks to be computed when it is opened.

    The XML is read directly, because openpyxl takes an absent fullCalcOnLoad as set.
    """
    root = fromstring(reader.archive.read(reader.parser.workbook_part_name))
    return any(element.get("fullCalcOnLoad") in ("1", "true") for element in root)


def _sheet_with_table(book: Any, source: str, options: ReadOptions, progress: Progress) -> Any:
    sheets = book.worksheets
    if options.sheet is not None:
        if named := [sheet for sheet in sheets if fold(sheet.title) == fold(options.sheet)]:
            return named[0]
        raise ValueError(f"{source}: no sheet {options.sheet!r}; it has {some(book.sheetnames)}")
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(sheets) == 1:
        return sheets[0]

    def has_numbers(sample: list[Row]) -> bool:
        rows = [cells for _, cells in sample if len(filled(cells)) > 1]
        return 2 * sum(any(map(looks_numeric, cells)) for cells in rows) >= max(1, len(rows))

    samples = [(sheet, _Sheet(sheet, source, progress).sample()) for sheet in sheets]
    found = [s for s, sample in samples if any(has_names(row, options.names) for _, row in sample)]
    found = found or [sheet for sheet, sample in samples if has_numbers(sample)]
    if len(found) > 1:
        raise ValueError(
            f"{source}: the sheets {some(sheet.title for sheet in found)} each hold a table. "
            "Choose with --sheet; a summing matrix or a table of features needs a file of its own"
        )
    return (found or sheets)[0]


def read_workbook(file: IO[bytes], source: str, options: ReadOptions, progress: Progress) -> Table:
    """The table on the chosen sheet, or else on the one visible sheet that holds a table."""
    with _opened(file, source) as reader:
        chosen = _sheet_with_table(reader.wb, source, options, progress)
        sheet = _Sheet(chosen, source, progress)
        rows: dict[int, Cells] = {}
        for number, cells in sheet.rows():
            if rows.setdefault(number, cells) is not cells:
                raise ValueError(f"{source} is not a readable xlsx workbook (two rows {number})")
        if _was_never_computed(reader):
            sheet.doubt_zeros(rows)
        merged = sheet.fill_merged(rows)
        used = {get_column_letter(j): j for j in sorted(set().union(*rows.values()))}
        dense = ((n, [cells.get(j, "") for j in used.values()]) for n, cells in rows.items())
        table = table_from_rows(source, dense, options, list(used))
        for i, column in enumerate(table.columns):
            j = used[column.letter]
            units = sheet.units(j, table.header_row)
            table.columns[i] = replace(column, merged_row=merged.get(j), units=units)
    if others := [name for name in reader.wb.sheetnames if name != chosen.title]:
        table.left_out.append(f"sheet {some(others, 50)} (the table is on {chosen.title!r})")
    return replace(table, point_is_usual=False, epoch=f"{reader.wb.epoch:%Y-%m-%d}")
