"""What is known in advance, the user's features and the second season, regressed node by node."""

import numpy as np

from multivaw_forecast.online.running import quotient
from multivaw_forecast.online.stored import Mask, PerNode
from multivaw_forecast.panel import Floats
from multivaw_forecast.shared.season import Season

BASELINE_RATE = 0.3
BEYOND = 3  # widths of the range that a feature has had: it is not followed further outside
NEIGHBOURS = np.arange(-7, 8)  # the slots of the second season that are averaged
EVIDENCE = 4  # a squared effect must pass so many times what noise alone would give


class Regression(PerNode):
    """Least squares of y on features, all taken as deviations from their mean in a slot."""

    ARRAYS = ("visits", "means", "moments", "slopes")

    def __init__(self, features: int, slots: int, nodes: int) -> None:
        self.visits, self.means = np.zeros((slots, nodes)), np.zeros((slots, 1 + features, nodes))
        self.moments = np.zeros((features, 1 + features, nodes))  # Σ x (y, x)ᵀ
        self.slopes = np.zeros((features, nodes))

    def learn(self, slot: int, pair: Floats, seen: Mask, noise: Floats) -> None:
        """`pair` is y above the features. Slopes shrink to 0 as far as `noise` explains them."""
        self.visits[slot] += seen
        share = quotient(seen, self.visits[slot])
        deviation = pair - self.means[slot]
        self.means[slot] += share * deviation
        self.moments += (seen - share) * deviation[1:, None] * deviation  # Welford's update
        moving = np.flatnonzero(seen & self.moments.any(axis=(0, 1)))
        moments = self.moments[..., moving].transpose(2, 0, 1)
        xy, xx = moments[..., 0], moments[..., 1:]
        unit = quotient(1.0, np.sqrt(np.einsum("nii->ni", xx)))  # so that units do not matter
        correlations = xx * unit[:, None] * unit[..., None] + 1e-9 * np.eye(len(self.slopes))
        slopes = unit * np.linalg.solve(correlations, (unit * xy)[..., None])[..., 0]
        chance = EVIDENCE * noise[moving] * (unit > 0).sum(axis=1)
        self.slopes[:, moving] = slopes.T * _shrunk(np.einsum("ni,ni->n", slopes, xy), chance)


class Effects(PerNode):
    """The filters forecast what `effect` leaves of a node. `fitted` is one more simple forecast."""

    ARRAYS = ("started", "first", "latest", "lowest", "highest", "baseline", "offset")
    PARTS = ("changes", "levels")

    def __init__(self, features: int, own: int, slots: int, nodes: int) -> None:
        """The first `own` of the features are the user's."""
        self.own = own
        self.changes, self.levels = Regression(features, slots, nodes), Regression(own, 1, nodes)
        self.started, self.offset = np.zeros(nodes, dtype=bool), np.zeros(nodes)
        self.first, self.latest, self.lowest, self.highest = np.zeros((4, features, nodes))
        self.baseline = np.zeros((1 + features, nodes))

    def _filled(self, x: Floats) -> Floats:
        """From its first value, so that a constant is exactly 0. One that lacks stays as it was."""
        return np.where(np.isnan(x), self.latest, x - self.first)

    def _trusted(self, x: Floats) -> Floats:
        """A slope from small moves says nothing of a far larger one."""
        margin = BEYOND * (self.highest - self.lowest)
        return self._filled(x).clip(self.lowest - margin, self.highest + margin)

    def effect(self, x: Floats) -> Floats:
        return np.asarray((self.changes.slopes * self._trusted(x)).sum(axis=0) + self.offset)

    def own_effect(self, x: Floats) -> Floats:
        return np.asarray((self.changes.slopes * self._trusted(x))[: self.own].sum(axis=0))

    def fitted(self, x: Floats) -> Floats:
        """The plain regression on the user's features: what suits another model's forecasts."""
        means = self.levels.means[0]
        deviations = self._trusted(x)[: self.own] - means[1:]
        return np.asarray(means[0] + (self.levels.slopes * deviations).sum(axis=0))

    def learn(self, slot: int, y: Floats, x: Floats, seen: Mask, noise: Floats) -> None:
        if not len(x):
            return
        seen = seen & ~np.isnan(x).any(axis=0)
        new = seen & ~self.started
        self.first[:, new] = x[:, new]
        self.latest = self._filled(x) * (self.started | new)
        self.lowest = np.minimum(self.lowest, self.latest)
        self.highest = np.maximum(self.highest, self.latest)
        pair = np.vstack([y, self.latest])
        self.baseline[:, new] = pair[:, new]
        # Slopes come from what moves against a moving average, which a drifting level does not.
        before, surprise = self.changes.slopes.copy(), pair - self.baseline
        self.changes.learn(slot, surprise, seen & self.started, noise)
        if self.own:
            self.levels.learn(0, pair[: 1 + self.own], seen, noise)
        # A new slope leaves the recent effect as it was, so that the filters see no jump.
        self.offset -= ((self.changes.slopes - before) * self.baseline[1:]).sum(axis=0)
        self.baseline += BASELINE_RATE * seen * surprise
        self.started |= seen


def second_season(season: Season, slot: int, noise: Floats) -> Floats:
    """The mean index around a slot, and as much of the slot's own as stands out from the noise."""
    smooth = season.index[(slot + NEIGHBOURS) % season.slots, 0].mean(axis=0)
    sharp = season.index[slot, 0] - smooth
    chance = EVIDENCE * noise / np.maximum(season.visits[slot], 1)
    return np.asarray(smooth + sharp * _shrunk(sharp**2, chance))


def _shrunk(explained: Floats, chance: Floats) -> Floats:
    return quotient(np.maximum(explained - chance, 0), explained)
