"""`--learn`: fixed choices of baseline and λ side by side. The one that has lost least forecasts.

Each choice is MultiVAW-OHF with Λ = λI on what the leaves differ from the baseline by, with
S_t the rows of the identity for the leaves seen in period t. That is one VAW for each leaf, and
while none is missing their sums are MetaVAW's forecasts (Proposition 4.2).
"""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine import Leafwise
from multivaw_forecast.online.clock import Moment, Slots
from multivaw_forecast.online.settings import RATES, Settings
from multivaw_forecast.online.stored import (
    Arrays,
    Growth,
    PerNode,
    Stored,
    prefixed,
    under,
    widened,
)

# Rounding below this share of the largest value deserves no warning.
ACCURACY = 1e-4


class Choices(Stored):
    """All the choices. Every array has some of the axes λ, baseline and leaf, in that order.

    A leaf's *target* is its value less its baseline, and is what the learner forecasts.

    Attributes:
        baseline: each baseline's forecast of each leaf.
        loss: each choice's squared error over all nodes, on the values that every choice forecast.
            The choice with the least is the *leader*.
        rounds, largest_x: the number of targets that each leaf has learnt, and the largest ‖x_t‖².
        node_loss, node_squares, node_largest: the squared error, and the sum and the maximum of the
            squared targets, over all nodes. `regret.py` computes the regret from them.
        leaf_loss, leaf_squares, leaf_largest: the same over the leaves alone.
    """

    ARRAYS = (
        *("baseline", "loss", "rounds", "largest_x"),
        *("node_loss", "node_squares", "node_largest", "leaf_loss", "leaf_squares", "leaf_largest"),
    )

    def __init__(self, settings: Settings, S: sparse.csr_array, m: int) -> None:
        self.names, self.lams, self.S, self.m = settings.baselines, settings.lams, S, m
        self.rates = np.array([[RATES[name]] for name in self.names])
        L, B, d = len(self.lams), len(self.names), S.shape[1]
        self.learner = Leafwise(m, self.lams, accuracy=ACCURACY)
        self.learner.insert(np.zeros(d * B, dtype=np.intp))
        self.baseline = np.zeros((B, d))
        self.loss = np.zeros((L, B))
        self.rounds, self.largest_x = np.zeros((B, d), dtype=np.int64), np.zeros(())
        self.node_loss, self.leaf_loss = np.zeros((L, B)), np.zeros((L, B))
        self.node_squares, self.leaf_squares = np.zeros(B), np.zeros(B)
        self.node_largest, self.leaf_largest = np.zeros(B), np.zeros((B, d))

    @property
    def leader(self) -> tuple[int, int]:
        """The positions of the best choice's λ and baseline. In a near tie, the earlier wins."""
        best = int((self.loss <= self.loss.min() * (1 + 1e-9)).argmax())
        return divmod(best, len(self.names))

    def x(self, now: Moment) -> Floats:
        """The features x_t: t itself, the one-hot season, and the user's features at t and t − 1.

        A change from the last value depends on the change in a feature, hence the lag.
        """
        season = np.arange(self.m - 1 - len(now.features)) == now.slots[0]
        return np.concatenate([[now.period + 1.0], season, now.features])

    def added(self, x: Floats) -> Floats:
        """What each learner adds to its baseline. The learner's columns go leaf by leaf."""
        added = self.learner.predict(x).reshape(len(self.lams), -1, len(self.names))
        return np.asarray(added.transpose(0, 2, 1))

    def step(self, now: Moment, leaves: Floats, live_next: Mask) -> Floats:
        """Forecast the leaves, then learn them."""
        x, live = self.x(now), now.live
        added, (lam, base) = self.added(x), self.leader
        forecast: Floats = self.baseline[base] + added[lam, base]
        seen = ~np.isnan(leaves)
        if seen.any():
            self._learn(x, leaves, seen, live, added)
        # Through a gap, the baselines follow the forecast. Nothing is learnt from it.
        followed = np.where(seen, leaves, forecast)
        moved = self.baseline + self.rates * (followed - self.baseline)
        started = np.where(seen & (self.rates > 0), leaves, 0.0)
        self.baseline = np.where(live, moved, started)
        return forecast

    def _learn(self, x: Floats, leaves: Floats, seen: Mask, live: Mask, added: Floats) -> None:
        # A first value has no earlier one to differ from, so only the baseline 0 learns from it.
        learnt = seen & (live | (self.rates == 0))
        targets = np.where(learnt, leaves - self.baseline, 0.0)
        self.learner.update(x, np.where(learnt, targets, np.nan).T.ravel())
        errors = (added - targets) * learnt
        node_loss = self._over_nodes(errors)
        common = self._over_nodes(errors * live) if (seen & ~live).any() else node_loss
        # x[0] is t, so the first periods, in which every choice guesses, count for little.
        self.loss += x[0] * common
        self.node_loss += node_loss
        self.leaf_loss += np.einsum("lbd,lbd->lb", errors, errors)
        squares = self._over_nodes(targets)
        self.node_squares += squares
        self.node_largest = np.maximum(self.node_largest, squares)
        self.leaf_squares += (targets**2).sum(axis=1)
        self.leaf_largest = np.maximum(self.leaf_largest, targets**2)
        self.rounds += learnt
        self.largest_x = np.maximum(self.largest_x, x @ x)

    def _over_nodes(self, leaves: Floats) -> Floats:
        """‖Sv‖² for each vector v of leaves."""
        nodes = self.S @ leaves.reshape(-1, leaves.shape[-1]).T
        return np.asarray(np.einsum("nc,nc->c", nodes, nodes)).reshape(leaves.shape[:-1])

    def path(self, slots: Sequence[Slots], live: Mask) -> "ChoicesPath":
        return ChoicesPath(self)

    def grow(self, growth: Growth) -> None:
        self.S, d, kept = growth.hierarchy.S, len(growth.hierarchy.leaves), growth.leaves
        before = np.searchsorted(kept, np.setdiff1d(np.arange(d), kept))
        self.learner.insert(np.repeat(before * len(self.names), len(self.names)))
        for name in ("baseline", "rounds", "leaf_largest"):
            setattr(self, name, widened(getattr(self, name), kept, d, 0))

    def arrays(self) -> Arrays:
        return super().arrays() | prefixed("learner", self.learner.state())

    def restore(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        super().restore(arrays)
        self.learner = Leafwise(
            self.m, self.lams, accuracy=ACCURACY, state=under("learner", arrays)
        )


class ChoicesPath(PerNode):
    """The leader's forecasts of the leaves, each standing in for the value to come."""

    ARRAYS = ("gains",)
    PARTS = ("choices",)

    def __init__(self, choices: Choices) -> None:
        self.choices = copy.deepcopy(choices, {id(choices.S): choices.S})
        self.gains = np.outer([choices.rates[choices.leader[1], 0], 0], np.ones(choices.S.shape[0]))

    def forecast(self, step: int, now: Moment) -> Floats:
        choices, (lam, base) = self.choices, self.choices.leader
        baseline = choices.baseline[base]
        forecast: Floats = baseline + choices.added(choices.x(now))[lam, base]
        baseline += choices.rates[base] * (forecast - baseline)
        return forecast
