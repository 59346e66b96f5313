"""The MultiVAW step: one θ corrects the forecasts of all leaves, and all nodes' errors judge it.

Each leaf has a few hints of how its forecast might be off. X_t is S times those hints, so the
corrections add up, and a hint that suits noisy leaves but biases their totals is not followed.
"""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy, Nodes
from multivaw_forecast.default_learner.blend import Blend
from multivaw_forecast.default_learner.filters import (
    QUICK,
    SEASON_AGO,
    SEASONAL_CHANGE,
)
from multivaw_forecast.online.running_means import quotient
from multivaw_forecast.online.stored import PerNode

# MultiVAW runs with Λ = λI for this λ.
LAM = 300.0
# X_t has a column for each hint. The last five come from the recent errors.
COLUMNS, FROM_ERRORS = 11, 5
# A hint or a response is cut at so many of the node's root mean squared errors.
LARGEST = 1.5
# A row's weight in the loss grows with the values that its node has had, and is 1 at this many.
SETTLED = 30
# This is the memory of the running mean of errors.
ERROR_MEMORY = 0.8
# θ is learnt one period ahead, so each further period takes only this share of the last one's θ.
FADING = 0.7


class RecentErrors(PerNode):
    """The anchors' errors in units of their usual size: the last two, and their running mean."""

    ARRAYS = ("last", "before", "mean")

    def __init__(self, nodes: int) -> None:
        self.last, self.before, self.mean = np.zeros((3, nodes))

    def add(self, errors: Floats) -> None:
        self.before, self.last = self.last, errors.clip(-2 * LARGEST, 2 * LARGEST)
        self.mean += (1 - ERROR_MEMORY) * (self.last - self.mean)

    def hints(self, hierarchy: Hierarchy, asked: Mask) -> Floats:
        """The five hints that come from errors, with a column for each leaf.

        They are the leaf's last two errors, its mean error, the mean last error in the totals that
        hold it, and a constant. The means are doubled, since they vary less than one error does.
        """
        members, leaves = hierarchy.members, hierarchy.leaves
        counts = hierarchy.counts(asked)
        groups = counts > 1
        by_group = quotient(members @ (self.last[leaves] * asked), counts) * groups
        above = hierarchy.memberships
        around = quotient(above @ by_group, above @ groups.astype(np.float64))
        own = self.last[leaves], self.before[leaves], 2 * self.mean[leaves]
        return np.array([*own, 2 * around, np.ones(len(leaves))])


def hints(
    blend: Blend, forecasts: Floats, anchor: Floats, moved: Floats, recent: Floats, leaves: Nodes
) -> Floats:
    """All the hints, with a column for each leaf, in the units of its values.

    They are how far five other forecasts lie from the anchor, how far reconciliation `moved` it,
    and the `recent` errors. `forecasts` and `anchor` have a column for each node, and `leaves` says
    which of those are the leaves.
    """
    others = np.array(
        [
            blend.near_best(forecasts),
            blend.without_season(forecasts),
            *(forecasts[row] for row in (QUICK, SEASON_AGO, SEASONAL_CHANGE)),
        ]
    )
    scale = blend.scale[leaves] * (blend.unit[leaves] > 0)
    others -= anchor
    columns = np.concatenate([others.take(leaves, axis=1), moved[None], recent * scale])
    scale *= LARGEST
    return np.asarray(np.maximum(np.minimum(columns, scale, out=columns), -scale, out=columns))


class Rows:
    """One round of MultiVAW, which has a row for each node.

    The leaves' hints and errors are summed to the nodes, put in units of each node's usual error,
    and weighted. `X` is the paper's X_t, with a column for each hint.
    """

    def __init__(self, hierarchy: Hierarchy, blend: Blend, asked: Mask, hints: Floats) -> None:
        # Totals are few and matter more, and a young series says little of how it will settle.
        self.weights = np.sqrt(np.sqrt(hierarchy.counts(asked)) * blend.count / SETTLED)
        self.S, self.unit, self.asked = hierarchy.S, blend.unit, asked
        self.X: Floats = self.S @ np.multiply(hints.T, asked[:, None], order="C")
        self.X *= (self.unit * self.weights)[:, None]

    def responses(self, errors: Floats) -> Floats:
        """y_t, from the errors of the leaves' forecasts before the correction."""
        scaled = self.unit * (self.S @ (errors * self.asked))
        # A node whose row of X is all zeros takes no part, so its response is 0 too.
        takes_part = np.einsum("nk,nk->n", self.X, self.X) > 0
        return np.asarray(self.weights * scaled.clip(-LARGEST, LARGEST) * takes_part)
