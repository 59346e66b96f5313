"""The calendar of a table: from its times, and from the frequency if the user gives one."""

import datetime
import re
import warnings
import zoneinfo
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.tseries import offsets
from pandas.tseries.frequencies import to_offset

from multivaw_forecast.core.periods import DAY, HOUR, MONDAY_TO_FRIDAY, MONTH_END, Calendar, kind_of

Frequency: TypeAlias = str | int | offsets.BaseOffset
LEAST_COVERAGE = 0.5  # With an emptier grid, a wrong date is likelier than so many gaps.
# Each of today's units has a pattern for the spellings that pandas has dropped or never had.
ALIASES = {"ms": "l", "us": "u", "ns": "n", "s": "s", "min": "t|min", "h": "h", "D": "d", "W": "w"}
ALIASES |= {"MS": "mo?[se]?", "QS": "q[se]?", "YS": "[ya][se]?"}
ALIASES |= {"B": "b", "BME": "bm", "BQE": "bq", "BYE": "b[ya]", "BYS": "bas"}
LONGEST_STEP = {"microsecond": 10**6 * DAY, "weekday": 10**6, "month": 10**6}
MONTHS = {"M": 1, "Q": 3, "HY": 6, "Y": 12}


def _commonest(values: Any) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def _modern(unit: re.Match[str]) -> str:
    """Today's spelling of a unit. "ms" is pandas' millisecond, whereas "MS" is a month."""
    found = (new for new, old in ALIASES.items() if re.fullmatch(old, unit[0], re.I))
    return unit[0] if unit[0] == "ms" else next(found, unit[0])


def parse_frequency(frequency: Frequency) -> Calendar:
    """The unit and the step that a frequency stands for, by pandas' parser.

    Where the periods start, as on Mondays or at the ends of months, is left for the data to show.
    """
    if re.fullmatch(r"[1-9]\d{0,5}", str(frequency)):
        return Calendar("integer", int(frequency))
    spelling = frequency
    if isinstance(frequency, str):
        spelling = re.sub("[A-Za-z]+", _modern, re.sub("-[A-Za-z]{3}$", "", frequency))
    try:
        with warnings.catch_warnings(action="ignore"):  # pandas 2 warns of spellings such as SM.
            calendar = _grid_of(to_offset(spelling))
    except (ValueError, TypeError, AttributeError, OverflowError):
        raise ValueError(
            f"unknown frequency {frequency!r}: spell it as pandas does (15min, h, D, B, W, MS, QS, "
            "YS), or give a number for whole-number times"
        ) from None
    if calendar is None or not 0 < calendar.step < LONGEST_STEP[calendar.unit]:
        raise ValueError(
            f"the frequency {frequency!r} is not a fixed step forward in time, weekdays or months. "
            "Number the periods 1, 2, 3, … and give the season"
        )
    return calendar


def _grid_of(offset: Any) -> Calendar | None:
    """The grid of one of pandas' offsets, or None if it has no fixed step."""
    if type(offset) is offsets.DateOffset:  # An example is DateOffset(months=3).
        parts = offset.kwds or {"days": 1}
        if parts.keys() <= {"years", "months"}:
            return Calendar(
                "month", offset.n * (12 * parts.get("years", 0) + parts.get("months", 0))
            )
        offset = to_offset(offset.n * pd.Timedelta(**parts))
    code = offset.rule_code.partition("-")[0]
    if months := re.fullmatch(r"(B?)(M|Q|HY|Y)([SE])", code):
        calendar = Calendar("month", offset.n * MONTHS[months[2]])
        return (
            replace(calendar, roll="forward" if months[3] == "S" else "backward")
            if months[1]
            else calendar
        )
    if code in ("B", "C") and not offset.holidays:
        mask = np.busdaycalendar(offset.weekmask or MONDAY_TO_FRIDAY).weekmask
        return Calendar("weekday", offset.n, weekdays="".join(map(str, mask.astype(int))))
    if code in ("D", "W"):
        return Calendar("microsecond", offset.n * DAY * (7 if code == "W" else 1))
    if isinstance(offset, offsets.Tick) and not offset.nanos % 1000:
        return Calendar("microsecond", offset.nanos // 1000)
    return None


def _zone_of(times: pd.Index) -> str | None:
    """A name that pandas reads back as the same zone, on any machine."""
    zone = times.tz
    if zone is None:
        return None
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):  # pytz says zone.
        return str(name).rpartition("zoneinfo/")[2]
    if (fixed := zone.utcoffset(None)) is not None:
        return str(datetime.timezone(fixed))
    file = getattr(zone, "_filename", "")  # dateutil knows only the zone's file.
    for name in (file, str(Path(file).resolve())):
        if (name := name.rpartition("zoneinfo/")[2]) in zoneinfo.available_timezones():
            return str(name)
    raise ValueError(f"the time zone {zone!r} has no name: use tz_convert, as with 'Europe/Oslo'")


