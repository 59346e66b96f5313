"""A column of dates or whole numbers, under the one spelling that fits every row."""

import datetime
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multivaw_forecast.core.messages import warn
from multivaw_forecast.core.periods import Calendar
from multivaw_forecast.tables import period_labels
from multivaw_forecast.tables.calendars import coverage
from multivaw_forecast.tables.numbers import looks_numeric
from multivaw_forecast.tables.table import CellError, Column, Indices, Table, text

# A reading is the name of a format, and the date that it makes of each cell, or NaT.
Reading = tuple[str, pd.Index]
ISO = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d.*)?)?|\d{8}T\d+.*")
OFFSET = re.compile(r"(?<=\d\d) ?(Z|UTC|[-+]\d\d(:?\d\d)?)$")
WHOLE = re.compile(r"[-+]?\d{1,18}(\.0*)?")
CLOCK = re.compile(r"[ T]+(\d?\d:\d\d.*)$")
CLOCKS = ("%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p", "%I:%M%p")
# In these formats a space stands for whichever mark the file has between the parts.
DAYS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d", "%Y %B %d", "%d %b %y"),
    *("%Y %m", "%m %Y", "%YM%m", "%Y M%m", "%b %Y", "%B %Y", "%Y %b", "%Y %B", "%b %y", "%B %y"),
)
YEAR, QUARTER, WEEK = r"(?P<year>\d{4})", "Q(?:tr|uarter)? ?", "W(?:k|eek)? ?"
PERIOD_NAMES = (  # strptime has no format for these, so they are rewritten as "%Y %m %d".
    (re.compile(rf"{YEAR} ?{QUARTER}(?P<number>[1-4])", re.I), "quarter"),
    (re.compile(rf"{QUARTER}(?P<number>[1-4]) ?{YEAR}", re.I), "quarter"),
    (re.compile(rf"{YEAR} ?{WEEK}(?P<number>\d\d?)", re.I), "week"),
    (re.compile(rf"{WEEK}(?P<number>\d\d?) {YEAR}", re.I), "week"),
)
SPREADSHEET_DAYS = range(30_000, 60_000)  # These are the years 1982 to 2064.


def are_dates(cells: list[str]) -> NDArray[np.bool_]:
    """Which cells are dates, under the spelling that fits the most. A bare number is none."""
    cells = ["" if re.fullmatch(r"[-+]?\d*[.,]?\d*", cell) else cell for cell in cells]
    if not any(re.search(r"\d\d", cell) for cell in cells):
        return np.zeros(len(cells), dtype=bool)
    cells = list(map(period_labels.as_any_date, cells))
    return max((np.asarray(dates.notna()) for _, dates in _readings(cells, None)), key=np.sum)


def holds_dates(column: Column) -> bool:
    cells = [text(cell) for cell in column.sample()[:20]]
    return not all(map(looks_numeric, cells)) and bool(are_dates(cells).mean() > 0.5)


def read_times(
    table: Table,
    column: Column,
    spelling: str | None = None,
    *,
    grid: Calendar | None = None,
    zoned: bool | None = None,
) -> tuple[Indices, pd.Index, list[list[int]]]:
    """Each row's position among the distinct times, those in order, and their offsets from UTC.

    `spelling` is a strptime format, "excel", "integer", or the unit of labels such as 2023-04.
    `grid` is the calendar expected, and `zoned` says whether it is in absolute time, if known.
    """
    codes, cells = column.distinct()
    try:
        times, offsets = _distinct_times(table, column, cells, spelling, grid, zoned)
    except CellError as error:
        position, problem = error.args
        raise table.error((codes == position).argmax(), column, problem) from None
    if isinstance(times, pd.DatetimeIndex):
        times = times.as_unit("us")
    positions, ordered = pd.factorize(times, sort=True)
    return positions.astype(np.int32)[codes], ordered, offsets


