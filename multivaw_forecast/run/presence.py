"""When each leaf has had values: it decides which are forecast, and what the summary counts."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Mask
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
