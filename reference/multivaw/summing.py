"""Summing matrices (Example 4.1): a row for each node, a column for each leaf, the leaves last."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from ._numbers import Array


def summing_matrix_from_tree(
    children: Mapping[Hashable, Iterable[Hashable]],
) -> tuple[Array, list[Hashable]]:
    """S and the node of each row, from each parent's children. The tree may be ragged."""
    parent: dict[Hashable, Hashable] = {}
    for node, below in children.items():
        for child in below:
            if child in parent:
                raise ValueError(f"children lists {child!r} twice, so it is no tree")
            parent[child] = node
    parents = list(dict.fromkeys(parent.values()))
    leaves = [node for node in parent if node not in parents]
    if not parent or len(parents) < len(children):
        raise ValueError("children must hold at least one parent, and a child for each")
    nodes = parents + leaves
    S = np.zeros((len(nodes), len(leaves)), dtype=int)
    for start in nodes:
        path = [start]
        while path[-1] in parent:
            if parent[path[-1]] in path:
                raise ValueError(f"children has a cycle through {path[-1]!r}")
            path.append(parent[path[-1]])
        if start in leaves:
            S[[nodes.index(node) for node in path], leaves.index(start)] = 1
    return S, nodes


def summing_matrix_from_groups(*groupings: Sequence[Hashable]) -> Array:
    """S for crossed groupings, each of which gives the group of every leaf.

    The rows are the total, each grouping's groups in order of appearance, then the leaves.
    """
    if len({len(grouping) for grouping in groupings}) != 1 or len(groupings[0]) == 0:
        raise ValueError(
            "groupings must be one or more sequences, each with a label for every leaf"
        )
    d = len(groupings[0])
    groups = [
        [label == group for label in labels]
        for labels in groupings
        for group in dict.fromkeys(labels)
    ]
    return np.vstack([np.ones(d), groups, np.eye(d)]).astype(int)
