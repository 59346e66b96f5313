"""Labels of periods that are no plain dates: 2023-04, 2001/02, 2020.25, Mar-01, d_17.

Each is rewritten in a spelling with one reading. The header and the values settle which.
"""

import calendar
import datetime
import re

import pandas as pd

from multivaw_forecast.core.messages import warn
from multivaw_forecast.core.periods import DAY, Calendar
from multivaw_forecast.tables.calendars import coverage
from multivaw_forecast.tables.headers import UNIT_OF, words
from multivaw_forecast.tables.table import CellError

UNITS = ("year", "quarter", "month", "week")
UNIT_OF_GRID = {("microsecond", 7 * DAY): "week", ("integer", 1): "year"}
MONTH_NAMES = "|".join([*calendar.month_name[1:], *calendar.month_abbr[1:]])

YEAR = r"(?P<year>(?:1[89]|2[01])\d\d)"
NUMBERED = (
    re.compile(rf"(?:FY ?)?{YEAR}[-–/._ ]+(?P<number>\d\d?|(?:1[89]|2[01])\d\d)"),
    re.compile(rf"(?P<number>\d\d?)[-/._ ]+{YEAR}"),
)
PACKED = re.compile(rf"{YEAR}(?P<number>\d\d?)")
DECIMAL_YEAR = re.compile(rf"{YEAR}([.,]\d+)?")
MONTH_AND_NUMBER = re.compile(rf"({MONTH_NAMES})[-/. ]+(\d\d)", re.I)
COUNTER = re.compile(r"([^\W\d_]+[-_. ]?)(\d{1,9})")
SPAN = re.compile(r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d")  # pandas writes a week so.
LONGEST_LAG = 999  # A larger number after a hyphen is a year, as in FY-2024.


def unit_named(header: str) -> str | None:
    """The finest unit in a header such as YearMonth, fiscal_week or Kalenderwoche."""
    parts = words(header)
    found = [
        unit
        for name, unit in UNIT_OF.items()
        if name in parts or (len(name) > 3 and any(name in part for part in parts))
    ]
    return found[-1] if found else None


def as_any_date(cell: str) -> str:
    """An arbitrary date if the cell can be read as a period, and otherwise the cell itself."""
    matches = filter(None, (pattern.fullmatch(cell) for pattern in NUMBERED))
    fits = any(start_of(unit, int(m["year"]), int(m["number"])) for m in matches for unit in UNITS)
    return "2000-01-01" if fits or SPAN.fullmatch(cell) else cell


def in_plain_spelling(
    spelt: list[str], header: str, asked: str | None, grid: Calendar | None
) -> list[str]:
    """The labels as ISO dates or whole numbers, where they are periods. Others stay as they are.

    `asked` is the user's --date-format, and `grid` the calendar that is expected.
    """
    if asked == "integer":
        return _counts(spelt) or spelt
    unit = asked or unit_named(header)
    if unit not in UNITS and grid is not None:
        unit = UNIT_OF_GRID.get((grid.unit, grid.step))
    if all(DECIMAL_YEAR.fullmatch(cell) for cell in spelt) and (months := _months(spelt, unit)):
        return months
    patterns = (*NUMBERED, PACKED) if unit in ("quarter", "week") else NUMBERED
    for pattern in patterns:
        matches = list(filter(None, map(pattern.fullmatch, spelt)))
        if len(matches) == len(spelt):
            pairs = [(int(match["year"]), int(match["number"])) for match in matches]
            return _numbered(spelt, pairs, unit)
    if all(MONTH_AND_NUMBER.fullmatch(cell) for cell in spelt):
        if unit not in ("year", "quarter", "month") and not (grid and grid.unit == "month"):
            _require_years(spelt)
        return spelt
    if all(re.fullmatch(rf"{MONTH_NAMES}|\d\d?[-/. ]({MONTH_NAMES})", c, re.I) for c in spelt):
        raise CellError(0, f"{spelt[0]!r} has no year. Add it, or name its column too: --time A,B")
    if counts := _counts(spelt):
        return [f"-{count}" for count in counts] if _count_back(spelt, counts) else counts
    return [span[1] if (span := SPAN.fullmatch(cell)) else cell for cell in spelt]


def _count_back(spelt: list[str], counts: list[str]) -> bool:
    """Whether labels count the periods back from now, as lag_8 … lag_1 and M-8 … M-1 do.

    A hyphen may be a minus sign or not. The table's own order decides, with a warning.
    """
    stem, numbers = spelt[0].removesuffix(counts[0]), list(map(int, counts))
    if words(stem) == ["lag"]:
        return True
    is_falling = numbers == sorted(numbers, reverse=True)
    if not stem.endswith("-") or len(numbers) < 2 or max(numbers) > LONGEST_LAG:
        return False
    if not is_falling and min(numbers) > 1:
        return False
    last = spelt[numbers.index(min(numbers) if is_falling else max(numbers))]
    other_way = (
        "forwards, give --date-format integer"
        if is_falling
        else "back from now, list the earliest first. If not, --date-format integer says so"
    )
    warn(f"{last!r} is taken to be the latest period. If the labels count {other_way}")
    return is_falling


def _counts(spelt: list[str]) -> list[str] | None:
    """The numbers in labels such as d_1, d_2, … or FY2023, FY2024, … Other labels give None."""
    matches = list(filter(None, map(COUNTER.fullmatch, spelt)))
    if len(matches) < len(spelt) or len({match[1] for match in matches}) > 1:
        return None
    return None if re.match(rf"({MONTH_NAMES})(\b|\d)", spelt[0], re.I) else [m[2] for m in matches]


def _months(spelt: list[str], unit: str | None) -> list[str] | None:
    """The months of decimal years, as R's time() writes them: 2020.25 is April.

    It gives None if the digits after the point are rather the number of a month or a week.
    """
    digits = [cell[5:] for cell in spelt]
    twelfths = [12 * float(cell.replace(",", ".")) for cell in spelt]
    if not any(digit.strip("0") for digit in digits):
        return None
    is_numbered = all(digit and len(digit) < 3 for digit in digits)
    if is_numbered and (unit == "week" or all(1 <= int(digit) <= 12 for digit in digits)):
        return None
    for middle in (0.0, 0.5):  # Some programs date a month by its middle.
        counts = [round(twelfth - middle) for twelfth in twelfths]
        if all(abs(t - middle - count) < 0.07 for t, count in zip(twelfths, counts, strict=True)):
            return [f"{count // 12}-{count % 12 + 1:02}" for count in counts]
    if is_numbered:
        return None
    at = max(range(len(spelt)), key=lambda i: abs(twelfths[i] - round(twelfths[i])))
    raise CellError(at, f"{spelt[at]!r} is a decimal year that starts no month. Write dates")


def start_of(unit: str, year: int, number: int) -> datetime.date | None:
    """The first day of the week, month or quarter with this number, or None if there is none."""
    try:
        if unit == "year":  # The label is 2001-02 or 2001/2002.
            return datetime.date(year, 1, 1) if number in (year + 1, (year + 1) % 100) else None
        if unit == "week":
            return datetime.date.fromisocalendar(year, number, 1)
        return datetime.date(year, 3 * number - 2 if unit == "quarter" else number, 1)
    except ValueError:
        return None


def _numbered(spelt: list[str], pairs: list[tuple[int, int]], unit: str | None) -> list[str]:
    """The dates of labels such as 2023-04, which are given as `pairs` of a year and a number."""
    starts = {name: [start_of(name, *pair) for pair in pairs] for name in UNITS}
    fitting = [name for name in UNITS if all(starts[name])]
    if unit not in UNITS or (unit == "year" and "year" not in fitting):
        unit = _unit_by_values(pairs, {name: starts[name] for name in fitting})
    if unit is None:
        at = max(range(len(pairs)), key=lambda i: pairs[i][1])
        options = " or ".join(f"--date-format {name}" for name in fitting)
        advice = f"Check it, or say what it counts: {options}"
        raise CellError(
            at,
            f"{spelt[at]!r} is not clearly a month. {advice}"
            if fitting
            else f"{spelt[at]!r} is not a date: no month, ISO week or fiscal year fits every row",
        )
    if unit not in fitting:
        at = starts[unit].index(None)
        advice = ". For weeks that are not ISO's, give --date-format with %U or %W"
        raise CellError(
            at, f"{spelt[at]!r} is not a date: no such {unit}{advice * (unit == 'week')}"
        )
    return [str(start)[: 4 if unit == "year" else 10] for start in starts[unit]]


def _unit_by_values(
    pairs: list[tuple[int, int]], readings: dict[str, list[datetime.date | None]]
) -> str | None:
    """What the numbers count, judging by their values alone, or None if that is in doubt.

    ISO 8601 makes them months, which they are taken for unless another unit leaves fewer gaps.
    """
    if "year" in readings and (len(pairs) > 1 or len(readings) == 1):
        return "year"
    filled = {
        unit: coverage(pd.DatetimeIndex(starts).unique().sort_values().as_unit("us"))
        for unit, starts in readings.items()
        if unit != "week" or "month" not in readings
    }
    if "month" in filled:
        return "month" if filled["month"] >= max(filled.values()) else None
    # Some firms have 13 periods in a year, and one number above 12 may be a slip.
    return "week" if sum(number > 13 for _, number in pairs) > 1 else None


def _require_years(spelt: list[str]) -> None:
    """Refuse labels such as Mar-01 unless their numbers are clearly years.

    In Jan-23, Feb-23, … the months go by under one number. In Mar-01, Mar-02, … it may count days.
    """
    months, numbers = zip(*(re.split(r"[-/. ]+", cell.casefold()) for cell in spelt), strict=True)
    if max(numbers) > "31" or min(numbers) == "00":
        return
    years = sorted(set(map(int, numbers)))
    # Days would take 28 numbers or more to get through a month.
    runs_on = years[-1] - years[0] < len(years) <= min(27, 1 + len(spelt) / 2)
    if not (runs_on and len(set(months)) >= min(4, len(spelt)) and years != [1]):
        mark = re.sub(r"\w", "", spelt[0])
        name = "%b" if len(months[0]) == 3 else "%B"
        raise CellError(
            0,
            f"{spelt[0]!r} is a month of 20{numbers[0]}, or a day with no year. For months give "
            f"--date-format '{name}{mark}%y'; to days, add the year",
        )
