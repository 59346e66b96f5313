"""Algorithm 1 by two passes over a tree."""

import json
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from multivaw_forecast.engine import (
    AccuracyWarning,
    Engine,
    backtest,
    fixed,
    limits,
    on_tree,
    passes,
    roots,
)
from multivaw_forecast.engine.tree import find_tree
from proofs_check.engine_checks import hard_inputs, in_fractions, routes
from proofs_check.oracle import in_float64

pytestmark = pytest.mark.filterwarnings("error")

CHAIN = np.vstack([np.tri(9)[1:], np.eye(9)])
SHAPES = {
    "chain": CHAIN,
    "no leaf has a row": CHAIN[:8],
    "only leaves": np.eye(4),
    "one row twice": np.ones((2, 3)),
    "a zero row and a zero column": np.pad(CHAIN, (1, 0)),
    "zero": np.zeros((2, 2)),
    **{f"forest {k}": hard_inputs.forest(np.random.default_rng(k), 14) for k in range(4)},
}
# Two trees: leaf 1 has no row, and row 4 repeats row 1.
FOREST = np.array(
    [
        [0, 0, 0, 1, 1, 0],
        [1, 1, 1, 0, 0, 0],
        [0, 1, 1, 0, 0, 0],
        [1, 0, 0, 0, 0, 0],
        [1, 1, 1, 0, 0, 0],
        [0, 0, 1, 0, 0, 0],
        [0, 0, 0, 1, 1, 1],
    ]
)


def game(S, T=40, m=3):
    rng = np.random.default_rng(0)
    Y, X = rng.normal(size=(T, S.shape[0])), rng.normal(size=(T, m))
    observed = rng.random(Y.shape) < 0.8
    observed[:5], observed[5] = True, False
    return np.where(observed, Y, np.nan), X, observed


@pytest.fixture
def passes_alone(monkeypatch):
    """The dense form does not fit, as on a large tree."""
    monkeypatch.setattr(limits, "MAX_CHANGING_WEIGHTS", 0)


def test_a_tree_is_found_exactly_when_no_two_rows_cross():
    rng, found = np.random.default_rng(0), 0
    for _ in range(300):
        S = rng.random((4, 5)) < rng.random()
        sets = [set(np.flatnonzero(row)) for row in S]
        is_tree = all(a <= b or b <= a or not a & b for a, b in combinations(sets, 2))
        tree = find_tree(S * 1.0)
        assert (tree is not None) == is_tree
        if tree:
            under = np.eye(tree.nodes, 5)
            for first, children in tree.layers[1:]:
                under[first : first + len(children)] = under[children].sum(axis=1)
            assert_array_equal(tree.rows @ under, S)
            found += 1
    assert 50 < found < 250
    assert find_tree(2 * CHAIN) is None


@pytest.mark.usefixtures("passes_alone")
@pytest.mark.parametrize("S", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("method", ["multivaw", "ftrl"])
def test_it_gives_algorithm_1_in_one_run_and_after_complete_rounds(method, S):
    (Y, X, observed), lams = game(S), np.array([0.3, 20])
    expected = in_float64.forecasts(Y, S, X, method, lams, observed)
    assert_allclose(backtest(Y, S, X, method, lams, observed=observed), expected, atol=1e-11)
    engine = Engine(sparse.coo_matrix(S), 3, method, lams)
    engine.run(Y[:5], X[:5])
    assert_allclose(engine.run(Y[5:], X[5:], observed[5:]), expected[:, 5:], atol=1e-11)


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [
        (roots, "MAX_INFLATION", 0),
        (roots, "MANY", 1),
        (roots, "MANY", 10**9),
        (passes, "TILE", 1),
        (passes, "TILE", 1000),
        (on_tree, "BLOCK_NUMBERS", 1),
        (on_tree, "LONGEST_BLOCK", 7),
    ],
)
@pytest.mark.parametrize("method", ["multivaw", "ftrl"])
def test_each_way_to_factor_and_to_cut_the_work_agrees(method, module, name, value, monkeypatch):
    S = SHAPES["forest 0"]
    Y, X, observed = game(S, T=15)
    expected = in_float64.forecasts(Y, S, X, method, np.ones(1), observed)[0]
    monkeypatch.setattr(module, name, value)
    assert_allclose(backtest(Y, S, X, method, observed=observed), expected, atol=1e-11)


