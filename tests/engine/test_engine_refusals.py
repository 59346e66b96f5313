import re
import tracemalloc

import numpy as np
import pytest
from mpmath import iv
from scipy import sparse

from multivaw_forecast.engine import (
    Engine,
    Projection,
    SizeError,
    backtest,
    best_linear,
    check_size,
    limits,
)

S, Y, X = np.array([[1.0, 1], [1, 0], [0, 1]]), np.ones((4, 3)), np.ones((4, 2))
GAP = np.arange(12).reshape(4, 3) != 7


def with_entry(array, value):
    changed = array.copy()
    changed[2, 1] = value
    return changed


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"Y": with_entry(Y, np.nan)}, r"Y\[2, 1\] is nan.*observed"),
        ({"X": with_entry(X, -np.inf)}, r"X\[2, 1\] is -inf"),
        ({"X": with_entry(X, 1e200)}, r"X\[2, 1\] is 1e\+200"),
        ({"S": with_entry(S, np.nan)}, r"S\[2, 1\] is nan"),
        ({"S": sparse.csr_array(with_entry(S, np.inf))}, r"S\[2, 1\] is inf"),
        ({"Y": Y.T}, "4 columns, but there are 3 nodes"),
        ({"Y": Y[0]}, "2 dimensions"),
        ({"Y": Y[:3]}, "3 rounds .* X has 4"),
        ({"Y": Y * 1j}, "real numbers"),
        ({"X": np.array([[np.complex64(2j)]] * 4, dtype=object)}, "the type complex64"),
        ({"X": [[iv.mpf("0.1")]] * 4}, "the type ivmpf"),
        ({"Y": [[1, 2, 3], [1]]}, "rectangular"),
        ({"Y": np.ma.masked_array(Y, ~GAP)}, "masked"),
        ({"X": X.astype(str)}, "^X must be .* real numbers"),
        ({"S": S.astype(str)}, "^S must be .* real numbers"),
        ({"X": X[:, :0]}, "at least 1"),
        ({"S": S[:, :0]}, "at least one node and one leaf"),
        ({"method": "vaw"}, "one of metavaw, multivaw, ftrl, ogd"),
        ({"lam": 0}, "positive"),
        ({"lam": [1, np.nan]}, "positive"),
        ({"lam": []}, "non-empty"),
        ({"lam": np.eye(2)}, "flat"),
        ({"radius": -1}, "radius"),
        ({"radius": [1]}, "radius must be from 0"),
        ({"radius": "1"}, "^radius must be .* real numbers"),
        ({"observed": GAP * 1}, "boolean"),
        ({"observed": GAP[:2]}, "shape of Y"),
        ({"observed": GAP}, 'use "multivaw"'),
        ({"S": [S] * 4}, 'use "multivaw"'),
        ({"S": [S] * 3, "method": "ftrl"}, "S has 3 matrices"),
        ({"S": [S[:2]] * 4, "method": "ftrl"}, "3 columns, but there are 2 nodes"),
        ({"S": [S, S, S, with_entry(S, np.nan)], "method": "ftrl"}, r"^S\[3, 2, 1\] is nan"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(ValueError, match=message):
        backtest(**{"Y": Y, "S": S, "X": X, **given})


@pytest.mark.parametrize(
    "call", [Projection(S), Projection(S).leaves, lambda Y: best_linear(Y, S, X, GAP)]
)
@pytest.mark.parametrize(
    ("responses", "message"),
    [
        (Y[:, :2], r"^Y has 2 columns, but there are 3 nodes \(rows of S\)$"),
        (np.full(Y.shape, np.inf), r"^Y\[0, 0\] is inf"),
    ],
)
def test_the_projection_and_best_linear_name_bad_responses(call, responses, message):
    with pytest.raises(ValueError, match=message):
        call(responses)


def test_best_linear_with_gaps_has_the_limit_of_a_changing_S():
    with pytest.raises(SizeError, match=r"4,096 weights .* not 4,100"):
        best_linear(np.ones((1, 100)), np.eye(100), np.ones((1, 41)), [np.arange(100) > 0])


@pytest.mark.parametrize("method", ["metavaw", "multivaw", "ftrl", "ogd"])
def test_a_refused_call_learns_nothing(method):
    engine = Engine(S, 2, method)
    engine.run(Y, X)
    before = engine.state()
    with pytest.raises(ValueError, match="nan"):
        engine.run(with_entry(Y, np.nan), X)
    for call in engine.predict, lambda X: engine.run(Y, X):
        with pytest.raises(ValueError, match="X has 3 columns, but there are 2 features"):
            call(np.ones((4, 3)))
    np.testing.assert_equal(engine.state(), before)


def test_past_its_size_a_method_refuses_before_allocating_and_the_one_it_names_runs():
    crossing = sparse.eye_array(2, 30_000) + sparse.eye_array(2, 30_000, k=1)
    large = sparse.vstack([crossing, sparse.eye_array(30_000)])
    values = np.tile(large.sum(axis=1), (2, 1))
    tracemalloc.start()
    with pytest.raises(SizeError, match=r'use "metavaw".* A tree would run'):
        backtest(values, large, X[:2], "multivaw")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * values.nbytes
    assert backtest(values, large, X[:2], "metavaw")[1] == pytest.approx(0.4 * values[1])


def test_a_gap_past_the_limit_is_refused_before_the_complete_rounds_are_learnt():
    engine, observed = Engine(2 * np.eye(100), 41, "ftrl"), np.ones((3, 100), dtype=bool)
    observed[2, 0] = False
    with pytest.raises(SizeError, match=r'4,096 weights .* not 4,100: use "ogd".* A tree would'):
        engine.run(np.ones((3, 100)), np.ones((3, 41)), observed)
    assert engine.rounds == 0


@pytest.mark.parametrize(
    ("method", "largest", "one_more"),
    [
        ("ftrl", {"nodes": 4096, "leaves": 4096, "features": 8}, "leaves"),
        ("ftrl", {"nodes": 8192, "leaves": 4096, "features": 8}, "nodes"),
        ("metavaw", {"nodes": 3, "leaves": 2, "features": 1024}, "features"),
        ("metavaw", {"nodes": 2**20, "leaves": 2, "features": 8, "lams": 32}, "lams"),
        ("multivaw", {"nodes": 9, "leaves": 512, "features": 8, "changing": True}, "leaves"),
        ("ftrl", {"nodes": 9, "leaves": 512, "features": 8, "lams": 16, "changing": True}, "lams"),
        ("ftrl", {"nodes": 2**21, "leaves": 2**21, "features": 8, "tree": True}, "leaves"),
    ],
)
def test_the_limits_are_the_documented_ones(method, largest, one_more):
    check_size(method, **largest)
    with pytest.raises(SizeError):
        check_size(method, **largest | {one_more: largest[one_more] + 1})


def test_the_limit_on_a_state_counts_each_lambda(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATE_NUMBERS", 20)
    with pytest.raises(SizeError, match="4 λ × 2 features × 3 nodes"):
        Engine(S, 2, lam=np.ones(4))
    with pytest.raises(SizeError, match="at most 1 λ at once, not 2"):
        backtest(Y, [S] * 4, X, "ftrl", [1, 2])


def test_too_many_forecasts_at_once_are_refused():
    with pytest.raises(SizeError, match="in several parts"):
        backtest(np.ones((2**15, 3)), S, np.ones((2**15, 1)), lam=np.ones(2**14))


@pytest.mark.parametrize(
    ("summing", "cause"),
    [(sparse.csr_array([[1j]]), "S must be a real matrix"), ([1.0], "^S must ")],
)
def test_a_bad_summing_matrix_is_refused_by_name(summing, cause):
    with pytest.raises(ValueError, match=cause):
        backtest([[1.0]], summing, [[1.0]])


def summing(leaves, *, crossed):
    groups = np.zeros((2, leaves))
    groups[0, :2], groups[1, 1:3] = 1, crossed
    return sparse.vstack([sparse.csr_array(groups), sparse.eye_array(leaves)])


@pytest.mark.parametrize(
    ("method", "leaves", "crossed", "m", "advice"),
    [
        ("metavaw", 4, True, 2, ["multivaw", "ogd"]),
        ("metavaw", 2100, False, 2, ["multivaw", "ogd"]),
        ("metavaw", 2100, True, 2, ["ogd"]),
        ("multivaw", 2100, True, 2, ["ogd"]),
        ("ftrl", 5000, True, 1, ["ogd"]),
    ],
)
def test_with_gaps_each_method_that_a_refusal_recommends_runs(method, leaves, crossed, m, advice):
    S = summing(leaves, crossed=crossed)
    Y, X, observed = np.ones((1, leaves + 2)), np.ones((1, m)), [np.arange(leaves + 2) > 0]
    with pytest.raises(ValueError, match=": use ") as refusal:
        backtest(Y, S, X, method, observed=observed)
    assert re.findall(r'"(\w+)"', str(refusal.value).partition(": use ")[2]) == advice
    for other in advice:
        assert backtest(Y, S, X, other, observed=observed).shape == Y.shape
