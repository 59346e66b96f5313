"""Whether a series grows by a steady share rather than by a steady amount, and by what share.

Errors one period ahead hardly tell the two apart. Changes over a whole season do.
"""

import numpy as np

from multivaw_forecast.online.running import quotient
from multivaw_forecast.online.stored import Mask, PerNode
from multivaw_forecast.panel import Floats

MEMORY = 0.95  # what the running means keep of the past in each period
CLEARLY = 0.8  # a share must have had less than so many times the squared error of an amount
ENOUGH = 6  # changes must have been seen


class Compounding(PerNode):
    ARRAYS = ("count", "means", "losses", "rate")

    def __init__(self, nodes: int) -> None:
        self.count, self.rate = np.zeros((2, nodes))  # `rate` is 0 unless the node compounds
        # Of the change over a season as an amount, and as the logarithm of a ratio.
        self.means, self.losses = np.zeros((2, 2, nodes))

    def learn(self, y: Floats, season_ago: Floats, positive: Mask, seen: Mask, slots: int) -> None:
        """Only the nodes that were always `positive` can compound."""
        seen = seen & positive & (season_ago > 0)
        ratio = np.where(seen, quotient(y, season_ago), 1.0).clip(1e-3, 1e3)
        errors = ratio - [1 + quotient(self.means[0], season_ago), np.exp(self.means[1])]
        self.losses += (1 - MEMORY) * (seen & (self.count > 0)) * (errors**2 - self.losses)
        self.count += seen
        share = seen * np.maximum(1 - MEMORY, quotient(1.0, self.count))
        self.means += share * ([y - season_ago, np.log(ratio)] - self.means)
        compounds = positive & (self.count >= ENOUGH) & (self.losses[1] < CLEARLY * self.losses[0])
        self.rate = np.expm1(self.means[1] / slots) * compounds
