"""Whether a series grows by a steady share rather than by a steady amount, and by what share.

Errors one period ahead hardly tell the two apart. Changes over a whole season do.
"""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

MEMORY = 0.95
# A node compounds once it has shown ENOUGH changes over a season, and a steady share has foretold
# them with less than CLEARLY times the squared error of a steady amount.
ENOUGH, CLEARLY = 6, 0.8


class Compounding(PerNode):
    ARRAYS = ("count", "means", "losses", "rate")

    def __init__(self, nodes: int) -> None:
        self.count, self.rate = np.zeros((2, nodes))  # `rate` is 0 unless the node compounds
        # The first row is for the change as an amount, and the second for it as a log ratio.
        self.means, self.losses = np.zeros((2, 2, nodes))

    def learn(self, y: Floats, season_ago: Floats, positive: Mask, seen: Mask, slots: int) -> None:
        """Only the nodes that were always `positive` can compound."""
        seen = seen & positive & (season_ago > 0)
        if not seen.any():
            self.rate *= positive
            return
        ratio = np.where(seen, quotient(y, season_ago), 1.0).clip(1e-3, 1e3)
        errors = ratio - [1 + quotient(self.means[0], season_ago), np.exp(self.means[1])]
        self.losses += (1 - MEMORY) * (seen & (self.count > 0)) * (errors**2 - self.losses)
        self.count += seen
        share = seen * np.maximum(1 - MEMORY, quotient(1.0, self.count))
        self.means += share * ([y - season_ago, np.log(ratio)] - self.means)
        compounds = positive & (self.count >= ENOUGH) & (self.losses[1] < CLEARLY * self.losses[0])
        self.rate = np.expm1(self.means[1] / slots) * compounds
