"""From one period's given values, totals included, to the leaf values that are learnt."""

import numpy as np

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.engine import Projection
from multivaw_forecast.online.stored import Growth, PerNode

# A total agrees with its leaves if it misses them by less than this share of the largest value.
ROUNDING = 1e-12
# What the known leaves leave of a total is taken for a missing leaf only if it is above MATERIAL
# times the total, and above DOUBT times the most that the total has ever been off by.
MATERIAL, DOUBT = 1e-3, 10
# A gap of more than this share of the total is never put down to rounding.
ROUNDED = 0.01


class GivenTotals(PerNode):
    """Compares the totals that a table gives with the sums of their leaves.

    Where the two differ, the leaves are believed. With `project`, which the paper's learners ask
    for, the leaves are instead moved by least squares. `missed` holds each total's largest gap.
    `contradicted` marks those whose gap was more than rounding, and is not saved in a state.
    """

    ARRAYS = ("missed",)

    def __init__(self, hierarchy: Hierarchy, project: bool) -> None:
        self.missed = np.zeros(len(hierarchy.ids))
        self._project = project
        self._attach(hierarchy)

    def grow(self, growth: Growth) -> None:
        super().grow(growth)
        self._attach(growth.hierarchy)

    def _attach(self, hierarchy: Hierarchy) -> None:
        self._hierarchy = hierarchy
        self._is_total = np.ones(len(hierarchy.ids), dtype=bool)
        self._is_total[hierarchy.leaves] = False
        self.contradicted = np.zeros(len(hierarchy.ids), dtype=bool)
        self._cached: tuple[bytes, Projection] | None = None

    def leaves_to_learn(self, given: Floats) -> tuple[Floats, float]:
        """The leaves' values, and the largest gap between a given total and its leaves' sum.

        `given` has a value for every node. In it and in the result, NaN stands for no value.
        """
        hierarchy = self._hierarchy
        leaves = given[hierarchy.leaves]
        has_total = self._is_total & ~np.isnan(given)
        if not has_total.any():
            return leaves, 0.0
        if np.isnan(leaves).any():
            self._recover(leaves, given, has_total)
        known = ~np.isnan(leaves)
        usable = has_total & ~hierarchy.holds(~known)
        values = given.copy()
        values[hierarchy.leaves] = leaves
        misses = np.where(usable, np.abs(values - self._sums(leaves)), 0.0)
        miss, self.missed = misses.max(), np.maximum(self.missed, misses)
        negligible = ROUNDING * np.fmax.reduce(np.abs(given))
        if miss <= negligible:
            return leaves, 0.0
        if (is_material := misses > MATERIAL * np.abs(values) + negligible).any():
            # The total and each of its leaves may have been rounded to a whole number.
            rounding = np.minimum((hierarchy.counts(known) + 1) / 2, ROUNDED * np.abs(values))
            self.contradicted |= is_material & (misses > rounding)
        if not self._project:
            return leaves, float(miss)
        usable[hierarchy.leaves] = known
        if self._cached is None or self._cached[0] != usable.tobytes():
            self._cached = usable.tobytes(), Projection(hierarchy.S[usable][:, known])
        leaves[known] = self._cached[1].leaves(values[None, usable])[0]
        return leaves, float(miss)

    def partial(self, given: Floats, lacking: Mask) -> Mask:
        """The given totals that hold a `lacking` leaf, and are just the sum of the others."""
        hierarchy = self._hierarchy
        if not lacking.any() or np.isnan(given[self._is_total]).all():
            return np.zeros(len(given), dtype=bool)
        rest = np.abs(given - self._sums(given[hierarchy.leaves]))
        return np.asarray(hierarchy.holds(lacking) & (rest <= MATERIAL * np.abs(given)))

    def _sums(self, leaves: Floats) -> Floats:
        """Each node's sum of the leaves that are known."""
        return np.asarray(self._hierarchy.S @ np.where(np.isnan(leaves), 0.0, leaves))

    def _recover(self, leaves: Floats, given: Floats, has_total: np.ndarray) -> None:
        """Fill in each leaf that is the only one missing under a given total, as the remainder."""
        S, members = self._hierarchy.S, self._hierarchy.members
        missing = np.isnan(leaves).astype(np.float64)
        totals = np.flatnonzero(has_total & (members @ missing == 1))
        # If several totals lack the same leaf, the one with the fewest leaves is used.
        totals = totals[np.argsort(np.diff(S.indptr)[totals], kind="stable")]
        lone = (members @ (missing * np.arange(len(leaves))))[totals].astype(np.intp)
        lone, nearest = np.unique(lone, return_index=True)
        totals = totals[nearest]
        rest = (given - self._sums(leaves))[totals]
        material = np.abs(rest) > MATERIAL * np.abs(given[totals])
        if not self._project:
            material &= np.abs(rest) > DOUBT * self.missed[totals]
        leaves[lone[material]] = (rest / (S @ missing)[totals])[material]
