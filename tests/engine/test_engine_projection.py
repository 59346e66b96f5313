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


def test_the_callers_rounds_stay_as_they_were():
    Y = np.random.default_rng(3).normal(size=(20, len(CROSSED)))
    given = Y.copy()
    Projection(CROSSED)(given)
    assert_array_equal(given, Y)


def test_a_large_round_does_not_hide_the_gap_of_a_small_one():
    small, large = np.eye(len(CROSSED))[0], 1e20 * CROSSED.sum(axis=1)
    assert_allclose(Projection(CROSSED)([small, large])[0], Projection(CROSSED)([small])[0])


def test_an_only_child_is_read_from_its_own_row_and_not_its_parents():
    S = SUMMING["only children and repeated nodes"]
    y = S @ np.ones(LEAVES)
    y[2] += 2.0**-52
    assert_array_equal(Projection(S).leaves([y])[0], 1)


@pytest.mark.parametrize("downwards", [True, False])
def test_in_a_tree_each_constraint_is_a_node_less_its_children(downwards):
    tiers = [levels(leaf // size) for size in (270, 90, 30, 10, 1)]
    S, starts = np.vstack(tiers), np.cumsum([0, *map(len, tiers)])
    expected = np.eye(starts[-2], len(S))
    for k, children in enumerate(tiers[1:]):
        rows, columns = slice(*starts[k : k + 2]), slice(*starts[k + 1 : k + 3])
        expected[rows, columns] -= tiers[k] @ children.T > 0
    order = slice(None, None, 1 if downwards else -1)
    assert_array_equal(Projection(S[order])._form.C.toarray(), expected[order, order])
