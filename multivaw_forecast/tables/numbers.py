"""Numbers, under the one decimal mark that fits the whole table."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.limits import MAX_MAGNITUDE
from multivaw_forecast.tables.table import Column, Table, text

MISSING = ("", "NA", "NaN", "nan")  # what R and NumPy write; other words must be declared
FLAGS = {"true": 1.0, "false": 0.0}
TO_ASCII = {0x2212: "-"} | {
    code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)
}  # wide forms
NOT_A_NUMBER = math.inf  # no cell may be infinite, and NaN is taken: it means "no value"
SIGNS = "$¢£¥֏؋৳฿៛\u20a0-\u20cf￠￡￥￦円元"
CURRENCY = re.compile(  # $, R$, €, or a code or abbreviation that a space sets apart
    rf"\s*[A-Z]{{0,2}}[{SIGNS}]\s*|^(?:[A-Z]{{3}}|kr\.?)\s+|\s+(?:[A-Z]{{3}}|kr\.?|zł|Kč)$"
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = f"[{thousands} '’\u00a0\u202f\u2009]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    return re.compile(rf"(?=[{decimal}]?\d)(\d*|{grouped})(?:[{decimal}](\d*))?([eE][-+]?\d+)?")


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _split_currency(spelling: str) -> tuple[str, str]:
    """The amount and its currency, which stands before or after all the digits."""
    is_plain = spelling[:1].isdigit() and spelling[-1].isdigit()
    match = None if is_plain or len(spelling) > 60 else CURRENCY.search(spelling)
    if match is None:
        return spelling, ""
    before, after = spelling[: match.start()], spelling[match.end() :]
    if before.strip("+-(") and after.strip("-)"):
        return spelling, ""
    return before + after, match[0].strip()


def _parse(spelling: str, decimal: str) -> float:
    if not spelling.isascii():
        spelling = spelling.translate(TO_ASCII)
    spelling, currency = _split_currency(spelling)
    if currency and spelling == "-":  # how accounting formats show 0
        return 0.0
    sign = ""
    if spelling[:1] in ("+", "-"):
        sign, spelling = spelling[0], spelling[1:]
    elif spelling.endswith("-"):
        sign, spelling = "-", spelling[:-1]
    elif spelling.startswith("(") and spelling.endswith(")"):
        sign, spelling = "-", spelling[1:-1]
    match = PATTERNS[decimal].fullmatch(spelling)
    if match is None:
        return NOT_A_NUMBER
    whole, fraction, exponent = match.groups("")
    if not whole.isdecimal():
        whole = re.sub(r"\D", "", whole)
    return float(f"{sign}0{whole}.{fraction}{exponent}")


def looks_numeric(cell: Any) -> bool:
    return any(_parse(text(cell), decimal) != NOT_A_NUMBER for decimal in PATTERNS)


def _read_cell(cell: Any, decimal: str, words: dict[str, float]) -> float:
    if not isinstance(cell, (str, bool)) and isinstance(cell, (Real, Decimal)):
        return float(cell)
    spelling = text(cell)
    return words[spelling] if spelling in words else _parse(spelling, decimal)


def read_numbers(
    table: Table, columns: Sequence[Column], *, flags_allowed: bool = False
) -> NDArray[np.float64]:
    """Rows × columns, with NaN for an empty cell."""
    words = dict.fromkeys((*MISSING, *map(text, table.missing or ())), math.nan)
    if flags_allowed:
        for word, value in FLAGS.items():
            words |= dict.fromkeys((word, word.title(), word.upper()), value)

    # Columns of one file share a pool: interpret each of its cells once, if a column uses it.
    pools = {id(column.pool): column.pool for column in columns if column.pool is not None}
    used = {key: np.zeros(len(pool), dtype=bool) for key, pool in pools.items()}
    for column in columns:
        if column.pool is not None:
            used[id(column.pool)][column.data] = True
    cells = [cell for key, pool in pools.items() for cell in pool[used[key]]]

    def place(flagged: NDArray[Any]) -> tuple[int, Column, Any]:
        cell = cells[int(flagged.argmax())]
        for column in columns:
            codes, distinct = column.distinct()
            for position, other in enumerate(distinct):
                if other is cell:
                    return int((codes == position).argmax()), column, cell
        raise AssertionError("every cell comes from a column")

    def reading(decimal: str) -> NDArray[np.float64]:
        return np.array([_read_cell(cell, decimal, words) for cell in cells], dtype=np.float64)

    spelt = (text(cell) if isinstance(cell, str) else "" for cell in cells)
    currencies = ["" if cell in words else _split_currency(cell)[1] for cell in spelt]
    values = reading(table.decimal or ".")
    if table.decimal is None:
        has_commas = any(isinstance(cell, str) and "," in cell for cell in cells)
        if has_commas or any(currencies) or not table.point_is_usual:
            other = reading(",")
            faults, other_faults = np.isinf(values).sum(), np.isinf(other).sum()
            differ = (values != other) & ~np.isnan(values)
            if other_faults < faults:
                values = other
            elif other_faults == 0 and differ.any():
                row, column, cell = place(differ)
                one, two = values[differ][0], other[differ][0]
                raise table.error(
                    row,
                    column,
                    f"{cell!r} is {one:.15g} with --decimal . and {two:.15g} with --decimal , "
                    "and no other number settles it. Give one of the two",
                )
    if np.isinf(values).any():
        row, column, cell = place(np.isinf(values))
        problem = "is not a number"
        if looks_numeric(cell):
            problem = "does not have the decimal mark of the other numbers, or of --decimal"
        elif table.missing is not None:
            problem += f". If it means no value, pass --missing={text(cell)!r}"
        raise table.error(row, column, f"{text(cell)!r} {problem}")
    if len(signs := list(dict.fromkeys(filter(None, currencies)))) > 1:
        row, column, cell = place(np.array(currencies) == signs[1])
        raise table.error(row, column, f"{cell!r} is in another currency than {signs[0]}")

    lookups, start = {}, 0
    for key, is_used in used.items():
        lookups[key] = np.zeros(len(is_used))
        lookups[key][is_used] = values[start : (start := start + int(is_used.sum()))]
    numbers = np.empty((len(table.rows), len(columns)), order="F")
    codes_for_missing = [_parse(word, table.decimal or ".") for word in table.missing or ()]
    for target, column in zip(numbers.T, columns, strict=True):
        target[:] = column.data if column.pool is None else lookups[id(column.pool)][column.data]
        for code in set(codes_for_missing) - {NOT_A_NUMBER}:  # such as -999
            target[target == code] = math.nan
        too_large = np.abs(target) > MAX_MAGNITUDE
        if too_large.any():
            problem = f"{target[too_large][0]:g} is beyond the limit of ±{MAX_MAGNITUDE:g}"
            raise table.error(too_large.argmax(), column, problem)
    return numbers
