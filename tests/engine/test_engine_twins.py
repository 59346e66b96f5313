"""The parts from which the engine estimates its own error."""

from copy import deepcopy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from multivaw_forecast.engine import Engine, Leafwise, backtest, rotations, spectrum
from multivaw_forecast.engine.dense import Dense
from multivaw_forecast.engine.ogd import Descent
from multivaw_forecast.engine.rounding import BLUR, EPS, SHARE, Noise
from multivaw_forecast.engine.watch import STRETCH, Inflation

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
S, X, Y = RNG.normal(size=(3, 2)), RNG.normal(size=(9, 3)) * [9, 3, 1], RNG.normal(size=(9, 3))
GAPS = np.arange(Y.size).reshape(Y.shape) % 4 > 0
FORMS = {
    "blocked": ("multivaw", [2.0, 0.5], None),
    "swept": ("ftrl", np.linspace(2, 0.5, 30), None),
    "changing": ("ftrl", [2.0, 0.5], GAPS),
    "ogd": ("ogd", [1e-6, 2e-6], None),
}


def learner_of(form):
    method, lams, observed = FORMS[form]
    engine = Engine(S, 3, method, lams)
    engine.run(Y, X, observed)
    return engine._runner.watch.learner


@pytest.mark.parametrize("form", ["blocked", "swept", "changing"])
def test_the_inflation_is_that_of_the_least_regularised_system(form):
    if form == "changing":
        rows = np.vstack([np.kron(x, S[seen]) for x, seen in zip(X, GAPS, strict=True)])
        gram, least = rows.T @ rows, 0.5
    else:
        gram, least = X.T @ X, 0.5 / np.linalg.norm(S, 2) ** 2
    learner, A = learner_of(form), gram + least * np.eye(len(gram))
    R = learner.least_regularised()
    assert_allclose(R.T @ R, A, atol=1e-10)
    assert_allclose(learner.squares(), gram.diagonal())
    inflation = Inflation(learner, STRETCH)
    exact = (gram.diagonal() * np.linalg.inv(A).diagonal()).max()
    for share, passed in (1.001, False), (0.999, True):
        inflation.limit = share * exact
        assert inflation.may_pass_limit(S, 0 * X) == passed


@pytest.mark.parametrize("form", FORMS)
def test_a_twin_differs_by_rounding_and_leaves_the_learner_alone(form):
    learner = learner_of(form)
    before = deepcopy(learner.state())
    twin = learner.twin(Noise(0)).state()
    np.testing.assert_equal(learner.state(), before)
    for name, array in before.items():
        assert_allclose(np.abs(twin[name]), np.abs(array), rtol=0, atol=1e-12)
        assert not np.array_equal(np.abs(twin[name]), np.abs(array))


def test_leafwise_estimates_the_first_order_error_of_its_worst_group():
    lams, x, noise = [0.5, 200.0], X[0] + 1, Noise(0)
    learner, residuals = Leafwise(3, lams), noise.normal((2, 3))[1]  # the first draw blurs x
    learner.insert([0] * 3)
    for row, y in zip(X, np.where(GAPS, Y, np.nan), strict=True):
        learner.update(row, y)

    def move(R, lam):
        gram = R.T @ R + np.outer(x, x)
        A, norms = gram + lam * np.eye(3), np.sqrt(gram.diagonal())
        g, theta = np.linalg.solve(A, x), np.linalg.solve(A, R.T @ residuals)
        return np.abs(norms * g).max() + np.abs(norms * theta).max() * np.sqrt(1 - x @ g)

    expected = [BLUR * max(move(R, lam) for R in learner.factor) for lam in lams]
    assert_allclose(learner._errors(x), expected, rtol=1e-9)


def test_the_noise_is_a_few_roundings_of_what_it_moves():
    noise, threes = Noise(0), np.full(4000, 3.0)
    x, y = noise.row_of_past_errors(threes**2, threes, len(threes))
    spreads = np.std([noise.blur(threes) - threes, x, BLUR * y], axis=1)
    assert_allclose(spreads, 3 * BLUR, rtol=0.05)


def test_swamping_moves_a_factor_by_the_rounding_of_the_rows():
    moves = Noise(0).swamp(np.eye(3, order="F"), 1e6 * X) - np.eye(3)
    assert 1e-10 < np.abs(moves).max() < 1e-8


def test_a_dense_twin_moves_a_forecast_by_the_size_of_the_terms_that_cancel():
    learner, forecast = Dense(1, 2, np.ones(1), vaw=False), np.empty((1, 1, 1))
    learner.z[:], learner.noise = [3, -3], Noise(0)
    learner.predict(np.ones((1, 1)), np.full((1, 2), 5.0), forecast)
    assert_allclose(forecast, SHARE * EPS * 30)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
def test_ogd_may_overshoot_exactly_past_its_longest_stable_step(kind):
    signed, x = kind([[2.0, -2], [-2, 2], [2, -2]]), np.array([[1.0, 0], [3, 4]])  # ‖S‖² = 24
    for share, expected in (0.99, True), (1.01, False):
        descent = Descent(2, 2, np.array([1.0, share * 1e-9 * 25 * 24]), 1.0)
        assert descent.may_overshoot(signed, x) == expected


def test_the_exact_rank_sees_the_last_bit_and_any_exponent():
    assert spectrum._exact_rank(np.array([[1, 1], [1, 1 + 2.0**-52]])) == 2
    assert spectrum._exact_rank(np.outer([0.1, 0, -0.1 * 2**70], [1, 0, -(2.0**-300)])) == 1
    assert spectrum._exact_rank(np.array([[3, 5, 8], [0.75, 7, 7.75], [1, 1, 2]])) == 2


def test_back_substitution_solves_each_factor():
    R, z = np.triu(RNG.normal(size=(2, 4, 4))).transpose(1, 2, 0), RNG.normal(size=(4, 2))
    assert_allclose(np.einsum("ijk,jk->ik", R, rotations.solve(R, z)), z)


@pytest.mark.parametrize("method", ["metavaw", "multivaw", "ftrl", "ogd"])
def test_responses_of_zero_and_no_rounds_give_no_warning(method):
    engine = Engine(S, 3, method, 1e-9)
    assert not engine.run(0 * Y, X).any()
    assert engine.predict(X[:0]).shape == (1, 0, 3)
    assert not backtest(Y, 0 * S, X, method, 1e-9).any()
