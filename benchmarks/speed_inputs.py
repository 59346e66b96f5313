"""Synthetic values on hierarchies with the shapes of real ones."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.engine.inputs import Floats, Summing, chunks


def _summing(*levels: NDArray[np.int64]) -> Summing:
    """Each level gives, for each leaf, the label of its node there."""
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


def full_m5(coherent: bool) -> tuple[Floats, Summing, Floats]:
    """The twelve levels of M5: 3,049 items in 7 departments, sold in 10 stores of 3 states."""
    leaf = np.arange(30490)
    store, item = np.divmod(leaf, 3049)
    state = np.repeat([0, 1, 2], [4, 3, 3])[store]
    department = np.repeat(np.arange(7), [416, 149, 532, 515, 216, 398, 823])[item]
    category = np.repeat([0, 1, 2], [2, 2, 3])[department]
    crossed = [10 * place + kind for place in (state, store) for kind in (category, department)]
    S = _summing(
        0 * leaf, state, store, category, department, *crossed, item, 3 * item + state, leaf
    )
    assert S.shape == (42840, 30490)
    Y, X = _values(S, 1969, 7, coherent)
    return Y, S, X


def labour_shaped(rounds: int) -> tuple[Floats, Floats, Floats]:
    leaf = np.arange(32)
    S = _summing(0 * leaf, leaf // 4, leaf // 2, leaf)
    Y, X = _values(S, rounds, 12, coherent=False)
    return Y, S.toarray(), X
