"""The engine is accurate or warns, and is silent on ordinary input."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from multivaw_forecast.engine import AccuracyWarning, Engine, Leafwise, Projection, backtest, watch
from proofs_check.engine_checks import hard_inputs, routes
from proofs_check.engine_checks.routes import Problem

pytestmark = pytest.mark.filterwarnings("error")

S = hard_inputs.TREE
t = np.arange(1.0, 121)
Y = 100 + t[:, None] + np.random.default_rng(0).normal(0, 9, (len(t), 3))
SECONDS, MONTHS = 1.7e9 + 86400 * t, np.eye(12)[np.arange(len(t)) % 12]
TWICE = np.c_[SECONDS, SECONDS]


# Past the first 40, each needs another safeguard: reflections that swamp R in both runs alike, a
# twin that is as wrong as the learner, and rounding that happens to cancel in Leafwise.
@pytest.mark.parametrize("seed", [*range(40), 455, 572, 3200, 5373, 5676, 2587, 2529])
def test_on_a_hard_input_it_is_accurate_or_warns(seed):
    error, warned = hard_inputs.trial(*hard_inputs.draw(np.random.default_rng(seed), 12))
    assert warned or error <= 1e-9


@pytest.mark.parametrize("form", [routes.alone, routes.in_a_sweep, routes.through_states])
@pytest.mark.parametrize("method", ["metavaw", "multivaw", "ftrl"])
@pytest.mark.parametrize("X", [np.c_[t, MONTHS], np.c_[SECONDS, t**0, MONTHS]], ids=["t", "Unix"])
def test_it_is_silent_on_ordinary_features_at_a_small_lambda(X, method, form):
    assert np.isfinite(form(Problem(Y[:42], S, X[:42], method, 1e-6))).all()


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("method", ["multivaw", "ftrl", "ogd"])
def test_ordinary_rounds_are_played_once(method, gaps, monkeypatch):
    monkeypatch.setattr(watch.Estimate, "_compare", lambda *_: pytest.fail("a twin played"))
    observed = np.arange(Y.size).reshape(Y.shape) % 7 >= gaps
    engine = Engine(S, 13, method, 10.0)
    engine.run(Y, np.c_[t, MONTHS], observed)
    assert engine.predict(np.c_[t, MONTHS][-1:]).shape == (1, 1, 3)


def test_one_warning_names_the_lambdas_at_fault_and_the_rounds_are_learnt():
    engine = Engine(S, 2, lam=[1e-8, 1e-6, 1e3])
    with pytest.warns(AccuracyWarning, match="λ from 1e-08 to 1e-06, .* collinear") as caught:
        engine.run(Y, TWICE)
    assert (len(caught), engine.rounds) == (1, len(t))
    with pytest.warns(AccuracyWarning, match="at λ = 1e-08"):
        Engine(S, 2, lam=1e-8).run(Y, TWICE)


@pytest.mark.parametrize("copies", [1, 30])
@pytest.mark.parametrize("gap", [False, True])
def test_predict_warns_of_rounding_that_a_saved_state_holds(gap, copies):
    lams, observed = [1e-6] * copies, np.ones((8, 3), dtype=bool)
    observed[4, 0] = not gap
    engine = Engine(S, 2, "ftrl", lams)
    with warnings.catch_warnings(action="ignore"):
        engine.run(Y[:8], np.outer(t[:8], [3e3, 7e2]), observed)
    with pytest.warns(AccuracyWarning):
        Engine(S, 2, "ftrl", lams, engine.state()).predict([[3e4, 1.0]])


def test_collinearity_that_starts_late_is_noticed():
    X = np.where(t[:, None] > 100, TWICE * 1e3, MONTHS[:, :2])
    with pytest.warns(AccuracyWarning):
        backtest(Y, S, X)


def test_ogd_warns_when_its_steps_magnify_rounding():
    # At λ = 2.5e-10 a step multiplies an error by −7, around the fixed point θ = 0.1.
    X, responses = np.ones((18, 1)), np.r_[0.0125, np.full(17, 0.1)][:, None]
    message = "at λ = 2.5e-10, .*; OGD's step is too long: raise λ$"
    with pytest.warns(AccuracyWarning, match=message):
        backtest(responses, [[1]], X, "ogd", [2.5e-10, 1e-6])


def test_leafwise_warns_once_and_only_of_collinear_features():
    for X, accuracy, expected in (
        (np.c_[SECONDS, t**4, t**0], 1e-9, 0),
        (SECONDS[:, None], 1e-9, 0),
        (TWICE, 1e-9, 1),
        (np.c_[TWICE, 0 * TWICE], 1e-9, 1),
        (TWICE, 1, 0),
    ):
        learner = Leafwise(X.shape[1], 1e-6, accuracy=accuracy)
        learner.insert([0] * 3)
        with warnings.catch_warnings(record=True, action="always") as caught:
            for x, y in zip(X[:30], Y, strict=False):
                learner.predict(x)
                learner.update(x, y)
        assert len(caught) == expected


@pytest.mark.parametrize("restart", [False, True])
def test_leafwise_warns_of_a_collinear_past_in_any_column(restart):
    learner = Leafwise(2, [1e-6, 1e30])
    assert learner.predict(TWICE[0]).shape == (2, 0)
    learner.insert([0, 0])
    learner.update(TWICE[0], [np.nan, 1])
    learner.update([1, 0], [1, np.nan])
    if restart:
        learner = Leafwise(2, [1e-6, 1e30], learner.state())
    with pytest.warns(AccuracyWarning, match="at λ = 1e-06,"):
        learner.predict([0, 1e-3])


@pytest.mark.parametrize(
    ("summing", "message"),
    [(1 + S * 1e-9, "condition number"), (S * [1, 1e-20], "rounding of a matrix of rank 1")],
)
def test_an_S_that_is_nearly_singular_warns(summing, message):
    with pytest.warns(AccuracyWarning, match=message):
        Projection(summing)


def test_an_S_that_is_exactly_singular_does_not():
    summing = np.outer([0.5, 3, 2**-40], [1, 0.75, 0])
    assert_allclose(Projection(summing)(summing.T), summing.T, atol=1e-15)


@pytest.mark.parametrize("heaviest", [3000, 5000, 10_000, 20_000])
def test_a_large_S_with_large_weights_is_projected_accurately(heaviest):
    rng = np.random.default_rng(2)
    parts = np.kron(np.eye(3), np.ones(90)) * rng.integers(1, heaviest, 270)
    summing = np.vstack([parts.sum(axis=0), parts, np.eye(270)])
    y = rng.normal(size=(1, len(summing)))
    Q = np.linalg.qr(summing)[0]
    assert_allclose(Projection(summing)(y), y @ Q @ Q.T, rtol=0, atol=heaviest * 5e-15)
    with pytest.warns(AccuracyWarning, match="condition number"):
        Projection(np.vstack([1e3 * parts, np.eye(270)]))


@pytest.mark.parametrize("weight", [0, 2**-40])
@pytest.mark.parametrize("method", ["multivaw", "ftrl"])
def test_a_leaf_that_S_hardly_uses_stays_so_at_the_first_gap(method, weight):
    # The SVD of S gives that leaf a weight near 10⁻¹⁶, which features near 10¹⁵ would magnify.
    summing = np.array([[2, 2 * weight, 0, 0], [0, 0, 0, 2], [2, 2 * weight, 2, 2]])
    observed = np.ones((8, 3), dtype=bool)
    observed[2, 2] = observed[3:6, 0] = False
    problem = Problem(Y[:8], summing, 1e6 * SECONDS[:8, None], method, 4000.0, observed)
    error, warned = hard_inputs.trial(problem, routes.alone)
    assert error < 1e-9
    assert not warned
