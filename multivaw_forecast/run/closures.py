"""The hours and days at which a leaf is closed: it has no value there, cycle after cycle."""

from typing import ClassVar

import numpy as np

from multivaw_forecast.core.arrays import Integers, Mask
from multivaw_forecast.online.clock import Slots
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerLeaf

# A slot counts as closed once it has had no value for this many cycles in a row. One that never
# had a value starts with one such miss.
MISSES = 3
# The leaf's ordinary gaps must give such a run of misses with no more than this probability.
CHANCE = 1e-3


class Closures(PerLeaf):
    ARRAYS = ("misses", "visits", "gaps", "closed")
    FILLS: ClassVar = {"misses": 1}

    def __init__(self, seasons: Slots, leaves: int) -> None:
        self.seasons = np.array(seasons)
        self.starts = np.cumsum(seasons) - seasons
        self.misses = np.ones((sum(seasons), leaves), dtype=np.uint8)
        # By season: visits to a slot that had a value the time before, and those that found none.
        self.visits, self.gaps = np.zeros((2, len(seasons), leaves))
        self.closed = np.zeros(leaves, dtype=np.int64)  # how many periods each was closed for

    def at(self, slots: Slots) -> Mask:
        misses = self.misses[self.starts + slots]
        long = misses >= MISSES
        if not long.any():
            return np.asarray(long[0])
        long[long] = quotient(self.gaps[long], self.visits[long]) ** (misses[long] - 1.0) <= CHANCE
        return np.asarray(long.any(axis=0))

    def add(self, slots: Slots, seen: Mask, since: Integers) -> None:
        """`since` counts the periods from each leaf's last value: a long gap closes nothing."""
        closed = self.at(slots)
        self.closed += closed & ~seen
        misses = self.misses[self.starts + slots]
        missed = ~seen & (since <= self.seasons[:, None])
        self.visits += (misses == 0) & (seen | missed)
        self.gaps += (misses == 0) & missed
        # One stray value does not open a slot that was closed for longer: it takes two running.
        stray = seen & closed & (misses > MISSES)
        misses = (misses + (missed & (misses < 255))) * ~seen
        self.misses[self.starts + slots] = np.where(stray, MISSES, misses)
