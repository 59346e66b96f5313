"""Prediction intervals, from how large past errors were beside the errors that were expected.

Each error is divided by the node's usual error, and by `spread` if the forecast was for a later
step. If 80% of these ratios were below 1.6, the 80% interval reaches 1.6 times that divisor.

One node has too few ratios for such a quantile, so similar ones are counted in one histogram:

- A *pool* is the nodes of one level whose values are 0 about equally often.
- An *octave* is a range of steps: 1, 2, 3-4, 5-8, and so on.

The paper's learners have simpler intervals, called `plain`, in which a whole level is one pool.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.evaluation.usual_error import EVIDENCE_MEMORY, UsualError
from multivaw_forecast.online.running_means import ROUNDING, rate
from multivaw_forecast.online.stored import Growth, Stored, widened

# These are the edges of the histograms' bins. None is a round number. Exact data gives ratios such
# as 1 or 2, and if those fell on an edge, rounding would decide their bins.
EDGES = np.r_[0, np.geomspace(0.0123, 123, 120)]
OCTAVES = 10
# Each time that ratios are added to a histogram, its old counts are multiplied by this.
COUNT_MEMORY = 0.99
# The histograms of later steps get new ratios only now and then, so by that rule they would keep an
# old crisis for very long. Their counts are instead multiplied by this for each period that passes.
FAR_MEMORY = 0.9
# The nodes of a pool tend to err together. So however many they are, their ratios of one period
# have a total weight of at most this.
INDEPENDENT = 4
# While a histogram has few counts, it leans on a guess that weighs as much as this many ratios. The
# guess is the histogram of the octave before, or for the first octave an exponential distribution.
PRIOR, PLAIN_PRIOR = 16, 8
# A series that seldom sells has errors of another shape than a steady one. So each level has four
# pools: for nodes that are 0 in up to 10% of the periods, in up to 40%, in up to 70%, and in more.
ZERO_SHARES = (0.1, 0.4, 0.7)


class Intervals(Stored):
    """What the intervals have learnt.

    Attributes:
        counts: the histograms, as octaves × pools × bins.
        zeros: for each node, the running share of its values that were 0.
        usual: the nodes' usual errors.
    """

    ARRAYS = ("zeros", "counts")
    PARTS = ("usual",)

    def __init__(self, hierarchy: Hierarchy, season: int, reach: int, plain: bool) -> None:
        """The ratios of later steps come from one path in every `reach` periods."""
        self.levels, self.zeros = hierarchy.levels, np.zeros(len(hierarchy.ids))
        self.usual = UsualError(len(hierarchy.ids), season, plain)
        self.reach, self.prior = reach, PLAIN_PRIOR if plain else PRIOR
        self.zero_shares = () if plain else ZERO_SHARES
        pools = len(hierarchy.level_names) * (1 + len(self.zero_shares))
        self.counts = np.zeros((OCTAVES, pools, len(EDGES) - 1))

    @property
    def pools(self) -> NDArray[np.intp]:
        """The pool of each node."""
        kinds = sum(self.zeros > share for share in self.zero_shares)
        return np.asarray(self.levels * (1 + len(self.zero_shares)) + kinds)

    def add(self, slot: int, actual: Floats, forecast: Floats) -> None:
        """Learn from the forecasts that were made one period before."""
        self.calibrate(1, actual, forecast, self.usual.at(slot, forecast))
        share = rate(EVIDENCE_MEMORY, self.usual.count) * ~np.isnan(actual - forecast)
        self.zeros += share * ((actual == 0) - self.zeros)
        self.usual.add(slot, actual, forecast)

    def calibrate(self, step: int, actual: Floats, forecast: Floats, scale: Floats) -> None:
        """Add the errors of forecasts `step` periods ahead, divided by `scale`, to the counts."""
        # A scale that is mere rounding gives no ratio. Nor does NaN, for which this is false.
        scored = scale > ROUNDING * (np.abs(actual) + np.abs(forecast))
        ratios = np.abs(actual - forecast)[scored] / scale[scored]
        counts = self.counts[_octave(step)]
        bins = self.pools[scored] * counts.shape[1] + _bin(ratios)
        new = np.bincount(bins, minlength=counts.size).reshape(counts.shape)
        total = new.sum(axis=1, keepdims=True)
        # A path that is off at step 5 is off at steps 6 to 8 too, so they share one weight.
        steps = 2 ** max(0, _octave(step) - 1)
        memory = COUNT_MEMORY
        if step > 1 and not self.usual.plain:
            memory = FAR_MEMORY ** max(1, self.reach / steps)
        counts *= np.where(total > 0, memory, 1.0)
        counts += new * (INDEPENDENT / np.maximum(total, INDEPENDENT) / steps)

    def half_widths(
        self, level: float, slots: Sequence[int], forecasts: Floats, gains: Floats
    ) -> Floats:
        """Half the width of the interval, for each period and node of `forecasts`.

        Here `level` is the interval's, in percent. A node that has had no error yet is given its
        forecast as its usual error.
        """
        # `shares` is the probability of each bin. Each octave's is the guess for the next.
        shares, quantiles = np.diff(-np.exp(-EDGES)), []
        for counts in self.counts:
            shares = (counts + self.prior * shares) / (
                counts.sum(axis=1, keepdims=True) + self.prior
            )
            below = np.cumsum(np.pad(shares, ((0, 0), (1, 0))), axis=1)
            quantiles.append([np.interp(level / 100, row, EDGES) for row in below])
        steps = range(1, len(forecasts) + 1)
        widths = np.array(quantiles)[list(map(_octave, steps))][:, self.pools]
        # An interval may not be narrower, in usual errors, than the one a step before it.
        widths = np.maximum.accumulate(widths * [spread(step, gains) for step in steps])
        usual = [self.usual.at(slot, made) for slot, made in zip(slots, forecasts, strict=True)]
        return np.asarray(widths * np.where(self.usual.count > 0, usual, np.abs(forecasts)))

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self.levels = growth.hierarchy.levels
        self.zeros = widened(self.zeros, growth.nodes, len(self.levels), 0)


def _bin(ratios: Floats) -> NDArray[np.intp]:
    """The bin of each ratio. The edges are even in the logarithm, so it takes no search."""
    steps = np.log(np.maximum(ratios / EDGES[1], 1)) / np.log(EDGES[2] / EDGES[1])
    return np.asarray(np.minimum(np.ceil(steps), len(EDGES) - 2).astype(np.intp))


def _octave(step: int) -> int:
    return min((step - 1).bit_length(), OCTAVES - 1)


def spread(step: int, gains: Floats) -> Floats:
    """How many times larger an error is `step` periods ahead than one period ahead.

    For Holt's recursion, which takes the shares α and β of each error into its level and its trend,
    that is √(1 + Σ (α + jβ)²) over 0 < j < step. `gains` holds α and β.
    """
    (alpha, beta), k = gains, step - 1.0
    return np.asarray(np.sqrt(1 + k * (alpha**2 + step * beta * (alpha + beta * (2 * k + 1) / 6))))
