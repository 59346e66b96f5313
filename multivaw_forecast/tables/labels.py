"""Labels are text: never split, never turned into numbers or missing values."""

import unicodedata

from multivaw_forecast.messages import some, warn
from multivaw_forecast.tables.table import UNCOMPUTED, Column, Indices, Pool, Table, text

NAMES_OF_TOTALS = {"total", "totals", "subtotal", "grand total", "all", "sum"}


def read_labels(
    table: Table, column: Column, *, blank_allowed: bool = False
) -> tuple[Indices, list[str]]:
    """Each row's position among the distinct labels, and those labels."""
    codes, cells = column.distinct()
    pool = Pool()
    codes = pool.encode(map(text, cells))[codes]
    labels: list[str] = pool.cells().tolist()
    for bad in [UNCOMPUTED] if blank_allowed else [UNCOMPUTED, ""]:
        if bad in labels:
            raise table.error((codes == labels.index(bad)).argmax(), column, "the label is blank")
    return codes, labels


def warn_of_suspect_labels(name: str, labels: list[str]) -> None:
    """A misspelling starts a series of its own, and a row of totals is counted twice."""
    spellings: dict[str, list[str]] = {}
    for label in sorted(filter(None, labels)):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        spellings.setdefault(" ".join(plain.split()), []).append(label)
    alike = [label for group in spellings.values() if len(group) > 1 for label in group]
    if alike:
        warn(
            f"column {name!r}: the labels {some(alike, 6)} differ only in letter case, width, "
            "spaces or a full stop, and are kept as separate series"
        )
    totals = [label for plain in sorted(NAMES_OF_TOTALS) for label in spellings.get(plain, [])]
    if totals and len(spellings) > 1:
        warn(
            f"column {name!r}: {some(totals)} is added to the total like any other label. "
            "If those rows hold totals, remove them"
        )