@pytest.mark.parametrize("method", ["multivaw", "ftrl"])
def test_predict_treats_each_row_as_the_next_complete_round(method):
    Y, X, observed = game(FOREST)
    engine = Engine(FOREST, 3, method)
    assert_array_equal(engine.predict(X), np.zeros((1, *Y.shape)))
    engine.run(Y, X, observed)
    each = [Engine(FOREST, 3, method, 1.0, engine.state()).run(Y[:1], [x]) for x in X[:3]]
    assert_allclose(engine.predict(X[:3]), np.hstack(each), atol=1e-12)


def test_a_stored_state_of_format_2_still_goes_on():
    # Written after ten rounds of these. Never regenerate it.
    state = json.loads(Path(__file__).with_name("states_format_2.json").read_text())
    t = np.arange(1.0, 21)
    X, Y = np.c_[t % 2, t], np.outer(t, np.arange(1, 8)) % 11
    observed = np.arange(Y.size).reshape(Y.shape) % 5 > 0
    engine = Engine(FOREST, 2, "multivaw", [0.5, 2], state)
    expected = in_float64.forecasts(Y, FOREST, X, "multivaw", np.array([0.5, 2]), observed)
    assert_allclose(engine.run(Y[10:], X[10:], observed[10:]), expected[:, 10:], atol=1e-10)
    assert engine.state()["format"] == 2


