"""A node's usual error: its mean absolute error one period ahead, which intervals are scaled by.

Some series err by a steady amount, and others by a share of their size. So six *models* run side by
side. Each says that the error is a running mean times 1, √size or size, where the size is that of
the forecast, and the mean has a long or a short memory. A node mixes the models by how well they
have foretold its errors. A factor for each slot then allows for Saturdays, say, being less certain.
"""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.online.running_means import ROUNDING, quotient, rate
from multivaw_forecast.online.stored import Growth, PerNode

# This is the memory of a node's mean size, and the longer of the models' two memories.
SCALE_MEMORY = 0.95
# These are each model's power of the size, and its memory. `plain` intervals use only the first.
POWERS, MEMORIES = np.array(
    [(power, memory) for memory in (SCALE_MEMORY, 0.85) for power in (0.0, 0.5, 1.0)]
).T[..., None]
# This is the memory of the models' losses, from which their weights follow.
EVIDENCE_MEMORY = 0.98
# This share of a node's mean is added to a forecast's size, because a forecast of 0 can be wrong.
LEAST_SIZE = 0.1
# A slot's factor starts at 1, as firmly as if this many errors had shown that.
SLOT_PRIOR = 10
# One huge error must not widen the intervals for long. So it counts as at most this many usual
# errors, unless the one before it was as large.
OUTLYING = 5


class UsualError(PerNode):
    """Each node's mean absolute error one period ahead, for a given forecast and slot.

    Attributes:
        count, last: the number of the node's errors, and the last of them.
        size: the running mean of its absolute values.
        means: for each model, the running mean of the error divided by that model's `_units`.
        losses: for each model, how badly it has foretold the errors.
        excess: for each slot, by what share its errors are larger than the models say.
        visits: for each slot, the number of errors that `excess` rests on.
    """

    ARRAYS = ("count", "means", "last", "losses", "size", "excess", "visits")

    def __init__(self, nodes: int, season: int, plain: bool) -> None:
        self.plain, models = plain, 1 if plain else len(POWERS)
        self.memories = MEMORIES[:models]
        self.count, self.last, self.size = np.zeros((3, nodes))
        self.means, self.losses = np.zeros((2, models, nodes))
        self.excess, self.visits = np.zeros((2, season, nodes))
        # The models' weights follow from `losses`, and are kept until those change.
        self._weights: Floats | None = None

    def _units(self, slot: int, forecast: Floats) -> Floats:
        """For each model, the slot's factor times the model's power of the forecast's size."""
        factor = 1 + self.excess[slot]
        if self.plain:
            return np.array([factor])
        size = _magnitude(forecast) + LEAST_SIZE * self.size
        # This is factor * size**POWERS, written out because a general power is far slower.
        return np.array([factor, factor * np.sqrt(size), factor * size] * 2)

    def _mixed(self, each: Floats) -> Floats:
        """The weighted mean of the errors that `each` model foretells."""
        if self._weights is None:
            self._weights = np.exp(self.losses.min(axis=0) - self.losses)
            self._weights /= self._weights.sum(axis=0)
        return np.asarray(np.einsum("kn,kn->n", self._weights, each))

    def at(self, slot: int, forecast: Floats) -> Floats:
        """The usual error of this forecast. It is enlarged while it rests on few values."""
        usual = self._mixed(self.means * self._units(slot, forecast))
        return np.asarray(usual * (1 + quotient(1.0, self.count)))

    def add(self, slot: int, actual: Floats, forecast: Floats) -> None:
        """Learn one period's errors. A node with NaN for either number learns nothing."""
        scored, error = ~np.isnan(actual - forecast), _magnitude(actual - forecast)
        size = _magnitude(actual)
        self.size += rate(SCALE_MEMORY, self.count) * scored * (size - self.size)
        units = self._units(slot, forecast)
        each = self.means * units
        if not self.plain:
            self._judge_models(slot, error, each, scored)
        cut = np.where(self.count < 3, np.inf, np.maximum(OUTLYING * each, self.last))
        change = quotient(np.minimum(error, cut), units) - self.means
        change *= rate(self.memories, self.count)
        change *= scored
        self.means += change
        self.last = np.where(scored, error, self.last)
        self.count += scored

    def _judge_models(self, slot: int, error: Floats, each: Floats, scored: Mask) -> None:
        """Learn the models' losses and the slot's factor. `each` is what the models foretold."""
        usual = self._mixed(each)
        judged = scored & (self.count >= 3) & (usual > ROUNDING * self.size)
        ratio = quotient(error, usual).clip(max=2 * OUTLYING)
        claimed = quotient(each, usual).clip(0.05, 20)
        # A model that foretold the error s has the loss log s + error / s, which is least if s is
        # right. It is minus the log-likelihood of a Laplace distribution.
        loss = np.log(claimed)
        loss += ratio / claimed
        loss -= (1 - EVIDENCE_MEMORY) * self.losses
        loss *= judged
        self.losses += loss
        self._weights = None
        if len(self.excess) > 1:
            # The first cycle's errors only show that the season was not known yet.
            judged &= self.count >= len(self.excess)
            self.visits[slot] += judged
            share = np.maximum(1 - SCALE_MEMORY, 1 / (self.visits[slot] + SLOT_PRIOR))
            self.excess[slot] += judged * share * (ratio - 1) * (1 + self.excess[slot])
            self.excess[slot] = self.excess[slot].clip(-0.99, 99)

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self._weights = None


def _magnitude(values: Floats) -> Floats:
    """The absolute values, with 0 for NaN."""
    return np.asarray(np.fmax(np.abs(values), 0))