def _distinct_times(
    table: Table,
    column: Column,
    cells: list[Any],
    spelling: str | None,
    grid: Calendar | None,
    zoned: bool | None,
) -> tuple[pd.Index, list[list[int]]]:
    """The time in each of a column's distinct cells, and the offsets from UTC that they give."""
    written = spelt = [text(cell) for cell in cells]
    if "" in spelt:
        raise CellError(spelt.index(""), "the date is blank")
    for word in {"now", "today"}.intersection(spelt):  # pandas reads these under any format.
        raise CellError(spelt.index(word), f"{word!r} is not a date")
    cells = [cell.start_time if isinstance(cell, pd.Period) else cell for cell in cells]
    typed = [isinstance(cell, datetime.date) for cell in cells]
    if not any(typed) and spelling in (None, "integer", *period_labels.UNITS):
        spelt = period_labels.in_plain_spelling(spelt, column.name, spelling, grid)
    if spelling in period_labels.UNITS:
        spelling = None
    if spelling is None and grid is not None and grid.unit == "integer":
        spelling = "integer"
    whole = [bool(WHOLE.fullmatch(cell)) for cell in spelt]
    if all(typed) and len({str(getattr(cell, "tzinfo", None)) for cell in cells}) == 1:
        return pd.DatetimeIndex(cells), []
    if spelling in (None, "integer") and 2 * sum(whole) > len(whole):
        if not all(whole):
            bad = whole.index(False)
            raise CellError(bad, f"{written[bad]!r} is not a whole number, as the other times are")
        times = pd.Index([int(cell.partition(".")[0]) for cell in spelt], dtype=np.int64)
        return times if spelling else _dates_behind_numbers(table, column, times), []
    # A spreadsheet converts 01/02 and leaves 13/02 as text, and may have swapped the first.
    for at in np.flatnonzero([any(typed) and not ISO.fullmatch(cell) for cell in spelt])[:1]:
        raise CellError(at, f"{spelt[at]!r} is text, where other cells hold dates")
    if spelling in (None, "integer") or any(typed):
        readings = list(_readings(spelt, zoned))
    else:
        readings = [(str(spelling), _as_spelt(spelt, str(spelling), table.epoch))]
    times = _the_one_reading(readings, spelt, written)
    return times, _offsets(spelt, times) if times.tz is not None else []


def _the_one_reading(readings: list[Reading], spelt: list[str], written: list[str]) -> pd.Index:
    """The dates, if only one reading fits every cell. `written` is what the user sees of each."""
    # Two formats that give the same dates count as one reading.
    complete = {
        dates.as_unit("us").asi8.tobytes(): (name, dates)
        for name, dates in readings
        if not dates.hasnans
    }
    if not complete:
        name, best = max(readings, key=lambda reading: reading[1].notna().sum())
        bad = int(best.isna().argmax())
        like = f" like the others ({name})" if best.notna().any() else ""
        raise CellError(
            bad,
            f"{written[bad]!r} is not a date{like}. Correct or remove the row, or give the "
            "spelling with --date-format (such as %d/%m/%Y), or the column with --time",
        )
    name, times = _only_regular(list(complete.values()), spelt)
    if "%y" in name and times.max().year >= 2050:
        late = int(times.argmax())
        raise CellError(late, f"the century of {spelt[late]!r} is unclear: use four-digit years")
    return times


def _offsets(spelt: list[str], instants: pd.Index) -> list[list[int]]:
    """Each instant with the offset from UTC that its cell gives, as `Calendar.offsets` has them.

    There are none if the cells are marked as UTC, or show several clocks at one instant.
    """
    written = pd.Series(spelt).str.extract(r"([-+])(\d\d):?(\d\d)?$")
    if written[0].hasnans:
        return []
    minutes = 60 * written[1].astype(int) + written[2].fillna("0").astype(int)
    ahead = np.where(written[0] == "-", -minutes, minutes) * 60_000_000
    pairs = np.unique(np.column_stack([instants.as_unit("us").asi8, ahead]), axis=0)
    return pairs.tolist() if np.diff(pairs[:, 0]).all() else []


def _only_regular(readings: list[Reading], spelt: list[str]) -> Reading:
    """The reading whose dates fill a calendar, if no other comes close.

    Over some years, 01/02/2020, 01/03/2020, … is monthly one way, and full of holes the other.
    """
    if len(readings) == 1:
        return readings[0]
    shares = [coverage(dates.unique().sort_values()) for _, dates in readings]
    first, second = sorted(range(len(shares)), key=lambda i: -shares[i])[:2]
    if shares[first] >= 0.8 and shares[second] < 0.5:
        return readings[first]
    (one, ones), (two, twos) = readings[first], readings[second]
    at = int((ones != twos).argmax())
    marks = re.findall(r"[-/. ]+", spelt[at])[:2]

    def option(name: str) -> str:
        for mark in marks:
            name = name.replace(" ", mark.replace(" ", "\0"), 1)
        return f"--date-format '{name.replace(chr(0), ' ')}'"

    raise CellError(
        at,
        f"{spelt[at]!r} is {ones[at]:%Y-%m-%d} with {option(one)} and {twos[at]:%Y-%m-%d} with "
        f"{option(two)}, and no other date settles it. Give one of the two",
    )


