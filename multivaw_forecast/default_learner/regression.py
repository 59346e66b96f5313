"""Least squares for every node at once, updated one period at a time."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# A moving average takes in this share of each new value.
BASELINE_RATE = 0.3
# An effect counts only once its square is this many times what noise alone would give.
EVIDENCE = 4


class Regression(PerNode):
    """Least squares of y on features, all taken as deviations from their mean in a slot.

    Attributes:
        visits, means: for each slot, the number of its values, and the means of y and the features.
        moments: Σ x (y, x)ᵀ over those deviations, which holds both sides of the normal equations.
        slopes: the solution, shrunk towards 0.
    """

    ARRAYS = ("visits", "means", "moments", "slopes")

    def __init__(self, features: int, slots: int, nodes: int) -> None:
        self.visits, self.means = np.zeros((slots, nodes)), np.zeros((slots, 1 + features, nodes))
        self.moments = np.zeros((features, 1 + features, nodes))
        self.slopes = np.zeros((features, nodes))

    def learn(self, slot: int, pair: Floats, seen: Mask, noise: Floats) -> None:
        """The first row of `pair` is y, and the others are the features.

        The slopes shrink towards 0 as far as errors of the variance `noise` could explain them.
        """
        self.visits[slot] += seen
        share = quotient(seen, self.visits[slot])
        deviation = pair - self.means[slot]
        self.means[slot] += share * deviation
        # This is Welford's update, which loses no digits to a large mean.
        self.moments += (seen - share) * deviation[1:, None] * deviation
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
    """A regression of y on the features, each taken less its moving average, the `baseline`.

    If y and a feature merely drift in the same direction, that does not pass for an effect.
    """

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