def _candidates(times: pd.Index, frequency: Calendar | None) -> list[Calendar]:
    """Grids that the times may lie on, the likelier kinds first.

    Each kind is tried with the user's step if there is one. Otherwise it gets two: the greatest
    common divisor of the gaps between the times, and the commonest gap.
    """
    if not isinstance(times, pd.DatetimeIndex):
        kinds = [Calendar("integer")]
    else:
        zone = _zone_of(times)
        wall = times.tz_localize(None)
        clock = _commonest(wall.asi8 % DAY)
        month = Calendar("month", clock=clock, zone=zone)
        kinds = [replace(month, day=day) for day in (MONTH_END, _commonest(wall.day), 29, 30)]
        kinds += [replace(month, roll="forward"), replace(month, day=MONTH_END, roll="backward")]
        kinds += [Calendar("microsecond", DAY, zone=zone), Calendar("microsecond", zone=zone)]
        weekdays = "".join(str(int(day in set(wall.day_of_week.unique()))) for day in range(7))
        if frequency or (wall[-1] - wall[0]).days < 14:
            weekdays = frequency.weekdays if frequency else MONDAY_TO_FRIDAY
        if 1 < weekdays.count("1") < 7:
            kinds.append(Calendar("weekday", clock=clock, weekdays=weekdays, zone=zone))

    calendars = []
    for kind in kinds:
        if frequency:
            if kind.unit != frequency.unit or frequency.roll not in (None, kind.roll):
                continue
            steps = [frequency.step]
        else:
            count = kind.count(times)
            gaps = np.diff(count // kind.step) * kind.step
            gaps = gaps[gaps > 0]
            steps = [int(np.gcd.reduce(gaps)), _commonest(gaps)] if len(gaps) else []
        for step in dict.fromkeys(steps):
            calendar = replace(kind, step=step)
            count = calendar.count(times)
            origin = count[count % step == _commonest(count % step)][0]
            calendars.append(replace(calendar, origin=int(origin)))
    return calendars


def _best(times: pd.Index, frequency: Calendar | None) -> tuple[Calendar, float] | None:
    """The grid that shares most with the times, and the share of its periods that they fill."""

    def fit(calendar: Calendar) -> tuple[bool, float]:
        periods, on_grid = calendar.place(times)
        on, span = int(on_grid.sum()), int(periods[-1] - periods[0]) + 1
        share = on / (span + len(times) - on)
        # A well-filled grid that holds every time beats a fuller one that misses some.
        return bool(on_grid.all()) and (share >= LEAST_COVERAGE or bool(frequency)), share

    fits = [(calendar, fit(calendar)) for calendar in _candidates(times, frequency)]
    if not fits:
        return None
    calendar, (_, share) = max(fits, key=lambda pair: pair[1])
    return calendar, share


def coverage(times: pd.Index) -> float:
    """How regular the sorted, distinct times are: 1 if they fill a grid."""
    best = _best(times, None)
    return best[1] if best else 0.0


def infer_calendar(times: pd.Index, frequency: Frequency | None = None) -> Calendar:
    """The grid of sorted, distinct times. The caller refuses any time that is off it."""
    best = _best(times, None if frequency is None else parse_frequency(frequency))
    if best is None:
        if frequency is not None:
            raise ValueError(f"the frequency {frequency!r} does not fit {kind_of(times)}")
        raise ValueError("one date is too few to tell the frequency: give --freq (freq= in Python)")
    calendar, share = best
    if frequency is None and share < LEAST_COVERAGE:
        widest = int(np.argmax(times[1:] - times[:-1]))
        advice = why_uneven(times) or (
            f"The widest gap is from {times[widest]} to {times[widest + 1]}. Check those dates and "
            "--date-format. If the gaps are real, give --freq (freq= in Python); if the rows are "
            "transactions, give --freq and --sum-rows"
        )
        raise ValueError(
            f"the times are not regular: at best ({calendar}) they fill {share:.0%} of the "
            f"periods. {advice}"
        )
    return calendar


def enclosing_calendar(times: pd.Index, frequency: Frequency) -> Calendar:
    """The grid into whose periods transactions at these times are added up.

    Unless the times already lie on a grid, days start at midnight, weeks on Monday, and years in
    January.
    """
    calendar = infer_calendar(times, frequency)
    if calendar.unit == "integer" or calendar.place(times)[1].all():
        return calendar
    calendar = replace(calendar, origin=0, clock=0, day=1, roll=None)
    if calendar.unit != "microsecond":
        return calendar
    days_back = 0 if calendar.step % (7 * DAY) else times[0].day_of_week
    return replace(calendar, origin=int(calendar.count(times[:1].normalize())[0]) - days_back * DAY)


def why_uneven(times: pd.Index) -> str:
    """The cause, if the times follow one of the usual calendars that have no fixed step."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 4:
        return ""
    gaps = np.diff(times.as_unit("us").asi8)
    days = set(np.round(gaps / DAY).astype(int).tolist())
    count = "Number the periods 1, 2, 3, … and give --season"
    past_whole_days = set((gaps % DAY).tolist()) - {0}
    if 0 not in days and past_whole_days and past_whole_days <= {HOUR, DAY - HOUR}:
        return (
            "The time of day moves by an hour, as when local days are written in UTC and the "
            "clocks change for daylight saving. Write the local dates"
        )
    if len(days) > 1 and days <= set(range(13, 18)):
        return f"They come twice a month (semi-monthly), at uneven steps. {count} 24"
    if {28, 35} <= days <= {28, 35, 42}:
        return f"They are 4 or 5 weeks apart, as in a 4-4-5 fiscal calendar. {count} 12"
    return ""
