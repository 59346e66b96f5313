"""The hours and days at which a leaf is closed: it has no value there, cycle after cycle."""

from typing import ClassVar

import numpy as np

from multivaw_forecast.core.arrays import Integers, Mask
from multivaw_forecast.online.clock import Slots
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerLeaf

# A slot counts as closed once it has had no value for this many cycles in a row. One that never
# had a value starts with one such miss.
MISSED_CYCLES_TO_CLOSE = 3
# The leaf's ordinary gaps must give such a run of misses with no more than this probability.
CHANCE = 1e-3


class Closures(PerLeaf):
    """Which slots each leaf is closed in.

    Attributes:
        misses: for each slot of each season, for how many cycles in a row it has had no value.
        visits: for each season, how often a slot came round that had a value the time before.
        gaps: how many of those visits found no value. Their ratio is the chance of an ordinary gap.
        closed: the number of periods in which the leaf was closed.
    """

    ARRAYS = ("misses", "visits", "gaps", "closed")
    FILLS: ClassVar = {"misses": 1}

    def __init__(self, seasons: Slots, leaves: int) -> None:
        self.seasons = np.array(seasons)
        self.starts = np.cumsum(seasons) - seasons
        self.misses = np.ones((sum(seasons), leaves), dtype=np.uint8)
        self.visits, self.gaps = np.zeros((2, len(seasons), leaves))
        self.closed = np.zeros(leaves, dtype=np.int64)

    def at(self, slots: Slots) -> Mask:
        """The leaves that are closed in these slots."""
        misses = self.misses[self.starts + slots]
        long = misses >= MISSED_CYCLES_TO_CLOSE
        if not long.any():
            return np.asarray(long[0])
        long[long] = quotient(self.gaps[long], self.visits[long]) ** (misses[long] - 1.0) <= CHANCE
        return np.asarray(long.any(axis=0))

    def add(self, slots: Slots, seen: Mask, since: Integers) -> None:
        """Learn which leaves were `seen`. `since` counts the periods from each one's last value.

        A leaf that has been away for more than a whole cycle has a long gap, which closes nothing.
        """
        closed = self.at(slots)
        self.closed += closed & ~seen
        misses = self.misses[self.starts + slots]
        missed = ~seen & (since <= self.seasons[:, None])
        self.visits += (misses == 0) & (seen | missed)
        self.gaps += (misses == 0) & missed
        # A slot that has long been closed opens only after values in two cycles in a row.
        stray = seen & closed & (misses > MISSED_CYCLES_TO_CLOSE)
        misses = (misses + (missed & (misses < 255))) * ~seen
        self.misses[self.starts + slots] = np.where(stray, MISSED_CYCLES_TO_CLOSE, misses)
