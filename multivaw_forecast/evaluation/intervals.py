"""Prediction intervals: a node's usual error, times a quantile of past errors in such units.

One node has too few errors for a quantile, so they are pooled in histograms. A pool holds the nodes
of one level that are about as often zero. Steps ahead are pooled by octave: 1, 2, 3-4, 5-8, ...
The paper's learners have `plain` intervals: one usual error for a node, and one pool for a level.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.evaluation.usual_error import EVIDENCE_MEMORY, UsualError
from multivaw_forecast.online.running_means import ROUNDING, rate
from multivaw_forecast.online.stored import Growth, Stored, widened

# These are the edges of the histograms' bins, in usual errors. None is a round number. Exact data
# gives ratios such as 1 or 2, and if those fell on an edge, rounding would decide their bins.
EDGES = np.r_[0, np.geomspace(0.0123, 123, 120)]
OCTAVES = 10
# A histogram keeps this share of its past each time that errors are added.
COUNT_MEMORY = 0.99
# Steps beyond the first are tried seldom, and must not remember an old crisis longer for that. So
# their histograms keep this share for each period that has passed.
FAR_MEMORY = 0.9
# The errors of one period move together, so they count as no more than this many.
INDEPENDENT = 4
# An octave starts as if it had seen so many errors, distributed as in the octave before it. Those
# of the first octave follow an exponential law.
PRIOR, PLAIN_PRIOR = 16, 8
# These shares of values that are 0 part the nodes of a level into pools.
ZERO_SHARES = (0.1, 0.4, 0.7)


class Intervals(Stored):
    """`counts` has a histogram for each octave and pool. `zeros` is each node's share of zeros."""

    ARRAYS = ("zeros", "counts")
    PARTS = ("usual",)

    def __init__(self, hierarchy: Hierarchy, season: int, reach: int, plain: bool) -> None:
        """Steps beyond the first are tried from origins that are `reach` periods apart."""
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
        """Count the errors of forecasts `step` periods ahead, in units of `scale`."""
        # This comparison is also false wherever a value or a forecast is NaN.
        scored = scale > ROUNDING * (np.abs(actual) + np.abs(forecast))
        ratios = np.abs(actual - forecast)[scored] / scale[scored]
        counts = self.counts[_octave(step)]
        bins = self.pools[scored] * counts.shape[1] + _bin(ratios)
        new = np.bincount(bins, minlength=counts.size).reshape(counts.shape)
        total = new.sum(axis=1, keepdims=True)
        # An octave's steps from one origin tell much the same, so together they count as one.
        steps = 2 ** max(0, _octave(step) - 1)
        memory = COUNT_MEMORY
        if step > 1 and not self.usual.plain:
            memory = FAR_MEMORY ** max(1, self.reach / steps)
        counts *= np.where(total > 0, memory, 1.0)
        counts += new * (INDEPENDENT / np.maximum(total, INDEPENDENT) / steps)

    def half_widths(
        self, level: float, slots: Sequence[int], forecasts: Floats, gains: Floats
    ) -> Floats:
        """Half the width of the interval at this `level`, for each period and node of `forecasts`.

        A node that has had no error yet is given its forecast as its usual error.
        """
        shares, quantiles = np.diff(-np.exp(-EDGES)), []
        for counts in self.counts:
            shares = (counts + self.prior * shares) / (
                counts.sum(axis=1, keepdims=True) + self.prior
            )
            below = np.cumsum(np.pad(shares, ((0, 0), (1, 0))), axis=1)
            quantiles.append([np.interp(level / 100, row, EDGES) for row in below])
        steps = range(1, len(forecasts) + 1)
        widths = np.array(quantiles)[list(map(_octave, steps))][:, self.pools]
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