def _dates_behind_numbers(table: Table, column: Column, numbers: pd.Index) -> pd.Index:
    """Dates if the numbers are like 20200131 or 202001. Any others count periods, and stay."""
    low, high = numbers.min(), numbers.max()
    where = f"{table.source}, column {column.name!r}"
    for spelling, scale in (("%Y%m%d", 10_000), ("%Y%m", 100)):
        if low > 1800 * scale and high < 2200 * scale:
            dates = pd.to_datetime(numbers.astype(str), format=spelling, errors="coerce")
            if not dates.hasnans:
                return dates
            raise ValueError(
                f"{where}: the times look like {spelling}, but {numbers[dates.isna()][0]} is no "
                "such date. Correct it, or give --date-format %G%V for years and weeks, or "
                "--date-format integer for a count of periods"
            )
    if low in SPREADSHEET_DAYS and high in SPREADSHEET_DAYS:
        day = datetime.date.fromisoformat(table.epoch) + datetime.timedelta(int(low))
        warn(
            f"{where}: times such as {low} are taken as whole numbers. If that is a "
            f"spreadsheet's number for {day:%Y-%m-%d}, give --date-format excel"
        )
    return numbers


def _as_spelt(spelt: list[str], spelling: str, epoch: str) -> pd.Index:
    """The dates under the user's --date-format, with NaT where it does not fit."""
    if spelling == "excel":
        days = pd.to_numeric(pd.Index(spelt), errors="coerce")
        days = days.where((days > 0) & (days < 100_000))
        return pd.to_datetime(days, unit="D", origin=epoch).round("s")
    # A week is known by its first day: Sunday for %U, and otherwise Monday.
    if re.search("%[UVW]", spelling) and not re.search("%[uwaAd]", spelling):
        day, number = ("%u", 1) if "%V" in spelling else ("%w", int("%W" in spelling))
        spelt, spelling = [f"{cell} {number}" for cell in spelt], f"{spelling} {day}"
    try:
        return pd.to_datetime(spelt, format=spelling, errors="coerce", utc="%z" in spelling)
    except (ValueError, re.error) as error:
        raise ValueError(f"--date-format {spelling!r}: {error}") from None


def _readings(spelt: list[str], zoned: bool | None) -> Iterator[Reading]:
    """Every known spelling that fits some cells, with NaT where it does not."""
    iso = [cell if ISO.fullmatch(cell) else "" for cell in spelt]
    local = [OFFSET.sub("", cell) if ":" in cell else cell for cell in iso]
    dates = pd.to_datetime(local, format="ISO8601", errors="coerce", utc=True).tz_localize(None)
    has_offset = np.array(local) != np.array(iso)
    # Days keep their own date, whatever the offset; hours need it when the clocks change.
    if zoned is None and has_offset.any():
        zoned = len(set(dates.dropna().time)) > 1 or dates.dropna().has_duplicates
    if zoned and has_offset.any():
        dates = pd.to_datetime(iso, format="ISO8601", errors="coerce", utc=True).where(has_offset)
    yield "year-month-day", dates
    if not dates.hasnans:
        return

    days, clocks = zip(*map(_day_and_clock, spelt), strict=True)
    since_midnight = pd.Series(np.full(len(spelt), "NaT", dtype="timedelta64[us]"))
    for spelling in CLOCKS:
        if since_midnight.hasnans:
            clock = pd.to_datetime(list(clocks), format=spelling, errors="coerce")
            since_midnight = since_midnight.fillna(pd.Series(clock - clock.normalize()))
    codes, distinct = pd.factorize(np.array(days, dtype=object))
    for spelling in DAYS:
        if spelling == "%y %m %d" and "-" not in spelt[0]:
            continue  # 31/01/24 and 31.01.24 do not start with the year.
        dates = pd.to_datetime(distinct, format=spelling, errors="coerce")
        if dates.notna().any():
            yield spelling, dates[codes] + pd.TimedeltaIndex(since_midnight)


def _day_and_clock(cell: str) -> tuple[str, str]:
    """The cell's date with spaces between its parts, and its time of day."""
    clock = CLOCK.search(cell)
    day = re.sub(r"[-/.,年月日\s]+", " ", cell[: clock.start()] if clock else cell).strip()
    for pattern, kind in PERIOD_NAMES:
        if match := pattern.fullmatch(day):
            start = period_labels.start_of(kind, int(match["year"]), int(match["number"]))
            day = f"{start:%Y %m %d}" if start else ""
    return day, clock[1] if clock else "00:00"
