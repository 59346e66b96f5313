"""Simple forecasts of every node, side by side: exponential smoothing, and naive rules."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Nodes
from multivaw_forecast.core.limits import MAX_MAGNITUDE
from multivaw_forecast.default_learner.growth import Compounding
from multivaw_forecast.default_learner.season import Season
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# Each smoother is Holt's recursion, which has three constants: the share of an error that goes into
# the level, the share of that step that goes into the trend, and the share of the trend that is
# kept for the next period. The first four recursions have no trend.
LEVEL, TREND, KEPT = np.array(
    [
        *[(rate, 0.0, 0.0) for rate in (0.03, 0.15, 0.4, 0.9)],
        *[(0.15, 0.05, 1.0), (0.5, 0.05, 1.0), (0.9, 0.02, 1.0), (0.9, 0.3, 0.95)],
    ]
).T[..., None]
TRENDED = slice(4, None)
# This is the recursion with no trend that takes in 0.15 of each error.
SLOW = 1
# Each recursion runs three times: with no season, with a slow one and with a fast one.
SEASON_RATES = (0.05, 0.25)
SMOOTHERS = len(LEVEL) * (1 + len(SEASON_RATES))
RULES = 6
# Other steps use five of the forecasts by their rows: two smoothers that have the slow season, and
# three of the rules.
STEADY, QUICK = len(LEVEL) + 1, len(LEVEL) + 3
LAST, SEASON_AGO, SEASONAL_CHANGE = SMOOTHERS, SMOOTHERS + 2, SMOOTHERS + 3
# These are the shares of an error that each forecast takes into its level, and into its trend.
LEVEL_GAINS = np.r_[np.tile(LEVEL[:, 0], 3), 1, 1, 0, 1, 1, 1]
TREND_GAINS = np.r_[np.tile((LEVEL * TREND)[:, 0], 3), 0, 1, 0, 0, 0, 0]


class Filters(PerNode):
    """The state of every simple forecast.

    Attributes:
        count: the number of values that the node has had.
        level, trend: what each smoother expects in the next period, by season, recursion and node.
        last, step: the last value, and its difference from the one before.
        change: for each slot, the step into it in the last cycle.
        usual_change: a running mean of that step.
        growth: that step as a share of the value before it.
    """

    ARRAYS = ("count", "level", "trend", "last", "step", "change", "usual_change", "growth")
    PARTS = ("season", "compounding")

    def __init__(self, slots: int, nodes: int) -> None:
        self.season = Season(slots, nodes, SEASON_RATES, relative=True)
        self.count, self.compounding = np.zeros(nodes), Compounding(nodes)
        self.level = np.zeros((1 + len(SEASON_RATES), len(LEVEL), nodes))
        self.trend = np.zeros_like(self.level[:, TRENDED])
        self.last, self.step = np.zeros(nodes), np.zeros(nodes)
        self.change, self.usual_change, self.growth = np.zeros((3, slots, nodes))

    def _seasonal(self, slot: int) -> tuple[Floats, Floats]:
        """A factor and an amount, which take each smoother's level to its forecast for the slot."""
        index = np.zeros((len(self.level), 1, len(self.last)))
        index[1:, 0] = self.season.index[slot]
        share = index * self.season.relative
        return 1 + share, index - share

    def seasonal_part(self, slot: int) -> Floats:
        """What the slow season adds to the slow level."""
        unit = np.where(self.season.relative, self.level[1, 0], 1.0)
        return np.asarray(self.season.index[slot, 0] * unit)

    def forecasts(self, slot: int, out: Floats) -> None:
        """Write the smoothers' forecasts and then the rules' into the rows of `out`."""
        factor, added = self._seasonal(slot)
        smoothed = out[:SMOOTHERS].reshape(self.level.shape)
        np.multiply(self.level, factor, out=smoothed)
        smoothed += added
        last, season = self.last, self.season
        out[SMOOTHERS : SMOOTHERS + RULES] = (
            last,
            last + self.step,
            np.where(season.age >= season.slots, season.values[slot], last),
            last + self.change[slot],
            last + self.usual_change[slot],
            last * (1 + self.growth[slot]),
        )

    def latest(self, slot: int, y: Floats, nodes: Nodes, kind: Nodes, most: int) -> Floats:
        """`y` and the values before it, as periods back × `nodes`, with their season taken out.

        They go back for a cycle, but for three values at least, and for no more than `most`. Each
        node's `kind` of season is 0 for none, 1 for the slow one and 2 for the fast one.
        """
        season, last = self.season, self.last[nodes]
        slots = (slot - np.arange(min(max(season.slots + 1, 3), most)))[:, None] % season.slots
        values = season.values[slots, nodes]
        values[:3] = y[nodes], last, last - self.step[nodes]
        index = season.index[slots, kind - 1, nodes] * (kind > 0)
        share = index * season.relative[nodes]
        return np.asarray((values - index + share) / np.maximum(1 + share, 0.1))

    def start_again(self, nodes: Nodes, levels: Floats) -> None:
        """Give these nodes no trend, and the `levels`, which have a row for each kind of season."""
        self.level[..., nodes], self.trend[..., nodes] = levels[:, None], 0.0
        self.compounding.start_again(nodes, self.season.slots)

    def _follow(self, slot: int, y: Floats, moved: Mask, errors: Floats) -> None:
        """Take the smoothers to the next period. Only the nodes that are `moved` learn from y.

        `errors` holds y less each simple forecast, and is overwritten.
        """
        steps = errors[:SMOOTHERS].reshape(self.level.shape)
        steps *= moved / np.maximum(self._seasonal(slot)[0], 0.1)
        # A rate is at least 1/(values seen), so that a recursion starts as a plain mean.
        steps *= np.maximum(LEVEL, 1 / (self.count + 1))
        self.level += steps
        steps = steps[:, TRENDED]
        steps *= np.maximum(TREND[TRENDED], quotient(1.0, self.count)) * (self.count > 0)
        self.trend += steps
        self.trend *= KEPT[TRENDED]
        # A node that grows by a steady share has that share of its level as its trend.
        if len(growing := np.flatnonzero(self.compounding.rate)):
            grown = self.compounding.rate[growing] * self.level[:, TRENDED, growing]
            self.trend[..., growing] = grown.clip(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        self.level[:, TRENDED] += self.trend
        self.step, self.last = (y - self.last) * (self.count > 0), y
        self.count += moved

    def suppose(self, slot: int, y: Floats, moved: Mask, errors: Floats) -> None:
        """Go on as if the forecast `y` had come true. The seasonal indices stay."""
        self._follow(slot, y, moved, errors)
        self.season.age += self.season.age > 0
        self.season.values[slot] = y

    def learn(self, slot: int, y: Floats, seen: Mask, errors: Floats) -> None:
        """Go on from the values `y`. For a node that was not seen, `y` holds its forecast."""
        before, season = self.last, self.season
        positive, cycled = season.relative & (y > 0), seen & (season.age >= season.slots)
        self.compounding.learn(y, season.values[slot], positive, cycled, season.slots)
        self._follow(slot, y, seen, errors)
        complete = np.flatnonzero(self.season.learn(slot, y, seen, self.compounding.rate))
        # Once the first cycle has given them a season, the seasonal smoothers start afresh.
        if len(complete):
            self.level[1:, :, complete], self.trend[1:, :, complete] = season.mean[complete], 0.0
        rate = np.where(self.season.age > self.season.slots + 1, 0.5, 1.0)
        self.usual_change[slot] += rate * (self.step - self.usual_change[slot])
        self.change[slot] = self.step
        self.growth[slot] = quotient(self.step, before).clip(-0.9, 9) * self.season.relative
