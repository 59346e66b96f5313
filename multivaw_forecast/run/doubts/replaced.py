"""A series that was renamed or moved counts twice, until the old one has ended."""

import numpy as np

from multivaw_forecast.core.arrays import Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.messages import number
from multivaw_forecast.evaluation.record import Latest

# New leaves may have replaced those that stopped if they come to at least this share of them.
COMPARABLE = 0.25
# A total's forecast is far from its values if the leaves that stopped add this share to it.
FAR = 0.05


def replaced(hierarchy: Hierarchy, latest: Latest, missing: Mask, is_new: Mask) -> str | None:
    """`missing` marks the leaves that are forecast but had no value. `is_new` ones just began."""
    values, members = latest.values, hierarchy.members
    # A leaf is still forecast after its first zero too, as with --gaps zero.
    stopped = missing | ((values[-1] == 0) & (values[:-1] != 0).all(axis=0))
    last = np.abs(np.nan_to_num(values[-1]))
    expected = np.abs(np.nan_to_num(latest.forecasts[-1])) * stopped
    began = last * is_new
    if not expected.any() or not began.any():
        return None
    lost = members @ expected
    holds_both = (lost > 0) & (members @ began >= COMPARABLE * lost)
    is_involved = hierarchy.memberships @ holds_both.astype(np.float64) > 0
    expected, began = expected * is_involved, began * is_involved
    excess, given = members @ expected, members @ last
    far = np.flatnonzero((excess > FAR * given) & (given > 0))
    if not len(far):
        return None
    total = far[excess[far].argmax()]
    return (
        f"the values of {hierarchy.largest_leaves(expected)} have just stopped, and those of "
        f"{hierarchy.largest_leaves(began)} have just begun. Both are still forecast, which adds "
        f"about {number(excess[total])} to {hierarchy.ids[total]!r}, whose last values come to "
        f"{number(given[total])}. If a series was renamed or moved, it counts twice: give all its "
        "rows the same labels, and start afresh (a new state file, or fit)"
    )
