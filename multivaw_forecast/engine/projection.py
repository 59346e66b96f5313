"""OLS reconciliation: the orthogonal projection P_S = SS⁺ on the coherent vectors."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import limits, rounding
from multivaw_forecast.engine.inputs import (
    Summing,
    as_matrix,
    as_summing,
    check_values,
    chunks,
    labels_of_summing,
    to_dense,
    with_labels_of,
)
from multivaw_forecast.engine.spectrum import Spectrum

# Up to this many entries in S, dense products beat sparse ones.
SMALL = 2**16

# A round whose sums miss by less than this share of its largest value is coherent but for rounding.
COHERENT = 1e-13

# This many rounds are enough for the sparse products to be vectorised, and still fit in the cache.
ROUNDS_AT_ONCE = 8


class Projection:
    """OLS reconciliation: `Projection(S)(Y)` gives the nearest vectors to Y that add up under S.

    Args:
        S: the summing matrix, n × d and of any rank, dense or `scipy.sparse`.

    Raises:
        ValueError: unless S is a matrix of finite numbers, of at most 10¹⁰⁰ in size.
        SizeError: if S is too large for an SVD, and some leaf has no row of its own.

    Warns:
        AccuracyWarning: if S is so nearly singular that the results may be inaccurate.

    Example:
        >>> project = Projection([[1, 1], [1, 0], [0, 1]])
        >>> project([[10, 3, 4]]).round(2)
        array([[9., 4., 5.]])
        >>> project.leaves([[10, 3, 4]]).round(2)
        array([[4., 5.]])
    """

    def __init__(self, S: Summing) -> None:
        given, S = S, as_summing(S)
        self.labels = labels_of_summing(given, S)
        self._nodes, self._leaves = S.shape
        self._form = _choose_form(S)

    def __call__(self, Y: ArrayLike) -> Floats:
        """SS⁺y for each row y of Y, T × n.

        Raises `ValueError` if Y is misshapen or not finite, or if its labels disagree with S's.
        """
        Y = self._checked(Y)
        out = np.empty(Y.shape)
        for rows in chunks(len(Y), self._nodes):
            out[rows] = self._form.project(Y[rows])
        return out

    def leaves(self, Y: ArrayLike) -> Floats:
        """S⁺y for each row y of Y: the leaves whose sums are nearest to it, T × d.

        Y is refused as in a call of the projection itself.
        """
        Y = self._checked(Y)
        out = np.empty((len(Y), self._leaves))
        for rows in chunks(len(Y), self._nodes):
            out[rows] = self._form.leaves(Y[rows])
        return out

    def _checked(self, Y: ArrayLike) -> Floats:
        with_labels_of(self.labels, Y=Y)
        Y = as_matrix("Y", Y, self._nodes, "nodes (rows of S)")
        check_values("Y", Y)
        return Y


class _BySvd:
    """The projection for any S that is small enough to be decomposed."""

    def __init__(self, S: Floats) -> None:
        self.spectrum = Spectrum.of(S)

    def project(self, Y: Floats) -> Floats:
        return (Y @ self.spectrum.U) @ self.spectrum.U.T

    def leaves(self, Y: Floats) -> Floats:
        return (Y @ self.spectrum.U / self.spectrum.sigma) @ self.spectrum.V.T


class _ByConstraints:
    """The projection for an S of any size that is [A; I], up to the order of its rows.

    Coherent means Cy = 0, where a row of C is an aggregate less its parts. Then
    P_S y = y − Cᵀ(CCᵀ)⁻¹Cy. Unlike SᵀS, which the total makes dense, CCᵀ is sparse.
    """

    def __init__(self, S: Summing, leaf_rows: Any) -> None:
        identity = sparse.eye_array(S.shape[0], format="csr")
        aggregates = np.setdiff1d(np.arange(S.shape[0]), leaf_rows, assume_unique=True)
        A = S[aggregates]
        self.A, self.leaf_rows = A, leaf_rows
        # Each row is an aggregate less its leaves, so this maps y to 0 exactly if y is coherent.
        # C does too, and is sparser, but takes longer to build.
        self.less_leaves = identity[aggregates] - A @ identity[leaf_rows]
        # A solve loses as many digits as ‖A‖² has. So if S has weights above 1, the result is
        # projected twice more, which removes what the earlier solves left.
        weighted = np.abs(A.data).max(initial=0.0) > 1
        self.solves = 3 if weighted else 1
        if weighted:
            rounding.warn_of_condition(float(np.linalg.norm(A.data)))
        # The size of a round is read from the nodes with the most leaves. If that is too low, a
        # coherent round is merely solved without need.
        self.widest = np.argsort(np.diff(S.indptr), kind="stable")[-64:]
        # A round is tested for coherence on four random mixtures of the constraints, which costs
        # far less than testing them all (Freivalds' test). A gap of 1000 times the tolerance
        # escapes all four with probability below 10⁻¹².
        mixtures = np.random.default_rng(0).standard_normal((4, len(aggregates)))
        self.probes = mixtures @ self.less_leaves

    @cached_property
    def C(self) -> Summing:
        """Each aggregate less its parts. It is made on demand, as coherent data never needs it."""
        return sparse.csr_array(self.less_leaves - _parts(self.A) @ self.less_leaves)

    @cached_property
    def solver(self) -> Any:
        """The factors of CCᵀ, which are also made on demand."""
        gram = sparse.csc_array(self.C @ self.C.T)
        return splu(gram, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def project(self, Y: Floats) -> Floats:
        """P_S y for each row y. If all are coherent, Y itself is returned and not a copy."""
        projected = Y
        for rows in chunks(len(Y), 1, ROUNDS_AT_ONCE):
            part = Y[rows]
            scale = np.abs(part[:, self.widest]).max(axis=1)
            coherent = np.abs(part @ self.probes.T).max(axis=1) <= COHERENT * scale
            if not coherent.all():
                if projected is Y:
                    projected = Y.copy()
                for _ in range(self.solves):
                    gaps = self.C @ projected[rows].T
                    # A coherent round stays as it is, whichever rounds share its chunk.
                    gaps[:, coherent] = 0.0
                    projected[rows] -= (self.C.T @ self.solver.solve(gaps)).T
        return projected

    def leaves(self, Y: Floats) -> Floats:
        return self.project(Y)[:, self.leaf_rows]


def _parts(A: Summing) -> Summing:
    """A 1 at (i, j) for some disjoint, smaller aggregates j that lie within aggregate i.

    Subtracting their constraints from that of i turns "the sum of its leaves" into "the sum of its
    children", which is far sparser. Any choice of smaller aggregates leaves Cy = 0 the same.
    """
    count, size = A.shape[0], np.diff(A.indptr)
    if (A.data != 1.0).any():
        return sparse.csr_array((count, count))
    shared = (A @ A.T).tocoo()
    within = (shared.data == size[shared.col]) & (size[shared.col] < size[shared.row])
    whole, part = shared.row[within], shared.col[within]
    order = np.lexsort((-size[part], whole))  # Each whole takes its largest parts first.
    whole, part, chosen = whole[order], part[order], np.zeros(len(order), dtype=bool)
    leaves, starts = A.indices.tolist(), A.indptr.tolist()
    current, uncovered = -1, set[int]()
    for pair, (i, j) in enumerate(zip(whole.tolist(), part.tolist(), strict=True)):
        if i != current:
            current, uncovered = i, set(leaves[starts[i] : starts[i + 1]])
        if uncovered and uncovered.issuperset(own := leaves[starts[j] : starts[j + 1]]):
            uncovered.difference_update(own)
            chosen[pair] = True
    return sparse.csr_array((np.ones(chosen.sum()), (whole[chosen], part[chosen])), (count, count))


def _choose_form(S: Summing) -> _BySvd | _ByConstraints:
    nodes, leaves = S.shape
    if nodes * leaves <= SMALL:
        return _BySvd(to_dense(S))
    S = sparse.csr_array(S)
    rows = np.flatnonzero(np.diff(S.indptr) == 1)
    # An only child and its parent have the same row. The later of the two counts as the leaf's.
    rows = rows[S.data[S.indptr[rows]] == 1.0][::-1]
    found, first = np.unique(S.indices[S.indptr[rows]], return_index=True)
    if len(found) == leaves:
        return _ByConstraints(S, rows[first])
    if limits.svd_fits(nodes, leaves):
        return _BySvd(to_dense(S))
    missing = np.setdiff1d(np.arange(leaves), found)[0]
    raise limits.SizeError(
        f"S is {nodes:,} × {leaves:,}, too large to decompose, so each leaf needs a row of its own "
        f'(a single 1), and column {missing} has none: add these rows, or use "ogd"'
    )
