import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from multivaw_forecast.engine import Engine, Leafwise, SizeError, backtest, regressions

S = np.array([[1.0, 1], [1, 0], [0, 1]])
t = np.arange(1.0, 81)
X, Y = np.c_[t % 2, t], np.c_[t + t % 3, t % 5, t]
COMPLETE, GAPS = np.ones(Y.shape, dtype=bool), np.arange(240).reshape(Y.shape) % 17 != 16
SWEEP = [2.0**k for k in range(-13, 13)]
FORMS = {
    "metavaw": ("metavaw", [0.5], COMPLETE),
    "metavaw-sweep": ("metavaw", SWEEP, COMPLETE),
    "multivaw": ("multivaw", [0.5, 2], COMPLETE),
    "ftrl-sweep": ("ftrl", SWEEP, COMPLETE),
    "multivaw-changing": ("multivaw", [0.5], GAPS),
    "ogd": ("ogd", [1e-4], GAPS),
}
# Written by format 1 after ten rounds of the above. Never regenerate it.
SAMPLES = Path(__file__).with_name("states_format_1.json")


@pytest.mark.parametrize("form", FORMS)
def test_going_on_through_files_equals_one_run(form, tmp_path):
    (method, lams, observed), state, parts = FORMS[form], None, []
    for i, rows in enumerate(np.split(np.arange(80), [0, 1, 3, 30, 31])):
        engine = Engine(sparse.csr_array(S) if i % 2 else S, 2, method, lams, state)
        parts.append(engine.run(Y[rows], X[rows], observed[rows]))
        np.savez(tmp_path / "state.npz", **engine.state())
        with np.load(tmp_path / "state.npz", allow_pickle=False) as file:
            state = dict(file)
    assert engine.rounds == 80
    expected = backtest(Y, S, X, method, lams, observed=observed)
    assert_allclose(np.concatenate(parts, axis=1), expected, atol=1e-10)


@pytest.mark.parametrize("form", FORMS)
def test_a_stored_state_of_format_1_still_goes_on(form):
    method, lams, observed = FORMS[form]
    engine = Engine(S, 2, method, lams, json.loads(SAMPLES.read_text())[form])
    expected = backtest(Y, S, X, method, lams, observed=observed)[:, 10:]
    assert_allclose(engine.run(Y[10:], X[10:], observed[10:]), expected, atol=1e-10)


@pytest.mark.parametrize("form", ["multivaw", "ftrl-sweep"])
def test_a_stored_state_of_complete_rounds_goes_on_with_gaps_on_the_tree(form):
    (method, lams, _), observed = FORMS[form], GAPS | (t <= 10)[:, None]
    engine = Engine(S, 2, method, lams, json.loads(SAMPLES.read_text())[form])
    expected = backtest(Y, S, X, method, lams, observed=observed)[:, 10:]
    assert_allclose(engine.run(Y[10:], X[10:], observed[10:]), expected, atol=1e-8)
    assert engine.state()["format"] == 2


def test_a_stored_leafwise_state_of_format_1_still_goes_on():
    learner = Leafwise(2, 0.5, json.loads(SAMPLES.read_text())["leafwise"])
    expected = backtest(Y, np.eye(3), X, "multivaw", 0.5, observed=GAPS)[10]
    assert_allclose(learner.predict(X[10])[0], expected, atol=1e-10)


# The next three tests pin the shape of R. A stored state opens only if that stays as it is.
@pytest.mark.parametrize(("m", "most"), [(1, 24), (3, 25), (6, 30), (13, 52)])
def test_format_1_has_a_factor_for_each_lambda_up_to_this_many(m, most):
    assert Engine(S, m, lam=np.ones(most)).state()["R"].shape == (most, 1, m, m)
    assert Engine(S, m, lam=np.ones(most + 1)).state()["R"].shape == (m, m)


def test_format_1_has_one_factor_if_more_would_pass_the_limit_on_a_state(monkeypatch):
    monkeypatch.setattr(regressions, "MAX_STATE_NUMBERS", 4 * 3 * 3)
    assert Engine(S, 3, lam=np.ones(4)).state()["R"].shape == (4, 1, 3, 3)
    assert Engine(S, 3, lam=np.ones(5)).state()["R"].shape == (3, 3)


def test_format_1_has_one_factor_for_singular_values_that_differ_by_rounding():
    summing = np.diag([2, 2, 1 + 1e-11, 1 + 1e-13, 1])
    assert Engine(summing, 2, "multivaw").state()["R"].shape == (1, 3, 2, 2)


def test_the_first_rounds_order_the_features_by_size_for_good():
    engine = Engine(S, 4)
    engine.run(Y[:1], [[2, -9, 4, -3]])
    engine.run(Y[:1], [[100, 0, 0, 0]])
    assert engine.state()["order"].tolist() == [1, 2, 3, 0]


def test_lambda_is_1_unless_given():
    assert Engine(S, 4).state()["lam"].tolist() == [1.0]


def test_a_changing_state_past_the_limit_is_refused():
    settings = np.eye(100), 41, "ftrl", 1.0
    with pytest.raises(SizeError, match="4,096 weights"):
        Engine(*settings, Engine(*settings).state() | {"changing": True})


def learnt(form):
    method, lams, observed = FORMS[form]
    engine = Engine(S, 2, method, lams)
    engine.run(Y[:10], X[:10], observed[:10])
    return engine.state()


@pytest.mark.parametrize("form", FORMS)
def test_a_state_shares_no_memory_with_an_engine(form):
    (method, lams, observed), state = FORMS[form], learnt(form)
    engine = Engine(S, 2, method, lams, state)
    taken = engine.state()
    expected = {name: array.copy() for name, array in taken.items()}
    engine.run(Y, X, observed)
    np.testing.assert_equal(state, learnt(form))
    np.testing.assert_equal(taken, expected)


@pytest.mark.parametrize(
    ("name", "value"),
    [("S", S[::-1]), ("m", 3), ("method", "ftrl"), ("lam", [1e-3]), ("radius", 5)],
)
def test_a_state_of_another_run_is_refused(name, value):
    settings = {"S": S, "m": 2, "method": "ogd", "lam": [1e-4], name: value}
    with pytest.raises(ValueError, match=f"another {name}"):
        Engine(**settings, state=learnt("ogd"))


@pytest.mark.parametrize("form", FORMS)
def test_any_entry_missing_reshaped_or_not_finite_is_refused(form):
    (method, lams, _), state = FORMS[form], learnt(form)
    for name, array in state.items():
        without = {key: value for key, value in state.items() if key != name}
        for damaged in {}, {name: array[None]}, {name: array * np.nan}, {name: "text"}:
            with pytest.raises(ValueError, match="the state"):
                Engine(S, 2, method, lams, without | damaged)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "format 3"),
        ({"format": 2}, "format 2 is for"),
        ({"order": [1, 1]}, "damaged: 'order' is no order of the features$"),
        ({"order": [0, 1, 2]}, "'order' has shape"),
        ({"rounds": -1}, "-1 rounds"),
        ({"changing": True}, "no changing form"),
        ({"R": np.zeros((1, 1, 2, 2))}, "no triangular factor"),
        ({"R": np.ones((1, 1, 2, 2))}, "damaged: 'R' is no triangular factor$"),
    ],
)
def test_a_newer_or_impossible_state_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        Engine(S, 2, "metavaw", [0.5], learnt("metavaw") | change)
