"""Building summing matrices (Example 4.1).

A summing matrix S has a row for each series, or *node*, and a column for each leaf. An entry is 1
if the leaf is part of the node, and 0 if not. The rows of the leaves themselves come last.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set, Sized

import numpy as np

from ._labels import Labels, warn_caller
from ._masks import has_masked
from ._numbers import Array


def summing_matrix_from_tree(
    children: Mapping[Hashable, Iterable[Hashable]],
) -> tuple[Array, list[Hashable]]:
    """Return the summing matrix of a tree, of shape (nodes, leaves), and the node of each row.

    `children` maps each parent to its children. A node that is no parent is a leaf, and leaves may
    lie at different depths. The rows are the parents and then the leaves, each in the order given.

    Raises ValueError if there is no parent, a parent has no child, a child is listed twice, there
    is a cycle, or the children of a node are not listed, as in `"south": "Lyon"`.

    >>> S, nodes = summing_matrix_from_tree({"all": ["north", "south"], "south": ["east", "west"]})
    >>> nodes
    ['all', 'south', 'north', 'east', 'west']
    >>> S.tolist()
    [[1, 1, 1], [0, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    """
    parent: dict[Hashable, Hashable] = {}
    for node, below in children.items():
        for child in _listed(below, node, children):
            if child in parent:
                raise ValueError(f"children lists {child!r} twice, so it is no tree")
            parent[child] = node
    parents = list(dict.fromkeys(parent.values()))
    leaves = [node for node in parent if node not in parents]
    if not parent or len(parents) < len(children):
        raise ValueError("children must hold at least one parent, and a child for each")
    nodes = parents + leaves
    S = np.zeros((len(nodes), len(leaves)), dtype=int)
    # Walk up from the parents too, since a cycle need not have a leaf below it.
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
    """Return the summing matrix, of shape (nodes, d), for d leaves grouped in several ways.

    Each of the `groupings` is a sequence of d labels, which give the group of each leaf. The rows
    are the total, each grouping's groups in order of appearance, and then the leaves.

    Raises ValueError if there is no grouping or no leaf, if the groupings differ in length or are
    pandas Series in different orders, or if a label is NaN, pandas' NA or masked.

    >>> S = summing_matrix_from_groups(["north", "north", "south"], ["tea", "rice", "tea"])
    >>> S[:5].tolist()  # The total, north, south, tea and rice.
    [[1, 1, 1], [1, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 0]]
    """
    leaves = Labels()
    for k, grouping in enumerate(groupings, 1):
        # A loop over any of these would go through its keys or its columns, and not the groups.
        if isinstance(grouping, Mapping | Set) or hasattr(grouping, "columns"):
            kind = type(grouping).__name__
            raise ValueError(f"grouping {k} must list the group of each leaf, but is a {kind}")
        if isinstance(grouping, str | bytes) and len(grouping) > 1:
            warn_caller(f"each letter of {grouping!r} was read as the group of one leaf")
        if has_masked(grouping):
            raise ValueError(f"grouping {k} must give every leaf a group, but a label is masked")
        leaves.match(grouping, f"grouping {k}", "rows")
    if len({len(grouping) for grouping in groupings}) != 1 or len(groupings[0]) == 0:
        raise ValueError(
            "groupings must be one or more sequences, each with a label for every leaf"
        )
    if any(_is_missing(label) for labels in groupings for label in labels):
        raise ValueError("groupings must give every leaf a group, but a label is NaN or NA")
    d = len(groupings[0])
    groups = [
        [label == group for label in labels]
        for labels in groupings
        for group in dict.fromkeys(labels)
    ]
    return np.vstack([np.ones(d), groups, np.eye(d)]).astype(int)


def _listed(
    below: Iterable[Hashable], node: Hashable, parents: Iterable[Hashable]
) -> list[Hashable]:
    """The children of a node, unless a loop over what was given would misread it."""
    if not np.iterable(below) or (isinstance(below, str | bytes) and len(below) > 1):
        raise ValueError(f"the children of {node!r} must be in a list, such as [{below!r}]")
    if has_masked(below):
        raise ValueError(f"a child of {node!r} is masked")
    for child, lower in below.items() if isinstance(below, Mapping) else []:
        if isinstance(lower, Sized) and len(lower) and child not in parents:
            raise ValueError(f"children must not be nested: make {child!r} one of its own keys")
    return list(below)


def _is_missing(label: Hashable) -> bool:
    """Whether the label does not equal itself, so that its leaf would be in no group."""
    try:
        return bool(label != label)
    except TypeError:  # A comparison with pandas' NA is neither true nor false.
        return True
