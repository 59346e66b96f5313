"""When each leaf has had values: it decides which are forecast, and what the summary counts."""

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.online.stored import Growth, Mask, Stored, widened

NEVER = -1


class Presence(Stored):
    ARRAYS = ("first", "last", "count", "filled", "absent")

    def __init__(self, leaves: int, ended_after: int) -> None:
        self.ended_after = ended_after
        self.first, self.last = np.full(leaves, NEVER), np.full(leaves, NEVER)
        self.count = np.zeros(leaves, dtype=np.int64)
        self.filled = np.zeros(leaves, dtype=np.int64)  # from a total, or with 0 on request
        self.absent = np.zeros(leaves, dtype=np.int64)  # periods running in which others had values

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
        if not seen.any():
            return  # a holiday or an outage ends no series
        self.first[seen & ~self.started] = period
        self.last[seen] = period
        self.count += seen
        self.filled += filled
        self.absent = np.where(seen, 0, self.absent + (self.started & ~closed))

    def grow(self, growth: Growth) -> None:
        kept, leaves = growth.leaves, len(growth.hierarchy.leaves)
        for name in self.ARRAYS:
            fill = NEVER if name in ("first", "last") else 0
            setattr(self, name, widened(getattr(self, name), kept, leaves, fill))
