"""From a forecast for every node to the leaves' forecasts, whose sums are the totals'."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.online.running_means import quotient

# A total's variance counts as at least this share of its leaves', which bounds the iterations.
LEAST_SHARE = 0.05
# The solver stops once a typical gap is down to this many standard errors. The forecasts add up
# wherever it stops, since the totals are computed from the leaves.
ENOUGH = 0.01


class Coherent:
    """Reconciliation for one hierarchy. A is the rows of S that belong to totals."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.leaves = hierarchy.leaves
        self.totals = np.setdiff1d(np.arange(len(hierarchy.ids)), self.leaves)
        self.A = hierarchy.S[self.totals]
        self.transposed, self.squared = self.A.T, self.A.power(2)

    def reconciled(self, base: Floats, variance: Floats, live: Mask) -> Floats:
        """Least squares with weights 1/variance, by conjugate gradients.

        With V the leaves' variances and W the totals', the leaves move by V Aᵀ μ, where
        (W + A V Aᵀ) μ is the gap between each total's forecast and the sum of its leaves'.
        """
        leaves, V = base[self.leaves] * live, variance[self.leaves] * live
        below = self.squared @ V
        W = np.maximum(variance[self.totals], LEAST_SHARE * below)
        # This scaling makes the diagonal of the system 1, which speeds up the solver.
        unit = quotient(below > 0, np.sqrt(W + below))
        gaps = unit * (base[self.totals] - self.A @ leaves)

        def moves(scaled: Floats) -> Floats:
            return np.asarray(V * (self.transposed @ (unit * scaled)))

        def product(scaled: Floats) -> Floats:
            return np.asarray(unit * (W * unit * scaled + self.A @ moves(scaled)))

        enough = ENOUGH * np.sqrt(1 + np.count_nonzero(below))
        system = LinearOperator((len(gaps),) * 2, product, dtype=np.float64)
        # This skips SciPy's checks of each vector's shape, which cost as much as a small product.
        system.matvec = product
        return leaves + moves(cg(system, gaps, rtol=0, atol=enough, maxiter=50)[0])

    def floored(self, leaves: Floats, signed: Mask) -> Floats:
        """Raise the leaves so that only the `signed` nodes are below 0.

        If a total that is not signed would be negative, its negative leaves shrink towards 0.
        """
        leaves = np.where(signed[self.leaves], leaves, np.maximum(leaves, 0.0))
        if leaves.min() >= 0:
            return leaves
        above, below = self.A @ np.maximum(leaves, 0), -self.A @ np.minimum(leaves, 0)
        short = np.flatnonzero(~signed[self.totals] & (below > above) & (above >= 0))
        kept, (row, leaf) = np.ones(len(leaves)), self.A[short].nonzero()
        # A total comes to 0 if its negative leaves are multiplied by above / below. Each leaf takes
        # the least such factor of its totals, and a little less, so that rounding leaves none < 0.
        np.minimum.at(kept, leaf, (1 - 1e-12) * (above[short] / below[short])[row])
        return np.where(leaves < 0, kept * leaves, leaves)
