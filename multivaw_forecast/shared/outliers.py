"""A value far from every expectation is pulled in, unless the same happened just before."""

import numpy as np

from multivaw_forecast.online.running import ROUNDING, rate
from multivaw_forecast.online.stored import Mask, PerNode
from multivaw_forecast.panel import Floats
from multivaw_forecast.shared.blend import SCALE_MEMORY

REACH = 3  # root mean squared errors


class Outliers(PerNode):
    ARRAYS = ("count", "variance", "strayed")

    def __init__(self, slots: tuple[int, ...], nodes: int) -> None:
        self.count, self.variance = np.zeros((2, nodes))
        # The side to which a node strayed: in the last period, then in each slot of each season.
        self.starts = np.cumsum([1, *slots])
        self.strayed = np.zeros((self.starts[-1], nodes), dtype=np.int8)

    def cleaned(self, slots: tuple[int, ...], y: Floats, expected: Floats, scored: Mask) -> Floats:
        """The first row of `expected` is the anchor. Nothing is cleaned in the first season."""
        reach = REACH * np.sqrt(self.variance)
        near = y.clip(expected.min(axis=0) - reach, expected.max(axis=0) + reach)
        side = (np.sign(y - near) * (np.abs(y - near) > ROUNDING * np.abs(y))).astype(np.int8)
        rows = np.r_[0, self.starts[:-1] + slots]
        repeated = (self.strayed[rows] == side).any(axis=0)
        self.strayed[rows] = np.where(scored, side, self.strayed[rows])
        judged = scored & (self.count >= max(3, self.starts[1] - 1))
        squares = (y - expected[0]) ** 2
        self.variance += rate(SCALE_MEMORY, self.count) * scored * (squares - self.variance)
        self.count += scored
        return np.where(judged & ~repeated, near, y)
