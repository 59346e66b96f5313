"""Each node's weighted mean of its simple forecasts, which is called its anchor."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Nodes
from multivaw_forecast.default_learner.filters import LEVEL, RULES, SMOOTHERS, TREND_GAINS
from multivaw_forecast.online.running_means import ROUNDING, quotient, rate
from multivaw_forecast.online.stored import PerNode

# These are the memories of each simple forecast's loss, and of the anchor's.
LOSS_MEMORY, SCALE_MEMORY = 0.99, 0.95
# A forecast's weight is its loss to the power −SHARPNESS × k, where k grows by one for every three
# values, up to 100. So the more a node has seen, the more it trusts its best forecasts.
SHARPNESS = 0.2
# The losses of all other nodes add this much to k, which gives a new node sensible weights.
PRIOR = 3
# A second set of weights has this fixed power, and so all but picks the best forecast.
SHARPER = 30


class Losses(PerNode):
    """How well each node has been forecast, as running means.

    Attributes:
        count: the number of periods in which the node was scored.
        each: the mean squared error, or *loss*, of each simple forecast.
        anchor: the mean squared error of the anchor.
        size: the mean absolute value of the node, beside which an error may be mere rounding.
        streak: for each rule, the number of periods in a row in which it was exactly right.
    """

    ARRAYS = ("count", "each", "anchor", "size", "streak")

    def __init__(self, forecasts: int, nodes: int) -> None:
        self.count, self.each = np.zeros(nodes), np.zeros((forecasts, nodes))
        self.anchor, self.size = np.zeros((2, nodes))
        self.streak = np.zeros((RULES, nodes))

    def learn(self, y: Floats, errors: Floats, error: Floats, scored: Mask) -> None:
        """`errors` has a row for each simple forecast of `y`, and `error` is the anchor's."""
        slow, fast = (rate(memory, self.count) * scored for memory in (LOSS_MEMORY, SCALE_MEMORY))
        squares = np.square(errors)
        squares -= self.each
        squares *= slow
        self.each += squares
        self.anchor += fast * (error**2 - self.anchor)
        self.size += fast * (np.abs(y) - self.size)
        exact = np.abs(errors[SMOOTHERS : SMOOTHERS + RULES]) <= ROUNDING * self.size
        self.streak = (self.streak + scored) * (exact | ~scored)
        self.count += scored

    def start_again(self, nodes: Nodes, kind: Nodes, spread: Floats, move: Floats) -> None:
        """Trust the smoothers with each node's `kind` of season, as if they erred by `spread`.

        The other forecasts would repeat the past. They count as having missed once by `move`, which
        is soon made up for if the past does come again.
        """
        is_of_kind = np.arange(len(self.each))[:, None] // len(LEVEL) == kind
        others = np.maximum(self.each[:, nodes], rate(LOSS_MEMORY, self.count[nodes]) * move**2)
        self.each[:, nodes] = np.where(is_of_kind, spread**2, others)
        self.anchor[nodes] = spread**2


class Blend(PerNode):
    """The weights and scales that the losses give. A path keeps them for all its periods.

    Attributes:
        weights: each simple forecast's weight in the anchor. They add up to 1 for each node.
        sharper: other weights, which all but pick the best simple forecast.
        count: the number of periods in which the node was scored.
        scale: the root mean squared error of the anchor.
        unit: 1 / `scale`, or 0 for a node that MultiVAW is to leave alone.
        exact: whether the node follows a rule so exactly that no other forecast gets any weight.
    """

    ARRAYS = ("weights", "sharper", "count", "unit", "scale", "exact")

    def __init__(self, losses: Losses, live: Mask) -> None:
        # These arrays are large, so the steps below work in place wherever they can.
        floor = (ROUNDING * losses.size) ** 2
        self.scale = np.sqrt(losses.anchor + floor)
        each = losses.each + (floor + 1e-300)
        # `logs` becomes log(least loss / own loss), which is 0 for a node's best forecast.
        np.divide(each.min(axis=0), each, out=each)
        logs = np.log(each.clip(min=1e-30, out=each), out=each)
        sharper = np.maximum(logs, -100 / SHARPER)
        sharper *= SHARPER
        self.sharper = np.exp(sharper, out=sharper)
        # A rule that was exact for the last third of a node's life is followed, and nothing else.
        longest = losses.streak.max(axis=0)
        self.exact = longest >= np.maximum(3, losses.count / 3)
        free = live & ~self.exact & (losses.count > 0)
        # The prior is how each forecast has fared on average over the nodes that are not exact.
        prior = PRIOR * (logs @ free) / max(1, free.sum())
        logs *= SHARPNESS * np.minimum(losses.count / 3, 1 / (1 - LOSS_MEMORY))
        logs += SHARPNESS * (prior - prior.max())[:, None]
        self.weights = np.exp(logs.clip(min=-100, out=logs), out=logs)
        # A node with two values has made one step, and that is no trend yet.
        if len(young := np.flatnonzero(losses.count == 1)):
            self.weights[np.ix_(np.flatnonzero(TREND_GAINS), young)] = 0.0
        exact = np.flatnonzero(self.exact)
        self.weights[:, exact] = 0.0
        self.weights[SMOOTHERS : SMOOTHERS + RULES, exact] = (
            losses.streak[:, exact] == longest[exact]
        )
        self.weights *= 1 / self.weights.sum(axis=0)
        self.count = losses.count.copy()
        self.unit = quotient(free & (losses.count > 1), self.scale)

    def anchor(self, forecasts: Floats) -> Floats:
        return _weighted(self.weights, forecasts)

    def near_best(self, forecasts: Floats) -> Floats:
        """The mean with the sharper weights."""
        return quotient(_weighted(self.sharper, forecasts), self.sharper.sum(axis=0))

    def without_season(self, forecasts: Floats) -> Floats:
        """What the anchor would be if no smoother had a season."""
        pooled = self.weights[:SMOOTHERS].reshape(-1, len(LEVEL), len(self.scale)).sum(axis=0)
        rest = _weighted(self.weights[SMOOTHERS:], forecasts[SMOOTHERS:])
        return _weighted(pooled, forecasts[: len(LEVEL)]) + rest


def _weighted(weights: Floats, forecasts: Floats) -> Floats:
    return np.asarray(np.einsum("kn,kn->n", weights, forecasts))
