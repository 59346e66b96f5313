"""The table in a CSV file, in any encoding and with any usual separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

from multivaw_forecast.core.limits import MAX_LINE, MAX_TEXT_BYTES, require_at_most
from multivaw_forecast.core.progress import Progress
from multivaw_forecast.tables.options import ReadOptions
from multivaw_forecast.tables.rows import SAMPLE_ROWS, Row, table_from_rows
from multivaw_forecast.tables.table import Table

# The first is preferred, since commas also turn up inside the numbers of files that use another.
SEPARATORS = ("\t", ";", ",", "|")
MARKS = {  # UTF-32 comes first, since its little-endian mark begins with UTF-16's.
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
UNDECODED = "\ud800"  # No valid text has this character, so it can stand for bytes that are not.
codecs.register_error("multivaw", lambda error: (UNDECODED, getattr(error, "end", 0)))


def read_delimited(file: IO[bytes], source: str, options: ReadOptions, progress: Progress) -> Table:
    for_sample, lines = itertools.tee(_lines(file, source, options.encoding, progress))
    sample = list(itertools.islice(filter(str.strip, for_sample), SAMPLE_ROWS))
    del for_sample  # Otherwise every line would be kept for it.
    separator = options.separator or _separator_of(sample)
    table = table_from_rows(source, _rows(lines, source, separator), options)
    return replace(table, point_is_usual=separator in ", ")


def _encoding_of(start: bytes, given: str | None) -> str:
    """The encoding that the file declares, else the user's, else UTF-8. No code page is guessed."""
    for encoding, marks in MARKS.items():
        if start.startswith(marks):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if not given and 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return given or "utf-8"


def _lines(file: IO[bytes], source: str, given: str | None, progress: Progress) -> Iterator[str]:
    """The file's lines as text. A byte that is not of the encoding is refused with its row."""
    encoding, size = _encoding_of(file.read(256), given), file.seek(0, io.SEEK_END)
    require_at_most(size, MAX_TEXT_BYTES, f"bytes in {source}", "Use Parquet.")
    file.seek(0)
    try:
        lines = io.TextIOWrapper(file, encoding, errors="multivaw", newline="")
    except LookupError:
        raise ValueError(f"--encoding: {given!r} is not a known text encoding") from None
    with lines:
        for number, line in enumerate(iter(lambda: lines.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                what = f"characters in a line of {source}"
                require_at_most(len(line), MAX_LINE, what, "Is it a table?")
            if UNDECODED in line:
                shown = line.strip()[:60].replace(UNDECODED, "\ufffd")
                raise ValueError(
                    f"{source}, row {number}: not {encoding} text: {shown!r}. Name the encoding "
                    "with --encoding (Excel in the Americas and Western Europe writes cp1252)"
                )
            if number % 100 == 1:
                progress(f"reading {source}", file.tell(), size)
            yield line


def _separator_of(sample: list[str]) -> str:
    """The separator of a `sep=` line, or else the one that cuts the most rows to the same width."""
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?[\r\n]*', sample[0])):
        return declared[1]

    def rows_cut_alike(separator: str) -> int:
        try:
            widths = map(len, csv.reader(sample, delimiter=separator, skipinitialspace=True))
            return max(Counter(width for width in widths if width > 1).values(), default=0)
        except csv.Error:
            return 0

    best = max(SEPARATORS, key=rows_cut_alike)
    # R's write.table quotes the names, and puts a space between them.
    if not rows_cut_alike(best) or re.fullmatch(r'"[^"]*"( "[^"]*")+\s*', sample[0]):
        return " "
    return best


def _rows(lines: Iterator[str], source: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if number > 1 or not cells or not cells[0].startswith("sep="):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{source}, row {number}: broken quotes ({error})") from None
