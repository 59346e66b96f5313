"""Step 2: which column of a long table holds the values. It is chosen only if it has no rival.

A column of amounts may show signs of being something else. It takes two signs to rule it out.
With one it remains a rival, and gives way only to a column with none that is named as an amount.
"""

import re

import numpy as np

from multivaw_forecast.core.messages import warn
from multivaw_forecast.tables import headers
from multivaw_forecast.tables.dates import holds_dates
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.table import UNCOMPUTED, Column, Indices, Table, fold, text

# These are cells such as 8%, <5, "ca. 12", "1.2 k$" and #REF!.
LIKE_AN_AMOUNT = re.compile(r"(ca?\.|approx\.)?\W{0,3}\d[\d\W]*\S{0,12}|#.+[!?A]")
UNREADABLE = "cannot be read as numbers"
CONSTANT = "never changes within a series"
SERIAL = "counts like a serial number"
NAMED = "is named like an identifier"


def find_values(
    table: Table, free: list[Column], time: Column, series: Indices, *, sum_rows: bool
) -> tuple[Column, dict[Column, str]]:
    """The column of values, and for other free columns the reason why they are not it."""
    reasons, rivals = {}, {}
    for column in free:
        if not column.name or headers.is_index(column):
            reasons[column] = "an index"
        elif not may_hold_amounts(column):
            reasons[column] = "no amounts"
        elif _is_part_of(time, column):
            reasons[column] = "a part of the date"
        else:
            signs = _signs(column, series, sum_rows=sum_rows)
            reasons[column] = " and ".join(signs) or "the values are in another column"
            if len(signs) < 2 or headers.is_named_amount(column):
                rivals[column] = signs

    if len(free) == 1 and reasons[free[0]] == "no amounts":
        return free[0], {}  # Reading it will show the cell that is at fault.
    if len(rivals) == 1:
        ((only, signs),) = rivals.items()
        if NAMED not in signs and not (sum_rows and SERIAL in signs):
            if signs and UNREADABLE not in signs and fold(only.name) != "y":
                warn(f"{table.source}: {only.title} {signs[0]}, but no other column holds values")
            return only, reasons
    clear = [column for column, signs in rivals.items() if not signs]
    named = list(filter(headers.is_named_amount, rivals))
    # By convention the values are y: always beside ds, and otherwise if nothing else is so named.
    for column in clear:
        is_beside_ds = (fold(time.name), fold(column.name)) == ("ds", "y")
        if is_beside_ds or (column.name == "y" and named == [column]):
            return column, reasons
    if len(clear) == 1 and named == clear:
        return clear[0], reasons
    doubts = "".join(f". {c.title} {signs[0]}" for c, signs in rivals.items() if signs)
    raise table.question(list(rivals) if clear else [], "the values", f"--value{doubts}")


def may_hold_amounts(column: Column) -> bool:
    """Whether it holds amounts. Unreadable ones count, as they must be refused and not ignored."""
    if column.share(looks_numeric) or UNCOMPUTED in column.sample():
        return True
    if column.share(lambda cell: LIKE_AN_AMOUNT.fullmatch(text(cell))) > 0.5:
        return not headers.is_named_time(column) and not holds_dates(column)
    is_empty = not column.share(lambda cell: fold(cell) not in ("na", "nan", "n/a", "null", "-"))
    return is_empty and headers.is_named_amount(column)


def _is_part_of(time: Column, column: Column) -> bool:
    """Whether its name and its values agree that the column is, say, the year of the date."""
    if not column.matches(r"\d+(\.0)?"):
        return False
    if pattern := {"y": r"\d\d|\d{4}", "m": r"\d\d?", "d": r"\d\d?"}.get(fold(column.name)):
        pairs = zip(column.sample(), time.sample(), strict=False)
        return column.matches(pattern) and all(text(part) in text(date) for part, date in pairs)
    is_named = headers.part_of_date(column) not in (None, "hour")
    return is_named and column.is_fixed_by(time.distinct()[0])


def _signs(column: Column, series: Indices, *, sum_rows: bool) -> list[str]:
    """The signs that a column of amounts does not hold the values."""
    is_readable = column.share(looks_numeric) or UNCOMPUTED in column.sample()
    has_fractions = column.share(lambda cell: re.fullmatch(r"\d+[.,]\d*[1-9]0*", text(cell)))
    is_named = headers.is_named_identifier(column)
    is_named |= headers.part_of_date(column) not in (None, "hour")
    is_serial = False
    if column.matches(r"\d{1,18}") and not headers.is_named_amount(column):
        steps = np.diff([int(text(cell)) for cell in column.sample()])
        is_steady = len(steps) > 5 and ((steps >= 0).all() or (steps <= 0).all())
        # One series may well rise steadily, but hardly several, nor single transactions.
        may_rise = not (is_named or sum_rows or series.any())
        is_serial = bool(is_steady and not may_rise and np.mean(steps != 0) > 0.25)
    signs = {
        UNREADABLE: not is_readable,
        CONSTANT: column.is_constant(series),
        SERIAL: is_serial,
        NAMED: is_named and not has_fractions,
    }
    return [sign for sign, is_shown in signs.items() if is_shown]
