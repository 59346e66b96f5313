"""Rows of a CSV file, in any encoding and with any usual separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from multivaw_forecast.limits import MAX_LINE, require_at_most
from multivaw_forecast.progress import Progress
from multivaw_forecast.tables.grid import SAMPLE_ROWS, Row
from multivaw_forecast.tables.source import Watched, start_of

# In order of preference: commas also turn up inside the numbers of files that use another.
SEPARATORS = ("\t", ";", ",", "|")
MARKS = (  # UTF-32 comes first, since its little-endian mark begins with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def encoding_of(file: IO[bytes], given: str | None) -> str:
    """What the file declares, else what the user says, else UTF-8. A code page is never guessed."""
    start = start_of(file, 256)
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


@dataclass(frozen=True)
class Text:
    """The lines of a file, as often as they are asked for."""

    file: IO[bytes]
    source: str
    encoding: str
    progress: Progress

    def _lines(self, errors: str) -> Iterator[str]:
        raw = Watched(self.file, f"reading {self.source}", self.file.seek(0, 2), self.progress)
        with io.TextIOWrapper(io.BufferedReader(raw), self.encoding, errors, newline="") as lines:
            while line := lines.readline(MAX_LINE + 1):
                if len(line) > MAX_LINE:
                    what = f"characters in a line of {self.source}"
                    require_at_most(len(line), MAX_LINE, what, "Is it a table?")
                yield line

    def __iter__(self) -> Iterator[str]:
        try:
            yield from self._lines("strict")
        except UnicodeError:
            bad = (pair for pair in enumerate(self._lines("replace"), 1) if "\ufffd" in pair[1])
            number, line = next(bad, (1, ""))
            raise ValueError(
                f"{self.source}, row {number}: not {self.encoding} text: {line.strip()[:60]!r}. "
                "Name the encoding with --encoding (Excel in the Americas and Western Europe "
                "writes cp1252)"
            ) from None


def separator_of(lines: Text) -> str:
    """The one that a `sep=` line declares, else the one that cuts the most rows alike."""
    sample = list(itertools.islice(filter(str.strip, lines), SAMPLE_ROWS))
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?[\r\n]*', sample[0])):
        return declared[1]

    def rows_cut_alike(separator: str) -> int:
        try:
            widths = map(len, csv.reader(sample, delimiter=separator, skipinitialspace=True))
            return max(Counter(width for width in widths if width > 1).values(), default=0)
        except csv.Error:
            return 0

    counts = {separator: rows_cut_alike(separator) for separator in SEPARATORS}
    best = max(counts, key=counts.__getitem__)
    is_from_r = bool(sample) and re.fullmatch(r'"[^"]*"( "[^"]*")+\s*', sample[0])
    return " " if is_from_r or not counts[best] else best  # R's write.table uses a space.


def delimited_rows(lines: Text, separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            if number > 1 or not cells or not cells[0].startswith("sep="):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{lines.source}, row {number}: broken quotes ({error})") from None
