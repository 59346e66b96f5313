"""Calendars: the regular grid of periods that a table's times lie on, and how it goes on."""

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Unit = Literal["integer", "microsecond", "weekday", "month"]

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
MONTH_END = 31
MONDAY_TO_FRIDAY = "1111100"
LEAST_COVERAGE = 0.5  # with emptier grids, a wrong date is likelier than so many gaps
DURATIONS = {"week": 7 * DAY, "day": DAY, "hour": HOUR, "minute": 60 * SECOND, "second": SECOND}
FREQUENCIES: dict[str, tuple[Unit, int]] = {
    "": ("integer", 1),
    "s": ("microsecond", SECOND),
    "min": ("microsecond", 60 * SECOND),
    "h": ("microsecond", HOUR),
    "d": ("microsecond", DAY),
    "w": ("microsecond", 7 * DAY),
    "b": ("weekday", 1),
    "m": ("month", 1),
    "q": ("month", 3),
    "y": ("month", 12),
}


@dataclass(frozen=True)
class Calendar:
    """Period k is `origin + k·step` units after 1970 (or after 0)."""

    unit: Unit
    step: int = 1
    origin: int = 0
    clock: int = 0  # of a weekday or a month: microseconds after midnight
    day: int = 1  # of a month, cut to its length
    roll: Literal["forward", "backward"] | None = None  # of a month: where a weekend moves to
    weekdays: str = MONDAY_TO_FRIDAY
    zone: str | None = None

    @property
    def _is_absolute(self) -> bool:
        """Hours run on through a change of the clocks; days follow the clock on the wall."""
        return self.unit == "microsecond" and self.step % DAY != 0

    def _ticks(self, times: pd.Index) -> Integers:
        if self.unit == "integer":
            return np.asarray(times, dtype=np.int64)
        if times.tz is not None:
            times = times.tz_convert("UTC" if self._is_absolute else self.zone).tz_localize(None)
        return np.asarray(times.as_unit("us").asi8, dtype=np.int64)

    def count(self, times: pd.Index) -> Integers:
        """Each time in whole units, from 1970."""
        ticks = self._ticks(times)
        days = (ticks // DAY).astype("datetime64[D]")
        if self.unit == "month":
            return days.astype("datetime64[M]").astype(np.int64)
        if self.unit == "weekday":
            return np.asarray(np.busday_count("1970-01-01", days, self.weekdays), dtype=np.int64)
        return ticks

    def _ticks_of(self, periods: Integers) -> Integers:
        count = self.origin + self.step * np.asarray(periods, dtype=np.int64)
        if self.unit == "weekday":
            days = np.busday_offset("1970-01-01", count, "forward", self.weekdays)
        elif self.unit == "month":
            start = count.astype("datetime64[M]").astype("datetime64[D]")
            end = (count + 1).astype("datetime64[M]").astype("datetime64[D]") - 1
            days = np.minimum(start + (self.day - 1), end)
            if self.roll:
                days = np.busday_offset(days, 0, self.roll)
        else:
            return count
        return np.asarray(days.astype(np.int64) * DAY + self.clock, dtype=np.int64)

    def times(self, periods: Any) -> pd.Index:
        ticks = self._ticks_of(periods)
        if self.unit == "integer":
            return pd.Index(ticks)
        times = pd.DatetimeIndex(ticks.astype("datetime64[us]"))
        if self.zone is None:
            return times
        if self._is_absolute:
            return times.tz_localize("UTC").tz_convert(self.zone)
        summer = np.ones(len(times), dtype=bool)
        return times.tz_localize(self.zone, ambiguous=summer, nonexistent="shift_forward")

    def place(self, times: pd.Index) -> tuple[Integers, NDArray[np.bool_]]:
        """The period of each time, and whether the time is exactly on the grid."""
        expected = _kind(self.times([0]))
        if _kind(times) != expected:
            raise ValueError(f"the times are {_kind(times)}, but the calendar has {expected}")
        periods = (self.count(times) - self.origin) // self.step
        return periods, np.asarray(self.times(periods) == times)

    def starting_at(self, period: int) -> "Calendar":
        return replace(self, origin=self.origin + self.step * period)

    def spell(self, periods: Any) -> list[str]:
        times = self.times(periods)
        if self.unit != "integer" and not self._is_absolute and not self._ticks_of([0])[0] % DAY:  # type: ignore[arg-type]
            return list(times.strftime("%Y-%m-%d"))
        return [str(time) for time in times]

    def usual_season(self) -> int:
        """Periods in the next larger cycle: a year, a week, a day or an hour. 1 means none."""
        if self.unit == "month":
            return 12 // self.step if 12 % self.step == 0 else 1
        if self.unit == "weekday":
            return self.weekdays.count("1") if self.step == 1 else 1
        if self.unit == "microsecond":
            for cycle in (DAY, HOUR, 7 * DAY, 364 * DAY):
                if cycle % self.step == 0 and 1 < cycle // self.step <= 96:
                    return cycle // self.step
        return 1

    def phases(self, periods: Integers, season: int) -> Integers:
        """Each period's place in the season. 8 o'clock stays 8 o'clock in summer time."""
        if self.zone is not None and self._is_absolute:
            wall = self.times(np.append(periods, 0)).tz_localize(None).asi8
            periods = (wall[:-1] - wall[-1]) // self.step
        return periods % season

    def __str__(self) -> str:
        def every(count: int, unit: str) -> str:
            return f"every {unit}" if count == 1 else f"every {count} {unit}s"

        if self.unit == "integer":
            return f"whole numbers in steps of {self.step}"
        if self.unit == "weekday":
            names = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
            days = [name for name, on in zip(names, self.weekdays, strict=True) if on == "1"]
            return f"{every(self.step, 'day')} of {' '.join(days)}"
        if self.unit == "month":
            day = {1: "the first", MONTH_END: "the last"}.get(self.day)
            kind = "weekday" if self.roll else "day"
            return f"{every(self.step, 'month')} on " + (
                f"{day} {kind}" if day else f"day {self.day}"
            )
        for name, length in DURATIONS.items():
            if self.step % length == 0:
                return every(self.step // length, name)
        return every(self.step, "microsecond")


def _kind(times: pd.Index) -> str:
    if not isinstance(times, pd.DatetimeIndex):
        return "whole numbers"
    return "dates" if times.tz is None else "dates with a time zone"


def _commonest(values: Any) -> int:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()])


