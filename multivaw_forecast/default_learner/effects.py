"""The effects of what is known in advance: the user's features, and the second season."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.default_learner.outliers import REACH
from multivaw_forecast.default_learner.regression import EVIDENCE, Changes, Regression, share_kept
from multivaw_forecast.default_learner.season import Season
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# A feature is followed up to this many widths of its past range outside that range.
BEYOND = 3
# The second season averages each slot with these neighbours.
NEIGHBOURS = np.arange(-7, 8)
# The features can multiply a value by no less than the first of these, and no more than the second.
FACTORS = 0.01, 10.0


class Effects(PerNode):
    """The filters forecast what is left of a node once `effect` is taken away.

    The user's features either add amounts, or multiply the node's value on an ordinary day, which
    is a day with every feature at its mean. Each node takes the model that has forecast better.
    Below, `x` is features × nodes, and `rest` is a steady forecast of what the effects leave.

    Attributes:
        changes: the regression in which the features add amounts.
        logarithms: the same regression on log y, in which they multiply.
        levels: a plain regression of y itself on the user's features.
        lead: the squared error that multiplying has saved over adding. It picks the model.
        offset: a constant part of the effect, which absorbs changes of the slopes and of the level.
        started: whether the node has had a value with all its features.
        first: each feature's first value. The next three are measured from it.
        latest, lowest, highest: each feature's last value, and the range of its values so far.
        doubted: each feature's last value that was taken for a typing error.
    """

    ARRAYS = ("started", "first", "latest", "lowest", "highest", "doubted", "offset", "lead")
    PARTS = ("changes", "logarithms", "levels")

    def __init__(self, features: int, own: int, slots: int, nodes: int) -> None:
        """The first `own` of the features are the user's. The last may be the second season."""
        self.own = own
        self.changes, self.levels = Changes(features, slots, nodes), Regression(own, 1, nodes)
        self.logarithms = Changes(own, slots, nodes) if own else None
        self.started, self.offset = np.zeros(nodes, dtype=bool), np.zeros(nodes)
        self.first, self.latest, self.lowest, self.highest = np.zeros((4, features, nodes))
        self.doubted, self.lead = np.zeros((own, nodes)), np.zeros(nodes)

    def _filled(self, x: Floats) -> Floats:
        """Each feature less its first value, so that a constant feature is exactly 0.

        A feature that is not given keeps its latest value.
        """
        return np.where(np.isnan(x), self.latest, x - self.first)

    def _trusted(self, x: Floats) -> Floats:
        """The features cut to a range, as a slope from small moves says nothing of large ones."""
        margin = BEYOND * (self.highest - self.lowest)
        return self._filled(x).clip(self.lowest - margin, self.highest + margin)

    def _by_model(self, x: Floats, rest: Floats) -> tuple[Floats, Floats]:
        """The whole effect if the user's features add amounts, and if they multiply."""
        x, slopes = self._trusted(x), self.changes.regression.slopes
        added = (slopes * x).sum(axis=0) + self.offset
        if self.logarithms is None:
            return added, added
        unusual = x[: self.own] - self.levels.means[0, 1:]
        ordinary = added - (slopes[: self.own] * unusual).sum(axis=0)
        exponent = (self.logarithms.regression.slopes * unusual).sum(axis=0)
        return added, ordinary + (rest + ordinary) * np.expm1(exponent.clip(*np.log(FACTORS)))

    def effect(self, x: Floats, rest: Floats) -> Floats:
        """The effect of the features, under the model that each node has taken."""
        if not len(x):
            return self.offset.copy()
        added, multiplied = self._by_model(x, rest)
        return np.where(self.lead > 0, multiplied, added)

    def of_second_season(self, x: Floats) -> Floats:
        """The part of the effect that is due to the last feature, which is the second season."""
        return np.asarray(self.changes.regression.slopes[-1] * self._trusted(x)[-1])

    def fitted(self, x: Floats) -> Floats:
        """The forecast of `levels`. It does well where a feature is another model's forecast."""
        means = self.levels.means[0]
        deviations = self._trusted(x)[: self.own] - means[1:]
        return np.asarray(means[0] + (self.levels.slopes * deviations).sum(axis=0))

    def believed(self, x: Floats, rest: Floats, surprise: Floats, noise: Floats) -> Floats:
        """`x`, with NaN in place of each value that looks like a typing error.

        That is a value far outside the feature's past range, to which y did not respond. If one
        like it comes again, it is believed. `surprise` is y less the anchor.
        """
        if not self.own:
            return x
        own = slice(self.own)
        filled, width = self._filled(x)[own], (self.highest - self.lowest)[own]
        outside = np.maximum(self.lowest[own] - filled, filled - self.highest[own])
        far = self.started & (outside > width) & (np.abs(filled - self.doubted) > outside / 2)
        if not far.any():
            return x
        without = np.vstack([np.where(far, np.nan, x[own]), x[self.own :]])
        # The true value is unknown, and could have moved y by the effect of its whole range.
        swing = np.abs(self.changes.regression.slopes[own] * width * far).sum(axis=0)
        unanswered = np.abs(surprise - self.effect(without, rest)) < REACH * np.sqrt(noise) + swing
        self.doubted = np.where(far & unanswered, filled, self.doubted)
        return np.where(unanswered, without, x)

    def learn(
        self, slot: int, y: Floats, x: Floats, rest: Floats, seen: Mask, noise: Floats
    ) -> None:
        """Learn one period's values `y`. `noise` is the variance of each node's errors."""
        if not len(x):
            return
        seen = seen & ~np.isnan(x).any(axis=0)
        added, multiplied = self._by_model(x, rest)
        self.lead += seen * ((y - rest - added) ** 2 - (y - rest - multiplied) ** 2)
        new = seen & ~self.started
        self.started |= seen
        self.first[:, new] = x[:, new]
        self.latest = self._filled(x) * self.started
        self.lowest = np.minimum(self.lowest, self.latest)
        self.highest = np.maximum(self.highest, self.latest)

        pair, slopes = np.vstack([y, self.latest]), self.changes.regression.slopes
        before, usual = slopes.copy(), self.changes.baseline[1:].copy()
        usual[: self.own] = np.where(self.lead > 0, self.levels.means[0, 1:], usual[: self.own])
        self.changes.learn(slot, pair, seen, new, noise)
        # The offset keeps the usual effect as it was, so that new slopes make no jump in the rest.
        self.offset -= ((slopes - before) * usual).sum(axis=0)
        if self.logarithms is not None:
            self.levels.learn(0, pair[: 1 + self.own], seen, noise)
            # A value of 0 has no logarithm, so y is first raised to FACTORS[0] times its level.
            level = self.changes.baseline[0]
            positive = seen & (level > 0) & (y >= 0)
            pair[0] = np.log(np.maximum(y, FACTORS[0] * level), out=0 * y, where=positive)
            first = positive & ~self.logarithms.baseline.any(axis=0)
            relative_noise = quotient(noise, level**2)
            self.logarithms.learn(slot, pair[: 1 + self.own], positive, first, relative_noise)


def second_season(season: Season, slot: int, noise: Floats) -> Floats:
    """The second season at this slot, as a feature.

    A long season has had few values in each slot. So this is the mean index of the slots around it,
    plus as much of the slot's own difference from that mean as stands out from the `noise`.
    """
    smooth = season.index[(slot + NEIGHBOURS) % season.slots, 0].mean(axis=0)
    sharp = season.index[slot, 0] - smooth
    chance = EVIDENCE * noise / np.maximum(season.visits[slot], 1)
    return np.asarray(smooth + sharp * share_kept(sharp**2, chance))
