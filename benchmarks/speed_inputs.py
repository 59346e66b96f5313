"""Synthetic values on hierarchies with the shapes of real ones."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.engine.inputs import Summing, chunks


def _summing(*levels: NDArray[np.int64]) -> Summing:
    """A summing matrix. Each level gives, for each leaf, the label of its node there."""
    leaves = np.arange(len(levels[0]))
    rows = [np.unique(level, return_inverse=True)[1] for level in levels]
    blocks = [sparse.csr_array((np.ones(len(leaves)), (row, leaves))) for row in rows]
    return sparse.vstack(blocks, format="csr")


def _values(S: Summing, rounds: int, season: int, coherent: bool) -> tuple[Floats, Floats]:
    rng, t = np.random.default_rng(0), np.arange(1, rounds + 1)
    Y = np.empty((rounds, S.shape[0]))
    for rows in chunks(*Y.shape):
        Y[rows] = (S @ rng.random((S.shape[1], len(Y[rows])))).T
        if not coherent:
            Y[rows] += rng.random(Y[rows].shape)
    return Y, np.column_stack([t, np.eye(season)[t % season]])


def _m5_labels() -> tuple[NDArray[np.int64], ...]:
    """The labels of each leaf of M5: 3,049 items in 7 departments, in 10 stores of 3 states."""
    leaf = np.arange(30490)
    store, item = np.divmod(leaf, 3049)
    state = np.repeat([0, 1, 2], [4, 3, 3])[store]
    department = np.repeat(np.arange(7), [416, 149, 532, 515, 216, 398, 823])[item]
    category = np.repeat([0, 1, 2], [2, 2, 3])[department]
    return state, store, category, department, item, leaf


def full_m5(coherent: bool) -> tuple[Floats, Summing, Floats]:
    """The twelve levels of M5."""
    state, store, category, department, item, leaf = _m5_labels()
    crossed = [10 * place + kind for place in (state, store) for kind in (category, department)]
    S = _summing(
        0 * leaf, state, store, category, department, *crossed, item, 3 * item + state, leaf
    )
    assert S.shape == (42840, 30490)
    Y, X = _values(S, 1969, 7, coherent)
    return Y, S, X


def labour_shaped(rounds: int) -> tuple[Floats, Floats, Floats]:
    S = grouped(32, 4, 2)
    Y, X = _values(S, rounds, 12, coherent=False)
    return Y, S.toarray(), X


def m5_tree() -> Summing:
    """The levels of M5 that nest: states, stores, a store's categories and departments, leaves."""
    state, store, category, department, _, leaf = _m5_labels()
    return _summing(0 * leaf, state, store, 10 * store + category, 10 * store + department, leaf)


def grouped(leaves: int, *sizes: int) -> Summing:
    """A total, a level of groups of each size, and the leaves."""
    leaf = np.arange(leaves)
    return _summing(0 * leaf, *(leaf // size for size in sizes), leaf)


def caterpillar(leaves: int) -> Summing:
    """The deepest tree: each node adds one leaf to the node below it."""
    return sparse.vstack([sparse.csr_array(np.tri(leaves)[1:]), sparse.eye_array(leaves)], "csr")


def gaps(shape: tuple[int, ...]) -> Mask:
    """Which values are observed: all but 5% of them, at random."""
    rng, observed = np.random.default_rng(0), np.empty(shape, dtype=bool)
    for rows in chunks(*shape):
        observed[rows] = rng.random(observed[rows].shape) >= 0.05
    return observed


def with_gaps(S: Summing, rounds: int, season: int) -> tuple[Floats, Floats, Mask]:
    Y, X = _values(S, rounds, season, coherent=False)
    return Y, X, gaps(Y.shape)
