"""Prediction intervals: a node's usual error, times a quantile of past errors in such units.

The quantile is pooled over a level's nodes, and over steps ahead by octave: 1, 2, 3-4, 5-8, ...
"""

import numpy as np

from multivaw_forecast.hierarchy import Hierarchy
from multivaw_forecast.online.running import ROUNDING, quotient, rate
from multivaw_forecast.online.stored import Growth, Stored, widened
from multivaw_forecast.panel import Floats

EDGES = np.r_[0, np.geomspace(0.0123, 123, 120)]  # of the histograms; no round ratio is on one
OCTAVES = 10
SCALE_MEMORY, COUNT_MEMORY = 0.95, 0.99
INDEPENDENT = 4  # one period's errors move together, and count as so many at most
PRIOR = 8  # errors that an octave borrows from the one before; the first, from an exponential law
OUTLYING = 5  # usual errors: one beyond that, and beyond the last, is cut


class Intervals(Stored):
    ARRAYS = ("count", "usual", "last", "counts")

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.levels = hierarchy.levels
        self.count, self.usual, self.last = np.zeros((3, len(hierarchy.ids)))
        self.counts = np.zeros((OCTAVES, len(hierarchy.level_names), len(EDGES) - 1))

    @property
    def scale(self) -> Floats:
        """The mean absolute error one period ahead, widened while it rests on few values."""
        return np.asarray(self.usual * (1 + quotient(1.0, self.count)))

    def add(self, actual: Floats, forecast: Floats) -> None:
        """Forecasts made one period before."""
        self.calibrate(1, actual, forecast, self.scale)
        scored, error = ~np.isnan(actual - forecast), np.nan_to_num(np.abs(actual - forecast))
        cut = np.where(self.count < 3, np.inf, np.maximum(OUTLYING * self.usual, self.last))
        self.usual += rate(SCALE_MEMORY, self.count) * scored * (error.clip(max=cut) - self.usual)
        self.last = np.where(scored, error, self.last)
        self.count += scored

    def calibrate(self, step: int, actual: Floats, forecast: Floats, scale: Floats) -> None:
        """`scale` is what `spread` made of each node's when the forecast was made."""
        scored = scale > ROUNDING * (np.abs(actual) + np.abs(forecast))  # and none is NaN
        ratios = np.abs(actual - forecast)[scored] / scale[scored]
        counts = self.counts[_octave(step)]
        bins = self.levels[scored] * counts.shape[1] + np.searchsorted(EDGES[1:-1], ratios)
        new = np.bincount(bins, minlength=counts.size).reshape(counts.shape)
        total = new.sum(axis=1, keepdims=True)
        counts *= np.where(total > 0, COUNT_MEMORY, 1.0)
        steps = 2 ** max(0, _octave(step) - 1)  # from one origin, they tell much the same
        counts += new * INDEPENDENT / np.maximum(total, INDEPENDENT) / steps

    def half_widths(self, level: float, forecasts: Floats, gains: Floats) -> Floats:
        """Periods × nodes. A node with no error yet is given its forecast as its usual error."""
        shares, quantiles = np.diff(-np.exp(-EDGES)), []
        for counts in self.counts:
            shares = (counts + PRIOR * shares) / (counts.sum(axis=1, keepdims=True) + PRIOR)
            below = np.cumsum(np.pad(shares, ((0, 0), (1, 0))), axis=1)
            quantiles.append([np.interp(level / 100, row, EDGES) for row in below])
        steps = range(1, len(forecasts) + 1)
        scale = np.where(self.count > 0, self.scale, np.abs(forecasts))
        widths = np.array(quantiles)[list(map(_octave, steps))][:, self.levels] * scale
        return np.maximum.accumulate(widths * [spread(step, gains) for step in steps])

    def grow(self, growth: Growth) -> None:
        self.levels = growth.hierarchy.levels
        for name in ("count", "usual", "last"):
            setattr(self, name, widened(getattr(self, name), growth.nodes, len(self.levels), 0))


def _octave(step: int) -> int:
    return min((step - 1).bit_length(), OCTAVES - 1)


def spread(step: int, gains: Floats) -> Floats:
    """√(1 + Σ (α + jβ)²) over j < step: α and β are the shares of an error in level and trend."""
    (alpha, beta), k = gains, step - 1.0
    return np.asarray(np.sqrt(1 + k * (alpha**2 + step * beta * (alpha + beta * (2 * k + 1) / 6))))
