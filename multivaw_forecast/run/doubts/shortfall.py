"""A table that was exported too early ends in a part of a period, or in zeros yet to be filled."""

import itertools

import numpy as np
import pandas as pd

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.messages import number
from multivaw_forecast.core.periods import Calendar
from multivaw_forecast.evaluation.record import Latest, Record
from multivaw_forecast.online.running_means import quotient

# Besides the whole table, the totals are checked that make up at least this share of it.
LARGE = 0.1
# Values are low if they are under this share of their forecast, and of the values a season ago.
LOW = 0.8
# They must also miss the forecast by this many of its median errors, or be under half of every
# earlier value.
ERRORS = 6
# A leaf's first few forecasts are guesses, and are not compared with its values.
GUESSES = 2
# If values stay low for more than this many periods, that is taken to be their new level.
LONGEST = 3
# In a table with few sales, zeros in a row are usual if they come with more than this probability.
CHANCE = 0.01
ADVICE = (
    "If those rows are incomplete or yet to come, leave them out, and undo a state that has learnt "
    "them: the forecasts are too low otherwise"
)


def shortfall(
    hierarchy: Hierarchy, calendar: Calendar, season: int, record: Record, latest: Latest
) -> str | None:
    """A warning if the last periods are all 0, or far below their forecasts."""
    zeros = _unusual_zeros(record)
    if zeros > LONGEST:  # Fewer zeros are judged like other low values.
        since = calendar.spell([record.periods[-zeros]])[0]
        names = hierarchy.largest_leaves(1.0 * (latest.values[-1] == 0))
        return f"every value of {names} is 0 in the {zeros:,} periods since {since}. {ADVICE}"

    # A total is compared over the leaves that have both a value and a forecast.
    is_known = ~np.isnan(latest.values - latest.forecasts)
    is_known &= is_known.cumsum(axis=0) > GUESSES
    values, forecasts = (np.abs(np.where(is_known, x, 0)) for x in latest[1:])
    size = forecasts.max(axis=0)
    is_large = (hierarchy.members @ size >= LARGE * size.sum()) & (hierarchy.counts(size > 0) > 1)
    groups = hierarchy.members[is_large]

    def totals(leaves: Floats) -> Floats:
        """A column for the whole table, and one for each large total."""
        return np.column_stack([leaves.sum(axis=1), (groups @ leaves.T).T])

    given, expected = totals(values), totals(forecasts)
    for start in range(max(0, len(values) - LONGEST), len(values)):
        is_low = _is_sudden(given, expected, start)
        if not is_low.any():
            continue
        usual = totals(_usual_values(hierarchy, season, record, latest, start) * is_known[start:])
        # It is no news if the values are usually as low, or if next to nothing was forecast.
        is_low &= (given[start:] < LOW * usual).all(axis=0) & (expected[start] > LARGE * usual[0])
        if is_low.any():
            chosen = is_low[0] | (is_low[1:] @ groups > 0)
            chosen &= values[start] < LOW * forecasts[start]
            names = hierarchy.largest_leaves((forecasts[start] - values[start]) * chosen)
            when = calendar.spell([latest.periods[start]])[0]
            later = ", and have stayed low" if start < len(values) - 1 else ""
            return (
                f"the last periods may be partial. In {when} the values of {names} came to "
                f"{number(values[start] @ chosen)}, where {number(forecasts[start] @ chosen)} was "
                f"forecast{later}. {ADVICE}"
            )
    return None


def _usual_values(
    hierarchy: Hierarchy, season: int, record: Record, latest: Latest, start: int
) -> Floats:
    """For the rows from `start` on, each leaf's size a season before, or else its median size."""
    median = pd.DataFrame(latest.values[:start]).median().fillna(0).to_numpy()
    usual = np.tile(median, (len(latest.periods) - start, 1))
    for row, period in zip(usual, latest.periods[start:], strict=True):
        if season > 1 and (nodes := record.values_in(period - season)) is not None:
            then = nodes[hierarchy.leaves]
            np.copyto(row, then, where=~np.isnan(then))
    return np.asarray(np.abs(usual))


def _unusual_zeros(record: Record) -> int:
    """How many of the last periods were all 0, unless that is usual, as it is of nights."""
    if np.nan_to_num(record.actuals[-1]).any():
        return 0
    is_zero = [not np.nan_to_num(values).any() for values in record.actuals]
    *earlier, count = (len(list(run)) for zero, run in itertools.groupby(is_zero) if zero)
    share = sum(earlier) / max(1, len(is_zero) - count)
    return 0 if count <= max(earlier, default=0) or share**count > CHANCE else count


def _is_sudden(values: Floats, forecasts: Floats, start: int) -> Mask:
    """Which columns fell below their forecast in the row `start`, by far more than is usual."""
    value, expected = values[start], forecasts[start]
    is_low = value < LOW * expected
    if not is_low.any():
        return np.asarray(is_low)
    # These are the earlier periods in which any leaf is compared.
    earlier = np.flatnonzero(forecasts[:start, 0])
    if len(earlier) < 2:
        return np.zeros(len(is_low), dtype=bool)
    error = np.median(quotient(np.abs(values - forecasts), forecasts)[earlier], axis=0)
    is_clear = expected - value > ERRORS * error * expected
    return np.asarray(is_low & (is_clear | (value < values[earlier].min(axis=0) / 2)))
