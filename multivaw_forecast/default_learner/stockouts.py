"""A leaf that sold steadily and now sells nothing is out of stock, until it sells again."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.online.clock import Slots
from multivaw_forecast.online.stored import PerLeaf

# A zero is sudden if its forecast was above this many root mean squared errors.
CLEAR_OF_ZERO = 2
# This is the memory of the running share of zeros.
MEMORY = 0.98
# A leaf's zeros are rare while that share is below this. Two recent zeros take it above.
RARE = 0.03
# For this many periods out of stock, a leaf counts as missing, and its totals go on with its
# forecast in place of its value. After that it counts as ended, and leaves its totals.
LONGEST = 30


class StockOuts(PerLeaf):
    """Two sudden zeros in a row start a stock-out, and the next sale ends it.

    Attributes:
        lasted: the number of periods for which the leaf has been out of stock, or 0.
        sudden: whether its last value was a sudden zero.
        zeros: for each slot of each season, whether it was 0 there in the last cycle.
        share: the running share of its values that were 0.
    """

    ARRAYS = ("lasted", "sudden", "zeros", "share")

    def __init__(self, seasons: Slots, leaves: int) -> None:
        self.starts, self.repeating = np.cumsum(seasons) - seasons, np.array(seasons) > 1
        self.lasted, self.sudden = np.zeros(leaves, dtype=np.int64), np.zeros(leaves, dtype=bool)
        self.zeros = np.zeros((sum(seasons), leaves), dtype=bool)
        self.share = np.zeros(leaves)

    @property
    def out(self) -> Mask:
        return self.lasted > 0

    @property
    def ended(self) -> Mask:
        return self.lasted > LONGEST

    def add(self, slots: Slots, values: Floats, forecast: Floats, error: Floats) -> Mask:
        """Learn one period. Return the leaves with a *lone zero*, which is a first sudden one.

        `error` is each leaf's usual error. A zero that comes back with the season is not sudden.
        """
        rows, zero, missing = (self.starts + slots)[self.repeating], values == 0, np.isnan(values)
        sudden: Mask = zero & (forecast > CLEAR_OF_ZERO * error) & ~self.zeros[rows].any(axis=0)
        self.lasted = (self.lasted + 1) * ((self.out & (zero | missing)) | (self.sudden & sudden))
        self.sudden = sudden | (self.sudden & missing)
        self.zeros[rows] = zero
        # Where zeros are frequent, they are part of the sales.
        lone = sudden & ~self.out & (self.share < RARE)
        self.share += (1 - MEMORY) * ~(missing | self.out) * (zero - self.share)
        return np.asarray(lone)
