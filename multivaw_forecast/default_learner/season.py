"""Seasonal indices by the classical decomposition: each value against the mean around it."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Nodes
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# The first cycle has only this weight in an index, because a trend in it looks like a season.
FIRST_CYCLE = 0.3


class Season(PerNode):
    """For each slot, how far a node lies above its level there.

    A value can enter an index only half a cycle later, when the mean around it is known.

    Attributes:
        index: slots × rates × nodes. Each rate is the share of a new deviation that it takes in.
        relative: whether the node's indices are shares of its level. If not, they are amounts.
        age: the number of periods since the node's first value, that one included.
        values, total: the values of the latest cycle by slot, and their sum.
        waiting: whether a slot's value was seen, and has not yet entered its index.
        visits: the number of values that have entered a slot's index, up to 255.
    """

    ARRAYS = ("age", "values", "total", "waiting", "visits", "index", "relative")

    def __init__(self, slots: int, nodes: int, rates: tuple[float, ...], relative: bool) -> None:
        self.slots, self.rates, self.may_be_relative = slots, np.array(rates)[:, None], relative
        self.age = np.zeros(nodes, dtype=np.int64)
        self.values, self.total = np.zeros((slots, nodes)), np.zeros(nodes)
        self.waiting = np.zeros((slots, nodes), dtype=bool)
        self.visits = np.zeros((slots, nodes), dtype=np.uint8)
        self.index = np.zeros((slots, len(rates), nodes))
        self.relative = np.zeros(nodes, dtype=bool)

    @property
    def mean(self) -> Floats:
        return self.total / self.slots

    def oldest(self, slot: int, nodes: Nodes) -> Floats:
        """The values a cycle before this slot, or the first values of nodes that are younger."""
        periods_back = np.minimum(self.age[nodes], self.slots)
        return np.asarray(self.values[(slot - periods_back) % self.slots, nodes])

    def learn(self, slot: int, y: Floats, seen: Mask, growth: Floats) -> Mask:
        """Learn one period, and return the nodes whose first cycle ends with it.

        For a node that was not seen, `y` holds its forecast. `growth` is the steady share by which
        a node grows in a period, or 0. It is kept out of the indices.
        """
        new = np.flatnonzero(seen & (self.age == 0))
        if len(new):
            self.values[:, new], self.total[new] = y[new], self.slots * y[new]
            self.relative[new] = self.may_be_relative
        # A share of the level means nothing once a value is not positive.
        if len(turned := np.flatnonzero(self.relative & (y <= 0))):
            self.index[..., turned] *= self.mean[turned]
            self.relative[turned] = False

        self.age += seen | (self.age > 0)
        before = self.mean
        self.total += y - self.values[slot]
        self.values[slot], self.waiting[slot] = y, seen

        complete: Mask = self.age == self.slots
        if complete.any():
            first = _deviation(
                self.values[:, complete], self.mean[complete], self.relative[complete]
            )
            self.index[..., complete] = (first * self.waiting[:, complete])[:, None]
        # The value in the middle of the latest cycle now enters its index. A cycle of even length
        # has no middle period, so there the means of two cycles are averaged.
        middle = (slot - self.slots // 2) % self.slots
        around = self.mean if self.slots % 2 else (before + self.mean) / 2
        growing = np.flatnonzero(growth)
        if len(growing):
            to_middle = self._to_middle(slot, growth[growing])
            around[growing] = (self.values[:, growing] * to_middle).mean(axis=0)
        ready = self.waiting[middle] & (self.age > self.slots)
        self.waiting[middle] &= ~ready
        self.visits[middle] += ready & (self.visits[middle] < 255)
        rate = np.maximum(self.rates, 1 / (self.visits[middle] + FIRST_CYCLE)) * ready
        deviation = _deviation(self.values[middle], around, self.relative)
        self.index[middle] += rate * (deviation - self.index[middle])
        if len(due := growing[self.age[growing] == 2 * self.slots]):
            # The growth was not known in the first cycle, whose share of each index is mended now.
            tilt = self._to_middle(slot, growth[due])
            tilt = FIRST_CYCLE / (1 + FIRST_CYCLE) * (tilt / tilt.mean(axis=0) - 1)
            self.index[..., due] += tilt[:, None] * (1 + self.index[..., due])
        return complete

    def _to_middle(self, slot: int, growth: Floats) -> Floats:
        """Slots × nodes: the factor that takes each value of the latest cycle to its middle."""
        periods_back = (slot - np.arange(self.slots))[:, None] % self.slots
        return np.asarray((1 + growth) ** (periods_back - self.slots // 2))


def _deviation(values: Floats, mean: Floats, relative: Mask) -> Floats:
    return quotient(values - mean, np.where(relative, mean, 1.0))
