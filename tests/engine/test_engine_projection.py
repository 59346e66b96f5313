import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from multivaw_forecast.engine import Projection, SizeError

LEAVES = 270  # enough that S is handled by its constraints, not by an SVD
RNG = np.random.default_rng(0)


def levels(*labels):
    return np.vstack([np.unique(level)[:, None] == level for level in labels]).astype(float)


leaf = np.arange(LEAVES)
CROSSED = levels(0 * leaf, leaf // 90, leaf % 5, leaf // 9, leaf // 90 * 5 + leaf % 5, leaf)
SUMMING = {
    "crossed": CROSSED,
    "rows shuffled": RNG.permutation(CROSSED),
    "only children and repeated nodes": levels(0 * leaf, 0 * leaf, np.minimum(leaf, 9), leaf),
    "overlapping": np.vstack([np.tril(np.ones((LEAVES, LEAVES)))[::7], CROSSED]),
    "weighted": np.vstack([CROSSED[:20] * RNG.normal(size=LEAVES), np.eye(LEAVES)]),
    "an empty node": np.vstack([np.zeros(LEAVES), CROSSED]),
    "leaves only": np.eye(LEAVES),
    "a leaf without its own row": CROSSED[:-1],
}


@pytest.mark.parametrize("S", SUMMING.values(), ids=SUMMING)
def test_it_is_least_squares(S):
    rng = np.random.default_rng(1)
    Y = rng.normal(size=(19, len(S)))
    Y[3:12] = rng.normal(size=(9, LEAVES)) @ S.T
    leaves, projection = np.linalg.lstsq(S, Y.T)[0].T, Projection(sparse.csc_array(S))
    assert_allclose(projection(Y), leaves @ S.T, atol=1e-10)
    assert_allclose(projection.leaves(Y), leaves, atol=1e-10)


def test_coherent_rounds_pass_unchanged_and_a_tiny_gap_in_any_node_is_closed():
    y = CROSSED @ np.random.default_rng(2).random(LEAVES)
    assert_array_equal(Projection(CROSSED)([y]), [y])
    gap = 1e-10 * y.max()
    projected = Projection(CROSSED)(y + gap * np.eye(len(y)))
    assert_allclose(projected[:, -LEAVES:] @ CROSSED.T, projected, rtol=0, atol=gap / 100)


def test_a_large_S_needs_a_row_for_each_leaf():
    with pytest.raises(SizeError, match="column 4999 has none"):
        Projection(sparse.eye_array(4999, 5000))
