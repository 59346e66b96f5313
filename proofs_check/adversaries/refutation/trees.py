"""Games on usual summing matrices: trees, trees that are regrouped, and trees with missing rows.

A random matrix is hardly ever one of these, so a bound that asks for one would meet few games.
A *shape* gives the matrix on d leaves, and a *change* makes a cycle of rounds from it.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeAlias

import numpy as np

from multivaw import summing_matrix_from_groups

from ...core.arrays import Floats
from ..regrouping import sylvester
from .drafts import Draft, Round, Setting

# A cycle is a list of summing matrices, each with the values of the leaves in that round.
Cycle: TypeAlias = list[tuple[Floats, Floats]]
Shape: TypeAlias = Callable[[int], Floats]
Change: TypeAlias = Callable[[Floats], Cycle]


def flat(d: int) -> Floats:
    """The total, and the leaves."""
    return _tree(d, lambda size: [1] * size)


def two_groups(d: int) -> Floats:
    """The total, two halves, and the leaves: the tree of the lower bound in ../regrouping.py."""
    return summing_matrix_from_groups([j < d // 2 for j in range(d)]).astype(float)


def crossed(d: int) -> Floats:
    """No tree, but as usual: the leaves are grouped in two ways, as by region and by product."""
    by_half, by_parity = [j < d // 2 for j in range(d)], [j % 2 for j in range(d)]
    return summing_matrix_from_groups(by_half, by_parity).astype(float)


def balanced(d: int) -> Floats:
    """Each group is split in halves."""
    return _tree(d, lambda size: [size // 2, size - size // 2])


def chain(d: int) -> Floats:
    """Each group is one leaf and the rest, which makes the deepest tree."""
    return _tree(d, lambda size: [1, size - 1])


def _tree(d: int, split: Callable[[int], list[int]]) -> Floats:
    """The summing matrix in which each group is split into parts of these sizes."""
    leaves, groups, waiting = np.eye(d), [], [np.arange(d)]
    while waiting:
        if len(group := waiting.pop(0)) > 1:
            groups.append(leaves[group].sum(axis=0))
            waiting += np.split(group, np.cumsum(split(len(group)))[:-1])
    return np.vstack([*groups, leaves])


def _contrasts(d: int) -> Floats:
    """d − 1 orthogonal ways to give half of the leaves +1 and half −1, if d is a power of 2.

    For another d they are cut from those of the next power.
    """
    return sylvester(1 << (d - 1).bit_length())[1:d, :d].astype(float)


def level(S: Floats) -> Cycle:
    """The tree stays, and all leaves are equal. S stretches that direction about the most."""
    return [(S, np.ones(S.shape[1]))]


def contrasted(S: Floats) -> Cycle:
    """The tree stays, and each contrast has a round."""
    return [(S, signs) for signs in _contrasts(S.shape[1])]


def regrouped(S: Floats) -> Cycle:
    """For each contrast, the leaves change places in the tree so that equal ones are together."""
    d, cycle = S.shape[1], []
    for signs in _contrasts(d):
        places = np.argsort(np.argsort(-signs, kind="stable"))
        cycle.append((np.vstack([S[:-d, places], S[-d:]]), signs))
    return cycle


def reshaped(S: Floats) -> Cycle:
    """The first and the last tree have no groups, and so are smaller than those between."""
    ends = level(flat(S.shape[1]))
    return ends + level(S) * 6 + ends


def one_group_shown(S: Floats) -> Cycle:
    """All leaves are shown, with each group in turn."""
    d = S.shape[1]
    return [(np.vstack([group, S[-d:]]), group) for group in S[:-d]]


def one_row_missing(S: Floats) -> Cycle:
    """Each node in turn is missing, and the leaf or group that it shows is at 1."""
    return [(np.delete(S, i, axis=0), row) for i, row in enumerate(S)]


def one_row_shown(S: Floats) -> Cycle:
    """Each node in turn is the only one that is shown."""
    return [(row[None], row) for row in S]


def one_path_shown(S: Floats) -> Cycle:
    """Each leaf in turn is shown with the groups above it."""
    return [(S[S @ leaf > 0], leaf) for leaf in np.eye(S.shape[1])]


def whole_then_total(S: Floats) -> Cycle:
    """The whole tree, and then the total alone."""
    return level(S) + level(S[:1])


SHAPES = (two_groups, balanced, chain, flat, crossed)
WHOLE = (regrouped, level, contrasted, reshaped)
WITH_MISSING_ROWS = (
    one_row_shown,
    one_path_shown,
    one_group_shown,
    one_row_missing,
    whole_then_total,
)
CHANGES = WHOLE + WITH_MISSING_ROWS


def tree_game(shape: Shape, change: Change, d: int, setting: Setting) -> Draft:
    """One cycle on d leaves, with x = λ = 1 and coherent responses of about one norm."""
    cycle = change(shape(d))
    norms = [np.linalg.norm(S @ leaves) for S, leaves in cycle]
    rounds = []
    for (S, leaves), norm in zip(cycle, norms, strict=True):
        # A bound pays for the largest response in every round. Eighths add up without rounding.
        scale = np.floor(8 * max(norms) / norm) / 8
        rounds.append(Round(np.ones((1, 1)), S @ leaves * scale, S))
    return Draft(tuple(rounds), 1.0, setting)


def small_tree_games(setting: Setting) -> Iterator[Draft]:
    """Each shape and each change, on a few leaves. With two leaves all shapes are the same."""
    trees = [(flat, 2), (chain, 3), *product(SHAPES, [4]), (balanced, 6), (balanced, 8)]
    for (shape, d), change in product(trees, CHANGES):
        yield tree_game(shape, change, d, setting)
