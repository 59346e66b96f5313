"""Recognise a summing matrix in which any two rows are nested or disjoint, and order its nodes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.engine.inputs import Summing

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Tree:
    """A tree, or several, with a node for each leaf and for each distinct row of more leaves.

    The leaves come first, in the order of S's columns. The other nodes follow by height, then by
    their number of children, then by their first row in S. Stored states depend on this order.

    A *layer* is a run of nodes with the same height and the same number of children, so that one
    NumPy call can serve them all. The first layer is the leaves.
    """

    leaves: int
    rows: Summing  # Sparse, n × nodes. Each row of S that is not zero has a 1 at its node.
    parents: Indices  # The parent of each node, or −1 for a root.
    layers: list[tuple[int, Indices]]  # A layer's first node, and a row of children for each node.

    @property
    def nodes(self) -> int:
        return len(self.parents)


def find_tree(S: Summing) -> Tree | None:
    """The tree of S, or None unless S has only zeros and ones, in nested or disjoint rows."""
    S = sparse.csr_array(S)
    if (S.data != 1).any():
        return None
    n, d = S.shape
    # Each row is a set of leaves. A set for each single leaf goes first, as S may have none for it.
    single = np.arange(d, dtype=S.indices.dtype)
    members, starts = np.concatenate([single, S.indices]), np.concatenate([single, d + S.indptr])
    sets = sparse.csr_array((np.ones(len(members), dtype=bool), members, starts), shape=(d + n, d))
    sizes = np.diff(sets.indptr)
    above = _next_larger(sets, sizes)
    if above is None:
        return None

    # A set as large as the one above it repeats that one. The first copy stands for them all.
    first, heights = list(range(d + n)), [0] * (d + n)
    rising = np.argsort(sizes, kind="stable")
    rising = rising[above[rising] >= 0]
    repeats = sizes[above] == sizes
    for i, j, same in np.column_stack([rising, above[rising], repeats[rising]]).tolist():
        first[j] = first[i] if same else j
        heights[j] = max(heights[j], heights[i] + 1 - same)
    stands_for, height = np.array(first), np.array(heights)
    links = rising[~repeats[rising]]
    widths = np.bincount(above[links], minlength=d + n)

    # The distinct sets that are not empty become the nodes, in the order that `Tree` describes.
    kept = np.unique(stands_for[sizes > 0])
    kept = kept[np.lexsort((widths[kept], height[kept]))]
    node = np.empty(d + n, dtype=np.intp)
    node[kept] = np.arange(len(kept))
    parents = np.full(len(kept), -1)
    parents[node[stands_for[links]]] = node[above[links]]
    filled = np.flatnonzero(sizes[d:])
    rows = sparse.csr_array(
        (np.ones(len(filled)), (filled, node[stands_for[d + filled]])), shape=(n, len(kept))
    )
    return Tree(d, rows, parents, _layers(parents, height[kept], widths[kept]))


def _next_larger(sets: Summing, sizes: Indices) -> Indices | None:
    """For each set, the next one by size that holds it, or −1. None if two sets cross.

    Two sets cross if they are neither nested nor disjoint. For each leaf, list the sets that hold
    it by size. No two cross exactly if each set is followed by the same one in all its lists.
    """
    rising = np.argsort(sizes, kind="stable")
    lists = sets[rising].tocsc()
    following = np.roll(lists.indices, -1)
    following[lists.indptr[1:] - 1] = -1
    successor = np.full(len(sizes), -1, dtype=following.dtype)
    successor[lists.indices] = following
    if (successor[lists.indices] != following).any():
        return None
    above = np.empty(len(sizes), dtype=np.intp)
    above[rising] = np.where(successor < 0, -1, rising[successor])
    return above


def _layers(parents: Indices, heights: Indices, widths: Indices) -> list[tuple[int, Indices]]:
    """Cut the nodes where their height or their number of children changes."""
    children = np.argsort(parents, kind="stable")[np.count_nonzero(parents < 0) :]
    offsets = np.r_[0, widths.cumsum()]
    cuts = np.flatnonzero(np.diff(heights) | np.diff(widths)) + 1
    return [
        (a, children[offsets[a] : offsets[b]].reshape(b - a, widths[a]))
        for a, b in pairwise([0, *cuts.tolist(), len(parents)])
    ]
