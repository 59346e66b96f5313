"""Whether a series grows by a steady share rather than by a steady amount, and by what share.

Errors one period ahead hardly tell the two apart. Changes over a whole season do.
"""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Nodes
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# This is the memory of the mean changes, and of their losses.
MEMORY = 0.95
# A node compounds once it has shown ENOUGH changes over a season, and a steady share has foretold
# them with less than CLEARLY times the squared error of a steady amount.
ENOUGH, CLEARLY = 6, 0.8


class Compounding(PerNode):
    """Two forecasts of each node's change over a season, one as an amount and one as a log ratio.

    Attributes:
        count: the number of such changes that were seen. It is negative while some are skipped.
        means, losses: a row for each of the two, with its running mean and its mean squared error.
        rate: the share by which the node grows in a period, or 0 if it does not compound.
    """

    ARRAYS = ("count", "means", "losses", "rate")

    def __init__(self, nodes: int) -> None:
        self.count, self.rate = np.zeros((2, nodes))
        self.means, self.losses = np.zeros((2, 2, nodes))

    def start_again(self, nodes: Nodes, slots: int) -> None:
        """Forget how these nodes grew. For one more season their changes would still show it."""
        self.count[nodes], self.rate[nodes], self.losses[:, nodes] = -slots, 0.0, 0.0

    def learn(self, y: Floats, season_ago: Floats, positive: Mask, seen: Mask, slots: int) -> None:
        """Learn from a season of so many `slots`. Only a node that is `positive` can compound."""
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