def parse_frequency(frequency: str | int) -> tuple[Unit, int]:
    """A frequency as pandas spells it. The anchor (MS or ME, W-MON) always comes from the data."""
    pattern = (
        r"([1-9]\d{0,5})?(min|[shdwb]|[mqy](?=[se]?(?:-|$))|)(?:(?<=[mqy])[se])?(?:-[a-z]{3})?"
    )
    match = re.fullmatch(pattern, str(frequency).lower().replace("mo", "m", 1)) or re.fullmatch(
        pattern, str(frequency).lower()
    )
    if match is None or not (match[1] or match[2]):
        raise ValueError(
            f"unknown frequency {frequency!r}: use s, min, h, D, B, W, M, Q or Y, with a count "
            "before it if need be (15min), or a number for whole-number times"
        )
    unit, length = FREQUENCIES[match[2]]
    return unit, length * int(match[1] or 1)


def _candidates(times: pd.Index, frequency: tuple[Unit, int] | None) -> list[Calendar]:
    """Grids that the times may lie on, the likelier kinds first."""
    if not isinstance(times, pd.DatetimeIndex):
        kinds = [Calendar("integer")]
    else:
        zone = None if times.tz is None else str(times.tz)
        wall = times.tz_localize(None)
        clock = _commonest(wall.asi8 % DAY)
        month = Calendar("month", clock=clock, zone=zone)
        kinds = [replace(month, day=day) for day in (MONTH_END, _commonest(wall.day), 29, 30)]
        kinds += [replace(month, roll="forward"), replace(month, day=MONTH_END, roll="backward")]
        kinds += [Calendar("microsecond", DAY, zone=zone), Calendar("microsecond", zone=zone)]
        weekdays = "".join(str(int(day in set(wall.day_of_week.unique()))) for day in range(7))
        if frequency or (wall[-1] - wall[0]).days < 14:
            weekdays = MONDAY_TO_FRIDAY
        if 1 < weekdays.count("1") < 7:
            kinds.append(Calendar("weekday", clock=clock, weekdays=weekdays, zone=zone))

    calendars = []
    for kind in kinds:
        if frequency:
            if kind.unit != frequency[0]:
                continue
            steps = [frequency[1]]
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


def _best(times: pd.Index, frequency: tuple[Unit, int] | None) -> tuple[Calendar, float] | None:
    """The grid that shares most with the times, and the share of its periods that they fill."""

    def fit(calendar: Calendar) -> tuple[bool, float]:
        periods, on_grid = calendar.place(times)
        on, span = int(on_grid.sum()), int(periods[-1] - periods[0]) + 1
        share = on / (span + len(times) - on)
        # Days that all lie on a well-filled grid are believed, however odd one of them is.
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


def infer_calendar(times: pd.Index, frequency: str | int | None = None) -> Calendar:
    """The grid of sorted, distinct times. The caller refuses any time that is off it."""
    best = _best(times, None if frequency is None else parse_frequency(frequency))
    if best is None:
        if frequency is not None:
            raise ValueError(f"the frequency {frequency!r} does not fit {_kind(times)}")
        raise ValueError("one date is too few to tell the frequency: give --freq (freq= in Python)")
    calendar, share = best
    if frequency is None and share < LEAST_COVERAGE:
        widest = int(np.argmax(times[1:] - times[:-1]))
        raise ValueError(
            f"the times are not regular: at best ({calendar}) they fill {share:.0%} of the "
            f"periods, and the widest gap is from {times[widest]} to {times[widest + 1]}. Check "
            "those dates and --date-format; if the gaps are real, give --freq (freq= in Python)"
        )
    return calendar
