"""Calendars: the regular grid of periods that a table's times lie on, and how it goes on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Integers

Unit = Literal["integer", "microsecond", "weekday", "month"]

SECOND = 1_000_000
HOUR = 3600 * SECOND
DAY = 24 * HOUR
MONTH_END = 31
MONDAY_TO_FRIDAY = "1111100"
DURATIONS = {"week": 7 * DAY, "day": DAY, "hour": HOUR, "minute": 60 * SECOND, "second": SECOND}


@dataclass(frozen=True)
class Calendar:
    """Period k is `origin + k·step` units after 1970 (or after 0)."""

    unit: Unit
    step: int = 1
    origin: int = 0
    # On a grid of weekdays or months, this is the time of day, in microseconds after midnight.
    clock: int = 0
    # On a grid of months, this is the day of the month. A shorter month takes its last day.
    day: int = 1
    # On a grid of months, this says which way a day moves if it falls on a weekend.
    roll: Literal["forward", "backward"] | None = None
    weekdays: str = MONDAY_TO_FRIDAY
    zone: str | None = None
    # Times in text give their offsets from UTC, but name no zone. Each pair here holds an instant,
    # and the offset that applies from then on, both in microseconds.
    offsets: Sequence[Sequence[int]] = ()

    @property
    def is_absolute(self) -> bool:
        """Whether the grid runs on through a change of the clocks, as hours do.

        A grid of days or longer periods follows the clock on the wall instead.
        """
        return self.unit == "microsecond" and self.step % DAY != 0

    def _ticks(self, times: pd.Index) -> Integers:
        """Each time as its *tick*: microseconds since 1970, or the whole number that it is."""
        if self.unit == "integer":
            return np.asarray(times, dtype=np.int64)
        if times.tz is not None:
            times = times.tz_convert("UTC" if self.is_absolute else self.zone).tz_localize(None)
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
        """The tick at which each of these periods starts."""
        count = self.origin + self.step * np.asarray(periods, dtype=np.int64)
        if self.unit == "weekday":
            days = np.busday_offset("1970-01-01", count, "forward", self.weekdays)
        elif self.unit == "month":
            start, end = (
                months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
                for months in (count, count + 1)
            )
            days = (np.minimum(start + self.day, end) - 1).astype("datetime64[D]")
            if self.roll:
                days = np.busday_offset(days, 0, self.roll)
        else:
            return count
        return np.asarray(days.astype(np.int64) * DAY + self.clock, dtype=np.int64)

    def times(self, periods: Any) -> pd.Index:
        """The dates of these periods, or their whole numbers."""
        ticks = self._ticks_of(periods)
        if self.unit == "integer":
            return pd.Index(ticks)
        times = pd.DatetimeIndex(ticks.astype("datetime64[us]"))
        if self.zone is None:
            return times
        if self.is_absolute:
            return times.tz_localize("UTC").tz_convert(self.zone)
        summer = np.ones(len(times), dtype=bool)
        return times.tz_localize(self.zone, ambiguous=summer, nonexistent="shift_forward")

    def wall_times(self, periods: Any) -> pd.Index:
        """The periods' dates as the local clock shows them, without a zone."""
        times = self.times(periods).tz_localize(None)
        if not self.offsets:
            return times
        since, offsets = np.array(self.offsets).T
        latest = np.searchsorted(since[1:], times.asi8, side="right")
        return times + offsets[latest].astype("timedelta64[us]")

    def with_offsets(self, offsets: Sequence[Sequence[int]]) -> "Calendar":
        """Add the changes of the clocks that come after those known."""
        known = list(self.offsets)
        for since, offset in offsets:
            if not known or (since > known[-1][0] and offset != known[-1][1]):
                known.append([since, offset])
        return replace(self, offsets=known) if known and self.zone == "UTC" else self

    def place(self, times: pd.Index) -> tuple[Integers, NDArray[np.bool_]]:
        """The period of each time, and whether the time is exactly on the grid."""
        expected = kind_of(self.times([0]))
        if kind_of(times) != expected:
            raise ValueError(f"the times are {kind_of(times)}, but the calendar has {expected}")
        periods = (self.count(times) - self.origin) // self.step
        return periods, np.asarray(self.times(periods) == times)

    def starting_at(self, period: int) -> "Calendar":
        """The same grid, numbered so that this period is period 0."""
        return replace(self, origin=self.origin + self.step * period)

    def spell(self, periods: Any) -> list[str]:
        """These periods as text, without a time of day if that is always midnight."""
        times = self.times(periods)
        if self.unit != "integer" and not self.is_absolute and not self._ticks_of([0])[0] % DAY:  # type: ignore[arg-type]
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
        if self.zone is not None and self.is_absolute:
            wall = self.wall_times(np.append(periods, 0)).asi8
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


def kind_of(times: pd.Index) -> str:
    if not isinstance(times, pd.DatetimeIndex):
        return "whole numbers"
    return "dates" if times.tz is None else "dates with a time zone"
