"""Which rounds the engine plays twice, and what it makes of the two runs."""

import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from multivaw_forecast.engine import AccuracyWarning, Engine, backtest, rounding, setting, watch

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
S, X, Y = np.array([[1.0, 1], [1, 0], [0, 1]]), RNG.normal(size=(9, 2)), RNG.normal(size=(9, 3))
GAPS = np.arange(Y.size).reshape(Y.shape) % 4 < 3
FORMS = [("metavaw", None), ("ftrl", None), ("multivaw", GAPS), ("ftrl", GAPS), ("ogd", GAPS)]


def doubt_every_round(monkeypatch):
    monkeypatch.setattr(watch.Watch, "_doubtful", lambda *_: True)
    monkeypatch.setattr(rounding, "SAFE_INFLATION", -1.0)


@pytest.fixture(params=["tree", "dense"])
def _either_form(request, monkeypatch):
    if request.param == "dense":
        monkeypatch.setattr(setting, "find_tree", lambda _: None)


def run_and_predict(method, observed, Y=Y, X=X, lam=1.0):
    engine = Engine(sparse.csr_array(S), 2, method, lam)
    holes = Y if observed is None else np.where(observed, Y, np.nan)
    return np.hstack([engine.run(holes, X, observed), engine.predict(X)])


@pytest.mark.parametrize(("method", "observed"), FORMS)
@pytest.mark.usefixtures("_either_form")
def test_a_twin_changes_no_forecast_and_finds_no_fault_in_ordinary_rounds(
    method, observed, monkeypatch
):
    once = run_and_predict(method, observed)
    doubt_every_round(monkeypatch)
    assert_array_equal(run_and_predict(method, observed), once)


@pytest.mark.parametrize("unit", [2.0**-70, 2.0**70])
@pytest.mark.parametrize(("method", "observed"), FORMS[:4])
@pytest.mark.usefixtures("_either_form")
def test_the_estimate_is_the_same_each_time_and_in_any_units(method, observed, unit, monkeypatch):
    estimates = []
    doubt_every_round(monkeypatch)
    monkeypatch.setattr(
        rounding, "warn_of_errors", lambda errors, *_, **__: estimates.append(errors[0])
    )
    run_and_predict(method, observed)
    run_and_predict(method, observed, Y=unit * Y)
    run_and_predict(method, observed, X=unit * X, lam=unit**2)
    assert 0 < min(estimates) <= max(estimates) < 1e-13
    assert estimates == estimates[:2] * 3


def test_a_forecast_that_cancels_to_zero_is_measured_against_the_responses(monkeypatch):
    doubt_every_round(monkeypatch)
    assert backtest([[1], [-1], [1]], [[1]], [[1]] * 3)[2] == pytest.approx(0, abs=1e-15)


def test_the_size_of_past_responses_is_recalled_from_a_state(monkeypatch):
    engine = Engine([[1]], 1, lam=1e-6)
    engine.run(np.full((100, 1), 7), np.ones((100, 1)))
    doubt_every_round(monkeypatch)
    resumed = Engine([[1]], 1, lam=1e-6, state=engine.state())
    resumed.predict([[1]])
    assert_allclose(resumed._runner.watch.largest_response, 7)


@pytest.mark.parametrize(
    ("method", "observed", "limit"),
    [("multivaw", None, 1e8), ("ftrl", None, 1e5), ("multivaw", [[True, False]], 1e5)],
)
@pytest.mark.usefixtures("_either_form")
def test_a_round_is_played_twice_past_the_documented_inflation(method, observed, limit):
    for share in 0.9, 1.1:
        engine = Engine(np.eye(2), 1, method, 1 / (share * limit))
        engine.run([[1, 1]], [[1]], observed)
        assert (engine._runner.watch.twin is not None) == (share > 1)


def test_the_twin_is_dropped_once_the_features_have_filled_every_direction():
    engine = Engine(S, 2, "ftrl", 1e-6)
    engine.run(Y, X)
    assert engine._runner.watch.twin is not None
    engine.run(np.tile(Y, (12, 1)), np.tile(X, (12, 1)))
    assert engine._runner.watch.twin is None


@pytest.mark.usefixtures("_either_form")
def test_a_large_value_that_is_not_observed_hides_no_error():
    seconds = np.outer(1.7e9 + 86400 * np.arange(9), [1, 1])
    with pytest.warns(AccuracyWarning):
        backtest(np.where(GAPS, Y, 1e50), S, seconds, "multivaw", 1e-3, observed=GAPS)


def test_where_rounding_outweighs_lambda_no_digit_is_trusted():
    with pytest.warns(AccuracyWarning, match=r"by about 1e\+00 of max"):
        backtest(0 * Y, S, np.ones((9, 2)), lam=1e-60)


@pytest.mark.parametrize("method", ["metavaw", "ogd"])
def test_a_sparse_S_is_never_made_dense(method):
    n = 3000
    engine = Engine(sparse.eye_array(n), 2, method)
    tracemalloc.start()
    engine.run(np.ones((1, n)), X[:1])
    engine.predict(X[:1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * n


def test_a_tiny_lambda_is_no_fault_where_the_features_decide_the_weights():
    assert backtest([[3], [3]], [[1]], [[1], [1]], lam=1e-60)[1] == pytest.approx(1.5)


def test_an_overflow_in_judging_the_step_of_ogd_is_not_shown():
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        forecasts = backtest(Y, 1e100 * S, X / 3 * 1e100, "ogd", 1e-100, radius=0)
    assert not forecasts.any()
