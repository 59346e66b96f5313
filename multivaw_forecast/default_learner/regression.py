"""Least squares for every node at once, updated one period at a time."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# The share of each new value that a moving average takes in.
BASELINE_RATE = 0.3
# An effect counts only once its square is this many times what noise alone would give.
EVIDENCE = 4


class Regression(PerNode):
    """Least squares of y on features, all taken as deviations from their mean in a slot."""

    ARRAYS = ("visits", "means", "moments", "slopes")

    def __init__(self, features: int, slots: int, nodes: int) -> None:
        self.visits, self.means = np.zeros((slots, nodes)), np.zeros((slots, 1 + features, nodes))
        self.moments = np.zeros((features, 1 + features, nodes))  # Σ x (y, x)ᵀ
        self.slopes = np.zeros((features, nodes))

    def learn(self, slot: int, pair: Floats, seen: Mask, noise: Floats) -> None:
        """The first row of `pair` is y, and the others are the features.

        The slopes shrink towards 0 as far as errors of the variance `noise` could explain them.
        """
        self.visits[slot] += seen
        share = quotient(seen, self.visits[slot])
        deviation = pair - self.means[slot]
        self.means[slot] += share * deviation
        self.moments += (seen - share) * deviation[1:, None] * deviation  # Welford's update
        moving = np.flatnonzero(seen & self.moments.any(axis=(0, 1)))
        moments = self.moments[..., moving].transpose(2, 0, 1)
        xy, xx = moments[..., 0], moments[..., 1:]
        # Each feature is scaled to unit variance, so that its unit does not matter.
        unit = quotient(1.0, np.sqrt(np.einsum("nii->ni", xx)))
        correlations = xx * unit[:, None] * unit[..., None] + 1e-9 * np.eye(len(self.slopes))
        slopes = unit * np.linalg.solve(correlations, (unit * xy)[..., None])[..., 0]
        chance = EVIDENCE * noise[moving] * (unit > 0).sum(axis=1)
        self.slopes[:, moving] = slopes.T * share_kept(np.einsum("ni,ni->n", slopes, xy), chance)


class Changes(PerNode):
    """A regression on distances from moving averages, so that a drift passes for no effect."""

    ARRAYS = ("baseline",)
    PARTS = ("regression",)

    def __init__(self, features: int, slots: int, nodes: int) -> None:
        self.regression = Regression(features, slots, nodes)
        self.baseline = np.zeros((1 + features, nodes))

    def learn(self, slot: int, pair: Floats, seen: Mask, new: Mask, noise: Floats) -> None:
        """As `Regression.learn`. The `new` nodes only start their moving averages."""
        self.baseline[:, new] = pair[:, new]
        surprise = pair - self.baseline
        self.baseline += BASELINE_RATE * seen * surprise
        self.regression.learn(slot, surprise, seen & ~new, noise)


def share_kept(explained: Floats, chance: Floats) -> Floats:
    """The share of an effect to keep: 0 if chance explains it, and near 1 far beyond that."""
    return quotient(np.maximum(explained - chance, 0), explained)
