"""The nodes and the summing matrix, from columns of labels or from a given matrix.

Both ways put the nodes in one order, whatever the order of the input.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.core.limits import MAX_LEVELS, MAX_NODES, require_at_most
from multivaw_forecast.core.messages import some, warn

TOTAL = "Total"
Nodes = NDArray[np.intp]
# A key has a label for each column. It has "" where a total, or a short branch, has no finer label.
Key = tuple[str, ...]
# A chain is nested columns of labels, from coarse to fine. Several chains cross one another.
Chains = tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The series, or *nodes*, and how they add up. A node is known by its position in `ids`.

    Attributes:
        ids: the name of each node.
        S: the summing matrix, nodes × leaves.
        leaves: for each column of S, the node that is that leaf.
        level_names, levels: the names of the levels, and each node's position among them.
        chains, keys: the columns of labels, and each node's labels in them. Both are empty if the
            hierarchy came from a summing matrix.
    """

    ids: list[str]
    S: sparse.csr_array
    leaves: Nodes
    level_names: list[str]
    levels: NDArray[np.intp]
    chains: Chains = ()
    keys: Sequence[Key] = ()

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: node for node, name in enumerate(self.ids)}

    @cached_property
    def members(self) -> sparse.csr_array:
        """1 where a node holds a leaf, whatever its weight."""
        return (self.S != 0).astype(np.float64)

    @cached_property
    def memberships(self) -> sparse.csr_array:
        """The transpose of `members`: leaves × nodes."""
        return self.members.T.tocsr()

    @property
    def leaf_keys(self) -> list[Key]:
        return [self.keys[node] for node in self.leaves]

    @cached_property
    def families(self) -> Nodes:
        """A number for each node, which it shares with its *siblings*.

        They have the same parent, which is the smallest total that holds more than just their
        leaves. Where columns of labels cross, they are also of the same level.
        """
        sizes = np.diff(self.members.indptr)
        totals = np.flatnonzero(sizes > 1)
        totals = totals[np.argsort(sizes[totals], kind="stable")]
        shared = (self.members @ self.members[totals].T).tocoo()
        is_inside = (shared.data == sizes[shared.row]) & (shared.data < sizes[totals[shared.col]])
        parents = np.full(len(sizes), len(totals))
        np.minimum.at(parents, shared.row[is_inside], shared.col[is_inside])
        return np.asarray(parents * len(self.level_names) + (self.levels if self.chains else 0))

    def largest_leaves(self, amounts: Floats) -> str:
        """For a message, the leaves with an amount above 0, the largest first."""
        order = np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts > 0)]
        return some(self.ids[node] for node in self.leaves[order])

    def holds(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The nodes that hold any of the chosen leaves."""
        return self.counts(chosen) > 0

    def counts(self, chosen: NDArray[np.bool_]) -> Floats:
        """How many of the chosen leaves each node holds. Do not change the array."""
        # A period asks about the same few sets of leaves many times, so the latest are kept.
        key, latest = chosen.tobytes(), self._latest_counts
        if key not in latest:
            if len(latest) >= 8:
                latest.clear()
            latest[key] = self.members @ chosen.astype(np.float64)
        return latest[key]

    @cached_property
    def _latest_counts(self) -> dict[bytes, Floats]:
        return {}

    def require_part_of(self, larger: "Hierarchy", source: str) -> None:
        """`larger` may add series, but each old leaf must count in the same totals as before."""
        if lacking := [name for name in self.ids if name not in larger.position]:
            raise ValueError(f"{source} lacks {some(lacking)}. It may add series, but drop none")
        nodes = np.array([larger.position[name] for name in self.ids])
        column = {int(node): j for j, node in enumerate(larger.leaves)}
        if split := [self.ids[n] for n in self.leaves if nodes[n] not in column]:
            raise ValueError(f"{source}: {some(split)} was a leaf, and is now a total")
        old_leaves = larger.S[:, [column[node] for node in nodes[self.leaves]]]
        # A new total must not hold any old leaf, and an old one must hold the same as before.
        changed = np.diff(old_leaves.indptr) > 0
        changed[nodes] = np.diff((old_leaves[nodes] != self.S).indptr) > 0
        if changed.any():
            raise ValueError(
                f"{source} changes what {some(itertools.compress(larger.ids, changed))} holds of "
                "the series that were learnt. To regroup them, fit the whole table again"
            )

    def with_same_levels(self, larger: "Hierarchy") -> "Hierarchy":
        """`larger` with this one's levels, because past scores and errors are kept by level.

        Old nodes stay at their levels. A new total lies as deep as those levels allow.
        """
        levels = np.minimum(larger.levels, max(0, len(self.level_names) - 2))
        levels[larger.leaves] = len(self.level_names) - 1
        levels[[larger.position[name] for name in self.ids]] = self.levels
        return replace(larger, levels=levels, level_names=self.level_names)

    def equals(self, other: "Hierarchy") -> bool:
        alike = self.ids == other.ids and self.S.shape == other.S.shape
        return alike and not (self.S != other.S).nnz


def _escaped(label: str, marks: str) -> str:
    for mark in "\\" + marks:
        label = label.replace(mark, "\\" + mark)
    return label


def _node_id(key: Key, chains: Chains) -> str:
    """Total/North/Oslo, or Total/region=North/product=Tea where columns cross."""
    if len(chains) == 1:
        parts = [_escaped(label, "/") for label in key if label]
    else:
        labelled = zip(itertools.chain(*chains), key, strict=True)
        parts = [f"{_escaped(n, '/=')}={_escaped(label, '/=')}" for n, label in labelled if label]
    return "/".join([TOTAL, *parts])


def misplaced_blank(leaves: Iterable[Key], chains: Chains) -> tuple[Key, int] | None:
    """A key and the column of a blank in it that is not simply the end of a short branch."""
    keys, start = list(leaves), 0
    for chain in chains:
        for j in range(start, start + len(chain)):
            blanks = [key for key in keys if not key[j]]
            parents = {key[start:j] for key in keys if key[j]} if blanks else set()
            for key in blanks:
                if (
                    j == start
                    or not parents
                    or key[start:j] in parents
                    or any(key[j : start + len(chain)])
                ):
                    return key, j
        start += len(chain)
    return None


def from_levels(leaves: Iterable[Key], chains: Chains) -> Hierarchy:
    """A level for each choice of a depth in every chain, and a node for each key that occurs."""
    leaf_keys = sorted(set(leaves))
    columns = list(itertools.chain(*chains))
    count = int(np.prod([len(chain) + 1.0 for chain in chains]))
    require_at_most(count, MAX_LEVELS, "levels", "Cross fewer columns.")
    depths = itertools.product(*(range(len(chain) + 1) for chain in chains))

    nodes: dict[Key, int] = {}
    level_names, levels, entries = [], [], []
    for level, depth in enumerate(sorted(depths, key=lambda depth: (sum(depth), depth[::-1]))):
        kept = [
            j < deep for chain, deep in zip(chains, depth, strict=True) for j in range(len(chain))
        ]
        level_names.append("/".join(itertools.compress(columns, kept)) or TOTAL)
        cut = [tuple(map(str.__mul__, key, kept)) for key in leaf_keys]
        # A short branch already has its node at a coarser level, and gets no second one.
        known = len(nodes)
        for key in sorted(set(cut) - nodes.keys()):
            nodes[key] = len(nodes)
            levels.append(level)
        require_at_most(len(nodes), MAX_NODES, "nodes", "Use fewer levels, or split the table.")
        rows = np.array([nodes[key] for key in cut])
        entries.append(np.stack([rows, np.arange(len(rows))])[:, rows >= known])
    row, column = np.concatenate(entries, axis=1)
    S = sparse.csr_array((np.ones(len(row)), (row, column)), shape=(len(nodes), len(leaf_keys)))
    ids = [_node_id(key, chains) for key in nodes]
    leaf_nodes = np.array([nodes[key] for key in leaf_keys])
    return Hierarchy(ids, S, leaf_nodes, level_names, np.array(levels), chains, list(nodes))


def from_summing(
    ids: list[str], headers: list[str], matrix: sparse.csr_array, source: str
) -> Hierarchy:
    """The hierarchy of a summing matrix, with these `ids` for rows and `headers` for columns.

    A leaf is known by its row with a single 1, because published column headers can be wrong.
    """
    require_at_most(len(ids), MAX_NODES, "nodes", "Split the hierarchy.")
    S = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    S.sum_duplicates()
    S.eliminate_zeros()
    sizes = np.diff(S.indptr)
    if len(set(ids)) < len(ids) or not np.isfinite(S.data).all():
        raise ValueError(f"{source}: the rows need distinct names and finite entries")
    if not sizes.all():
        raise ValueError(f"{source}: the row {some(itertools.compress(ids, sizes == 0))} is all 0")
    if (S.data != 1).any():
        weighted = np.unique(np.repeat(ids, sizes)[S.data != 1])
        warn(
            f"{source}: the row {some(weighted)} has entries other than 0 and 1, which are taken "
            "as weights. If it only adds up the columns, remove it"
        )

    unit_rows: list[list[int]] = [[] for _ in headers]
    for node in np.flatnonzero(sizes == 1):
        if S.data[S.indptr[node]] == 1:
            unit_rows[S.indices[S.indptr[node]]].append(int(node))
    lacking = [header for header, rows in zip(headers, unit_rows, strict=True) if not rows]
    if lacking:
        raise ValueError(
            f"{source}: no row has a 1 in column {some(lacking)} and 0 elsewhere. A summing "
            "matrix has a row for each series, leaves included, and a column for each leaf"
        )
    # An only child and its parent have the same row. The leaf is then the one that a header names,
    # or else the one with the longer id.
    named = set(headers)
    leaves = [max(rows, key=lambda i: (ids[i] in named, len(ids[i]), ids[i])) for rows in unit_rows]
    wrong = [
        (header, ids[leaf])
        for header, leaf in zip(headers, leaves, strict=True)
        if header.casefold() != ids[leaf].casefold()
    ]
    if wrong:
        warn(
            f"{source}: {len(wrong)} of {len(headers)} column headers do not name the leaf whose "
            f"row has its 1 there ({min(wrong)[0]!r} is the column of {min(wrong)[1]!r}). "
            "The row labels are used and the headers ignored"
        )

    depths = _depths(S, leaves)
    order = sorted(range(len(ids)), key=lambda node: (depths[node], ids[node]))
    columns = sorted(range(len(leaves)), key=lambda column: ids[leaves[column]])
    S = S[order][:, columns]
    S.sort_indices()
    names = [f"level {depth}" for depth in range(depths.max())] + ["leaves"]
    leaf_nodes = np.argsort(order)[np.array(leaves)[columns]]
    return Hierarchy([ids[node] for node in order], S, leaf_nodes, names, depths[order])


def _depths(S: sparse.csr_array, leaves: list[int]) -> NDArray[np.intp]:
    """A node lies one level below the deepest that strictly contains it. Leaves come last."""
    totals = np.setdiff1d(np.arange(S.shape[0]), leaves)
    members = (S[totals] != 0).astype(np.int32)
    sizes = np.diff(members.indptr)
    shared = (members @ members.T).tocsr()
    depth = np.zeros(len(totals), dtype=np.intp)
    for i in np.argsort(-sizes):
        row = slice(shared.indptr[i], shared.indptr[i + 1])
        others = shared.indices[row]
        above = others[(shared.data[row] == sizes[i]) & (sizes[others] > sizes[i])]
        depth[i] = depth[above].max(initial=-1) + 1
    depths = np.full(S.shape[0], depth.max(initial=-1) + 1, dtype=np.intp)
    depths[totals] = depth
    return depths
