"""When each leaf has had values: it decides which are forecast, and what the summary counts."""

from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.online.stored import PerLeaf

NEVER = -1


class Presence(PerLeaf):
    """The history of each leaf's values.

    Attributes:
        first, last: the periods of its first and last value, or NEVER.
        count: the number of its values.
        filled: how many of those were empty cells, filled from a total or with 0 on request.
        absent: the number of periods in a row, up to now, in which it had no value and others had.
    """

    ARRAYS = ("first", "last", "count", "filled", "absent")
    FILLS: ClassVar = {"first": NEVER, "last": NEVER}

    def __init__(self, leaves: int, ended_after: int) -> None:
        self.ended_after = ended_after
        self.first, self.last = np.full(leaves, NEVER), np.full(leaves, NEVER)
        self.count, self.filled, self.absent = np.zeros((3, leaves), dtype=np.int64)

    @property
    def started(self) -> Mask:
        return np.asarray(self.first != NEVER)

    @property
    def live(self) -> Mask:
        return self.started & (self.absent < self.ended_after)

    @property
    def holes(self) -> NDArray[np.int64]:
        """Periods with no value, between a leaf's first and last."""
        return np.where(self.started, self.last - self.first + 1 - self.count, 0)

    def add(self, period: int, seen: Mask, filled: Mask, closed: Mask) -> None:
        # A period with no values at all is a holiday or an outage, and ends no series.
        if not seen.any():
            return
        self.first[seen & ~self.started] = period
        self.last[seen] = period
        self.count += seen
        self.filled += filled
        self.absent = np.where(seen, 0, self.absent + (self.started & ~closed))


def warn_of_moves(hierarchy: Hierarchy, presence: Presence) -> None:
    """Name a label that stopped under one parent, is still forecast there, and began under another.

    A label that two parents ever had at the same time is just a common name, and has not moved.
    """
    if not (presence.live & (presence.absent > 0)).any():
        return
    # Without columns of labels, the ids are read as paths such as North/Oslo.
    paths = hierarchy.leaf_keys if hierarchy.chains else None
    labels = pd.DataFrame(paths or [hierarchy.ids[n].split("/") for n in hierarchy.leaves])
    lives = {name: getattr(presence, name) for name in ("first", "last", "live")}
    leaves, start = labels.add_prefix("label ").assign(**lives)[presence.started], 0
    for depth in map(len, hierarchy.chains or [labels.columns]):
        for column in range(start + 1, start + depth):
            path = [f"label {j}" for j in (column, *range(start, column))]
            places = leaves[leaves[path[0]] != ""].groupby(path)
            spans = places.agg({"first": "min", "last": "max", "live": "any"}).sort_values("first")
            earlier = spans.groupby(level=0).shift()
            overlaps = (spans["first"] <= earlier["last"]).groupby(level=0).transform("any")
            moved = spans.index.get_level_values(0)[earlier["live"].eq(True) & ~overlaps]
            if len(moved):
                warn(
                    f"{some(moved.unique())} stopped under one parent and began under another. "
                    "Both are forecast, so if it has moved, the totals count it twice. Give all "
                    "of its rows the new parent, or end the old series sooner with --ended-after"
                )
                return
        start += depth
