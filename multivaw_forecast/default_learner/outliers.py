"""A value far from every expectation is an outlier, until it comes again."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.default_learner.blend import SCALE_MEMORY
from multivaw_forecast.online.running_means import ROUNDING, rate
from multivaw_forecast.online.stored import PerNode

# A value strays if it is further than this many root mean squared errors from every expectation.
REACH = 3
# Two large errors in a row are a shift of the level if they differ by less than this share of the
# first, and by no more than noise explains.
ALIKE = 0.25


class Outliers(PerNode):
    """Tells a single odd value, which is cut, from a shift of the level, which is followed.

    Attributes:
        count: the number of periods in which the node was scored.
        variance: a running mean of the anchor's squared error.
        calm: that mean as it was before the last error.
        error: the last error.
        shift: the last shift of the level, or 0 if the node has since returned from it.
        strayed: 1 or −1 if a value strayed above or below, and otherwise 0. The first row is for
            the last period, and then there is one for each slot of each season.
    """

    ARRAYS = ("count", "variance", "calm", "error", "shift", "strayed")

    def __init__(self, slots: tuple[int, ...], nodes: int) -> None:
        self.count, self.variance, self.calm, self.error, self.shift = np.zeros((5, nodes))
        self.season, self.starts = slots[0], np.cumsum([1, *slots])
        self.strayed = np.zeros((self.starts[-1], nodes), dtype=np.int8)

    def cleaned(
        self, slots: tuple[int, ...], y: Floats, expected: Floats, scored: Mask
    ) -> tuple[Floats, Floats]:
        """Return y with its outliers cut, and any shift of the level that this period confirms.

        The shift is taken out of y first. `expected` has a row for each of several forecasts of y,
        of which the first is the anchor.
        """
        error = y - expected[0]
        # The level has shifted if the last value strayed, and this one is off by about as much.
        shifted = scored & (self.strayed[0] != 0) & (self.count > max(3, self.season))
        size, noise = np.abs(self.error), 2 * REACH * np.sqrt(self.calm)
        shifted &= np.abs(error - self.error) < np.minimum(ALIKE * size, noise + ROUNDING * size)
        shift = shifted * (error + self.error) / 2
        # A return to the level before the last shift needs no second value to confirm it.
        returned = scored & ~shifted & (error**2 > REACH**2 * self.variance)
        returned &= np.abs(error + self.shift) < ALIKE * np.abs(self.shift)
        shift -= returned * self.shift
        self.shift = np.where(shifted, shift, self.shift * ~returned)
        y, error, before = y - shift, error - shift, np.where(shifted, self.calm, self.variance)

        reach = REACH * np.sqrt(before)
        near = y.clip(expected.min(axis=0) - reach, expected.max(axis=0) + reach)
        side = (np.sign(y - near) * (np.abs(y - near) > ROUNDING * np.abs(y))).astype(np.int8)
        # A value is no outlier if the last one, or the last in its slot, strayed to the same side.
        rows = [0, *(self.starts[:-1] + slots)]
        outlying = scored & (self.count >= 3) & (self.strayed[rows] != side).all(axis=0)
        self.strayed[rows] = np.where(scored, side, self.strayed[rows])

        self.calm = np.where(scored, before, self.calm)
        self.error = np.where(scored, error, self.error)
        self.variance = before + rate(SCALE_MEMORY, self.count) * scored * (error**2 - before)
        self.count += scored
        return np.where(outlying, near, y), shift
