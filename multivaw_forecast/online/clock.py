"""Each period's slot: its place in the season, and in a second one if the calendar has it."""

from dataclasses import dataclass

import numpy as np

from multivaw_forecast.core.arrays import Floats, Integers, Mask
from multivaw_forecast.core.periods import DAY, Calendar

# This holds one number for each season, with the shorter season first.
Slots = tuple[int, ...]
WEEK, YEAR = 7 * DAY, 365
# A second season has at most this many slots, which are the quarter-hours of a week.
LONGEST = 672


@dataclass(frozen=True)
class Moment:
    """What is known of a period before its values are.

    `live` and `open` have an entry for each leaf. For the default learner, `features` is features ×
    nodes. For the paper's learners it is one vector: the features of this period, then of the last.
    """

    period: int
    slots: Slots
    features: Floats
    live: Mask
    open: Mask


def seasons_of(calendar: Calendar, season: int) -> Slots:
    """The seasons' lengths. The second is the week in hourly data, and the year in daily data."""
    second = 0
    if (calendar.unit, calendar.step) in (("microsecond", DAY), ("weekday", 1)):
        second = YEAR
    elif calendar.is_absolute and DAY % calendar.step == 0:
        second = WEEK // calendar.step
    return (season, second) if 1 < season <= second / 2 and second <= LONGEST else (season,)


def slots_of(calendar: Calendar, seasons: Slots, periods: Integers) -> list[Slots]:
    """The slots of each period.

    Weeks and days keep their place in the year: week 53 shares the slot of week 1, and 29 February
    that of the 28th.
    """
    if (calendar.unit, calendar.step, seasons[0]) == ("microsecond", WEEK, 52):
        columns = [(calendar.wall_times(periods).isocalendar().week.to_numpy(np.int64) - 1) % 52]
    else:
        columns = [calendar.phases(periods, seasons[0])]
    if seasons[1:] and calendar.is_absolute:
        columns.append(calendar.phases(periods, seasons[1]))
    elif seasons[1:]:
        days = calendar.wall_times(periods)
        columns.append(days.day_of_year - 1 - (days.is_leap_year & (days.day_of_year >= 60)))
    return list(map(tuple, np.transpose(columns).tolist()))
