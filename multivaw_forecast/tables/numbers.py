"""Numbers, under the one decimal mark and the one unit that fit the whole table."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.limits import MAX_MAGNITUDE
from multivaw_forecast.core.messages import warn
from multivaw_forecast.tables.table import CellError, Column, Indices, Table, pooled, text

MISSING = ("", "NA", "NaN", "nan")  # R and NumPy write these. Other words must be declared.
FLAGS = {"true": 1.0, "True": 1.0, "TRUE": 1.0, "false": 0.0, "False": 0.0, "FALSE": 0.0}
# These are the typographic minus, and the wide forms that East Asian text uses.
TO_ASCII = {0x2212: "-"} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
NOT_A_NUMBER = math.inf  # No cell may be infinite, whereas NaN already means "no value".
SIGNS = "$¢£¥֏؋৳฿៛\u20a0-\u20cf￠￡￥￦円元"
CURRENCY = re.compile(  # This is $, R$, €, or a code or abbreviation that a space sets apart.
    rf"\s*[A-Z]{{0,2}}[{SIGNS}]\s*|^(?:[A-Z]{{3}}|kr\.?)\s+|\s+(?:[A-Z]{{3}}|kr\.?|zł|Kč)$"
)
# A number with no unit may stand beside these. Any other unit may be a scale, as K$ and % are.
PLAIN_CURRENCY = re.compile(
    rf"(?:US|R|AU?|CA?|HK|NZ|S|MX|NT)?[{SIGNS}]|kr\.?|zł|Kč|USD|EUR|GBP|CHF|JPY|CNY|INR|[CA][AU]D"
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    """A number without its sign. Its digits may be grouped as in 1,234,567, or as in 12,34,567."""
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
    """The number under this decimal mark, or NOT_A_NUMBER. Both 5- and (5) mean −5."""
    if not spelling.isascii():
        spelling = spelling.translate(TO_ASCII)
    spelling, currency = _split_currency(spelling)
    if currency and spelling == "-":  # Accounting formats show 0 so.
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
    """Whether the cell is a number under either decimal mark."""
    return any(_parse(text(cell), decimal) != NOT_A_NUMBER for decimal in PATTERNS)


def _read_cell(cell: Any, decimal: str, words: dict[str, float]) -> float:
    if not isinstance(cell, (str, bool)) and isinstance(cell, (Real, Decimal)):
        return float(cell)
    spelling = text(cell)
    return words[spelling] if spelling in words else _parse(spelling, decimal)


def read_numbers(
    table: Table,
    columns: Sequence[Column],
    *,
    flags_allowed: bool = False,
    series: Indices | None = None,
) -> Floats:
    """Rows × columns, with NaN for an empty cell. The error for a bad cell names its place.

    `series` broadcasts to that shape, and says which series each cell belongs to.
    """
    words = dict.fromkeys((*MISSING, *map(text, table.options.missing)), math.nan)
    words |= FLAGS if flags_allowed else {}
    # Each distinct cell is interpreted once, however many columns have it.
    distinct = {column: column.distinct() for column in columns if column.pool is not None}
    in_pool, cells = pooled(cell for _, found in distinct.values() for cell in found)
    positions = {}
    for column in list(distinct):
        codes, found = distinct.pop(column)
        positions[column], in_pool = in_pool[codes], in_pool[len(found) :]

    def place_of(position: int) -> tuple[int, Column]:
        """A row and a column in which this distinct cell stands."""
        column = next(column for column in positions if (positions[column] == position).any())
        return int((positions[column] == position).argmax()), column

    spelt = [text(cell) if isinstance(cell, str) else "" for cell in cells]
    units = ["" if cell in words else _split_currency(cell)[1] for cell in spelt]
    try:
        values = _under_one_mark(table, cells.tolist(), words, has_units=any(units))
    except CellError as error:
        raise table.error(*place_of(error.args[0]), error.args[1]) from None
    # A zero needs no unit, and the unit of a workbook's own numbers is in their formats.
    firsts: dict[str, int] = {}
    for position, (cell, unit) in enumerate(zip(spelt, units, strict=True)):
        if unit or (cell and abs(values[position]) > 0):
            firsts.setdefault(unit, position)
    places = {unit: place_of(position) for unit, position in firsts.items()}
    for column in () if flags_allowed else columns:
        for unit, row in column.units.items():
            places.setdefault(unit, (int(np.searchsorted(table.rows, row)), column))
    currency = _require_one_unit(table, places)

    numbers = np.empty((len(table.rows), len(columns)), order="F")
    codes_for_missing = {
        _parse(word, table.options.decimal or ".") for word in table.options.missing
    }
    for target, column in zip(numbers.T, columns, strict=True):
        target[:] = column.data if column.pool is None else values[positions[column]]
        for code in codes_for_missing - {NOT_A_NUMBER}:  # Such a code may be -999.
            target[target == code] = math.nan
        too_large = np.abs(target) > MAX_MAGNITUDE
        if too_large.any():
            problem = f"{target[too_large][0]:g} is beyond the limit of ±{MAX_MAGNITUDE:g}"
            raise table.error(too_large.argmax(), column, problem)
    if currency:
        has_unit, marked = np.array(units) != "", np.zeros(numbers.shape, dtype=bool)
        for j, column in enumerate(columns):
            marked[:, j] = column in positions and has_unit[positions[column]]
        problem = f"this amount is in {currency!r}, and others name no currency"
        if series is not None and _is_exception(marked, np.abs(numbers) > 0, series):
            advice = "Convert them all to one, and write them alike"
            raise table.error(*places[currency], f"{problem}. {advice}")
        warn(str(table.error(*places[currency], f"{problem}. They are taken to be in the same")))
    return numbers


def _is_exception(marked: Mask, is_amount: Mask, series: Indices) -> bool:
    """Whether the cells `marked` with a currency look foreign: one cell, or some series' only.

    A currency in every series is more likely a change of format. And accounts often show it in
    their first row alone.
    """
    owners = np.broadcast_to(series, marked.shape)
    is_confined = not np.isin(owners[is_amount], owners[marked]).all()
    return bool(marked[1:].any() and (is_confined or marked.sum() == 1))


def _under_one_mark(
    table: Table, cells: list[Any], words: dict[str, float], *, has_units: bool
) -> Floats:
    """The cells as numbers, under the user's decimal mark or else the only one that fits."""

    def reading(decimal: str) -> Floats:
        return np.array([_read_cell(cell, decimal, words) for cell in cells], dtype=np.float64)

    asked = table.options.decimal
    values = reading(asked or ".")
    spelt = [cell.strip() for cell in cells if isinstance(cell, str)]
    # Beside 445, the point in 1.055 may well mark thousands, even in a comma-separated file.
    may_group = any(re.fullmatch(r"\d\d\d?", cell) for cell in spelt)
    may_group &= all(cell[-4:-3] == "." for cell in spelt if "." in cell)
    has_commas = any("," in cell for cell in spelt)
    if not asked and (has_commas or has_units or may_group or not table.point_is_usual):
        other = reading(",")
        differ = (values != other) & ~np.isnan(values)
        if np.isinf(other).sum() < np.isinf(values).sum():
            values = other
        elif not np.isinf(other).any() and differ.any():
            at = int(differ.argmax())
            raise CellError(
                at,
                f"{cells[at]!r} is {values[at]:.15g} with --decimal . and {other[at]:.15g} with "
                "--decimal , and no other number settles it. Give one of the two",
            )
    for at in np.flatnonzero(np.isinf(values))[:1]:
        cell, problem = text(cells[at]), "is not a number"
        if looks_numeric(cell):
            problem = "does not have the decimal mark of the other numbers, or of --decimal"
        elif any(map(str.isnumeric, cell)) and not cell.startswith("#"):
            problem += ". Write the amounts as plain numbers, all in one unit"
        elif table.is_file and np.isfinite(values).any():
            problem += f". If it means no value, pass --missing={cell!r}"
        raise CellError(at, f"{cell!r} {problem}")
    return values


def _require_one_unit(table: Table, places: dict[str, tuple[int, Column]]) -> str | None:
    """Refuse a mix of units, but return an ordinary currency that stands beside plain numbers.

    `places` has a row and a column for each unit. A number with no unit has the unit "".
    """
    if any(map(PLAIN_CURRENCY.fullmatch, places)):
        if len(places) == 2 and "" in places:
            return max(places)
        places = {unit: place for unit, place in places.items() if unit}
    if len(places) > 1:
        first, second, *_ = (repr(unit) if unit else "none" for unit in places)
        problem = f"another currency, unit or scale ({second}) than other numbers ({first})"
        raise table.error(*list(places.values())[1], f"{problem}. Convert them all to one")
    return None
