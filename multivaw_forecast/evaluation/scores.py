"""Squared errors of the forecast and of two naive ones, on the same values and the same leaves."""

from typing import Any

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.evaluation.record import BACKTEST_ROWS
from multivaw_forecast.online.stored import Growth, PerNode, Stored, widened

METHODS = ("forecast", "last_value", "seasonal_naive")


class Naive(PerNode):
    """The two naive forecasts: each leaf's last value, and its last value in each slot.

    A total's naive forecast is the sum of its leaves', so the entries of the totals stay unused.
    """

    ARRAYS = ("last", "seasonal")
    FILL = np.nan

    def __init__(self, season: int, nodes: int) -> None:
        self.last, self.seasonal = np.full(nodes, np.nan), np.full((season, nodes), np.nan)

    def forecasts(self, slot: int, hierarchy: Hierarchy) -> tuple[Floats, Floats]:
        last, seasonal = self.last[hierarchy.leaves], self.seasonal[slot, hierarchy.leaves]
        return last, np.where(np.isnan(seasonal), last, seasonal)

    def add(self, slot: int, hierarchy: Hierarchy, leaves: Floats) -> None:
        seen = ~np.isnan(leaves)
        nodes = hierarchy.leaves[seen]
        self.last[nodes] = self.seasonal[slot, nodes] = leaves[seen]


class Scores(Stored):
    """Squared errors by period. A score covers the `recent` ones, the second half of the run.

    Attributes:
        errors: for each period, a column for each level. The first row counts the values that were
            scored, and the others sum the squared errors of each of the METHODS.
        squares: for the latest periods, the squared error of each method at each node.
        steps: for the latest periods, how far ahead they were forecast.
    """

    ARRAYS = ("errors", "squares", "steps")

    def __init__(self) -> None:
        self.errors: list[Floats] = []
        self.squares: list[Floats] = []
        self.steps: list[int] = []

    def add(self, hierarchy: Hierarchy, errors: Floats, step: int, recent: int) -> None:
        """Add one period's `errors`, as METHODS × nodes. A node counts only if it has all three."""
        squares = errors**2
        scored = ~np.isnan(squares).any(axis=0)
        levels, count = hierarchy.levels[scored], len(hierarchy.level_names)
        sums = [np.bincount(levels, weights, count) for weights in (None, *squares[:, scored])]
        self.errors.append(np.array(sums, dtype=np.float64))
        self.squares.append(np.where(scored, squares, np.nan))
        self.steps.append(step if scored.any() else 0)
        keep = min(recent, BACKTEST_ROWS // len(hierarchy.ids))
        del self.squares[:-keep], self.steps[:-recent]

    @property
    def farthest(self) -> int:
        return int(max(self.steps, default=0))

    def by_level(self, hierarchy: Hierarchy, recent: int) -> dict[str, Any]:
        """The columns of the scores, with a row for each level and a last one for all nodes."""
        sums = sum(self.errors[-recent:], np.zeros((1 + len(METHODS), len(hierarchy.level_names))))
        return _columns(np.column_stack([sums, sums.sum(axis=1)]))

    def by_node(self, hierarchy: Hierarchy) -> dict[str, Any]:
        squares = np.reshape(self.squares, (-1, len(METHODS), len(hierarchy.ids)))
        return _columns(np.vstack([(~np.isnan(squares[:, 0])).sum(0), np.nansum(squares, 0)]))

    def grow(self, growth: Growth) -> None:
        n = len(growth.hierarchy.ids)
        self.squares = [widened(rows, growth.nodes, n, np.nan) for rows in self.squares]


def _columns(sums: Floats) -> dict[str, Any]:
    """The root mean squared errors, from rows as in `Scores.errors`."""
    counts, *squares = sums
    return {"values": counts.astype(np.int64)} | {
        f"rmse_{method}": np.sqrt(total / np.where(counts > 0, counts, np.nan))
        for method, total in zip(METHODS, squares, strict=True)
    }