@pytest.mark.parametrize("gaps", [False, True])
def test_a_tree_past_every_dense_limit_runs_in_linear_memory_and_is_coherent(gaps):
    d = 5000
    S = sparse.vstack([np.ones((1, d)), sparse.eye_array(d)])
    Y, X, observed = game(S, T=8, m=2)
    Y, observed = np.nan_to_num(Y), observed if gaps else None
    tracemalloc.start()
    forecasts = backtest(Y, S, X, "multivaw", observed=observed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000 * d
    assert_allclose(forecasts[:, 0], forecasts[:, 1:].sum(axis=1), rtol=0, atol=1e-13)
    assert forecasts[1:].all()


@pytest.mark.parametrize(
    ("leaves", "m", "version"), [(2, 16, 2), (2, 17, 1), (5, 25, 2), (5, 26, 1)]
)
def test_few_leaves_with_many_features_keep_the_dense_form(leaves, m, version):
    engine = Engine(np.eye(leaves), m, "ftrl")
    engine.run(*game(np.eye(leaves), T=6, m=m))
    assert engine.state()["format"] == version


def test_gaps_in_a_tree_need_no_decomposition_of_S(monkeypatch):
    monkeypatch.setattr(fixed.Spectral, "__init__", lambda *_: pytest.fail("S was decomposed"))
    (Y, X, observed), engine = game(CHAIN), Engine(CHAIN, 3, "ftrl")
    engine.predict(X)
    engine.run(Y, X, observed)
    assert Engine(CHAIN, 3, "ftrl", 1.0, engine.state()).rounds == len(Y)


@pytest.mark.usefixtures("passes_alone")
@pytest.mark.parametrize("method", ["multivaw", "ftrl"])
@pytest.mark.parametrize("lam", [1.0, 2.0**-17])
def test_the_passes_are_accurate_and_silent_on_unix_seconds_and_collinear_columns(method, lam):
    S, t = np.vstack([np.tri(3)[1:], np.eye(3)]), np.arange(14)
    Y, _, observed = game(S, T=len(t))
    observed[0, -1] = False
    X = np.c_[1.7e9 + 86400 * t, t**0, t % 2, 1 - t % 2]
    Y = 100 + np.nan_to_num(Y)
    error, warned = hard_inputs.trial(routes.Problem(Y, S, X, method, lam, observed), routes.alone)
    assert error < 1e-9
    assert not warned


@pytest.mark.usefixtures("passes_alone")
@pytest.mark.parametrize("seed", range(30))
def test_on_a_hard_input_the_passes_alone_are_accurate_or_warn(seed):
    error, warned = hard_inputs.trial(*hard_inputs.draw_on_a_tree(np.random.default_rng(seed), 12))
    assert warned or error <= 1e-9


@pytest.mark.usefixtures("passes_alone")
@pytest.mark.parametrize("size", [1, 50, 500])
def test_many_leaves_that_contradict_their_total_are_accurate_or_warn(size):
    # A node has λ/d against rounding, where a leaf has λ. The d leaves here are alike, so one leaf
    # with a weight of √d, beside a total with a weight of d, is the same game in small.
    d, rng = 3000, np.random.default_rng(1)
    X, Y, observed = size * rng.normal(size=(6, 3)), rng.random((6, 2)), np.ones((6, 2), dtype=bool)
    observed[1, 0], scale, copies = False, np.array([1, 1 / np.sqrt(d)]), [1, d]
    small = routes.Problem(Y / scale, np.array([[d], [np.sqrt(d)]]), X, "ftrl", d, observed)
    expected = np.repeat(in_fractions.forecasts(small) * scale, copies, axis=1)
    S = sparse.vstack([np.ones((1, d)), sparse.eye_array(d)])
    Y, observed = np.repeat(Y, copies, axis=1), np.repeat(observed, copies, axis=1)
    found, warned = routes.watched(routes.alone, routes.Problem(Y, S, X, "ftrl", 1.0, observed))
    errors = np.abs(found - expected) / np.abs(expected).max(axis=1, keepdims=True, initial=1)
    assert errors.max() <= 1e-9 or (warned and size > 1)


@pytest.mark.parametrize("rounds_before", [0, 1])
def test_where_the_passes_would_warn_the_dense_form_answers(rounds_before, monkeypatch):
    # The last leaf misses the spike, so its own mean is huge, and the pass down must cancel it.
    X, Y = np.array([[1.0], [1e12], [1.0]]), np.arange(9.0).reshape(3, 3)
    observed = np.array([[1, 1, 1], [1, 1, 0], [1, 1, 1]], dtype=bool)
    observed[0, 0] = False

    def last_rounds(S, lam):
        engine = Engine(S, 1, "multivaw", lam)
        engine.run(*(part[:rounds_before] for part in (Y, X, observed)))
        return engine.run(*(part[rounds_before:] for part in (Y, X, observed))), engine

    found, engine = last_rounds(hard_inputs.TREE, 1.0)
    assert_allclose(found, last_rounds(2 * hard_inputs.TREE, 4.0)[0], rtol=0, atol=1e-12)
    assert (engine.rounds, engine.state()["format"]) == (3, 2)
    monkeypatch.setattr(limits, "MAX_CHANGING_WEIGHTS", 0)
    with pytest.warns(AccuracyWarning):
        last_rounds(hard_inputs.TREE, 1.0)


@pytest.mark.parametrize("weight", [1, 2], ids=["tree", "dense"])
def test_a_response_that_a_reflection_rounds_away_is_warned_of(weight):
    t = np.arange(1.0, 5)[:, None]
    X = np.hstack([1.7e9 + 86400 * t, 1e6 * t])
    problem = routes.Problem(4 + t, np.full((1, 1), weight), X, "ftrl", 1e-21, t > 1)
    error, warned = hard_inputs.trial(problem, routes.alone)
    assert warned or error <= 1e-9


@pytest.mark.parametrize(("size", "lam"), [(1e99, 1e-100), (1e-150, 1e-100), (1e99, 1e100)])
@pytest.mark.usefixtures("passes_alone")
def test_values_at_the_limits_give_finite_forecasts_or_a_warning(size, lam):
    Y, X, observed = game(FOREST, T=9)
    found, warned = routes.watched(
        routes.through_states, routes.Problem(size * Y, FOREST, size * X, "ftrl", lam, observed)
    )
    assert warned or np.isfinite(found).all()


def test_a_response_that_is_yet_to_be_learnt_gives_the_dense_form_no_cause_to_warn():
    # Only the total is seen at first. That round's forecast is exactly 0, whatever its response.
    t, observed = np.arange(1.0, 5)[:, None], np.ones((4, 3), dtype=bool)
    observed[0, 1:] = False
    X, S = 1.7e12 + 1e9 * t, 2 * hard_inputs.TREE
    problem = routes.Problem(t + np.array([9, 3, 5]), S, X, "multivaw", 1e-8, observed)
    error, warned = hard_inputs.trial(problem, routes.alone)
    assert error < 1e-9
    assert not warned


@pytest.mark.parametrize("route", [routes.alone, routes.through_states])
def test_a_forecast_whose_terms_cancel_is_accurate_or_warned_of(route):
    # In the round of the spike, two terms near 10¹⁵ cancel to a forecast near 0. A learner and its
    # twin may round that sum to the same wrong multiple of 1/8.
    X = np.array([[1.0, 0]] * 8 + [[1, 1], [1e13, 1e13], [1, 1], [1, 1]])
    for seed in range(25):
        rng = np.random.default_rng(seed)
        Y, observed = 100 + rng.normal(size=(12, 1)), rng.random((12, 1)) < 0.85
        problem = routes.Problem(Y, np.ones((1, 1)), X, "multivaw", 0.1, observed)
        error, warned = hard_inputs.trial(problem, route)
        assert warned or error <= 1e-9, seed
