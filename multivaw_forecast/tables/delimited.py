"""Rows of a CSV file, in any encoding and with any usual separator."""

import codecs
import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from multivaw_forecast.tables.grid import SAMPLE_ROWS, Row

# In order of preference: commas also turn up inside the numbers of files that use another.
SEPARATORS = ("\t", ";", ",", "|")
MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def encoding_of(path: Path, given: str | None) -> str:
    """What the file declares, else what the user says, else UTF-8. A code page is never guessed."""
    with path.open("rb") as file:
        start = file.read(256)
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    if given:
        try:
            "".encode(given)
        except LookupError:
            raise ValueError(f"--encoding: {given!r} is not a known text encoding") from None
        return given
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8"


def lines(path: Path, encoding: str) -> Iterator[str]:
    try:
        with path.open(encoding=encoding, newline="") as file:
            yield from file
    except UnicodeError:
        with path.open(encoding=encoding, errors="replace") as file:
            bad = ((number, line) for number, line in enumerate(file, 1) if "\ufffd" in line)
            number, line = next(bad, (1, ""))
        raise ValueError(
            f"{path}, row {number}: not {encoding} text: {line.strip()[:60]!r}. Name the encoding "
            "with --encoding (Excel in the Americas and Western Europe writes cp1252)"
        ) from None


def separator_of(path: Path, encoding: str) -> str:
    """The one that a `sep=` line declares, else the one that cuts the most rows alike."""
    sample = list(itertools.islice(filter(str.strip, lines(path, encoding)), SAMPLE_ROWS))
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?[\r\n]*', sample[0])):
        return declared[1]

    def rows_cut_alike(separator: str) -> int:
        try:
            widths = map(len, csv.reader(sample, delimiter=separator, skipinitialspace=True))
            return max(Counter(width for width in widths if width > 1).values(), default=0)
        except csv.Error:
            return 0

    return max(SEPARATORS, key=rows_cut_alike)


def delimited_rows(path: Path, encoding: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(
        lines(path, encoding), delimiter=separator, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            if number > 1 or not cells or not cells[0].startswith("sep="):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{path}, row {number}: broken quotes ({error})") from None
