"""The engine beside the float reference, on the shapes that the audit's exact checks leave out."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import multivaw
from multivaw_forecast.engine import Engine, backtest, best_linear

METHODS = ["metavaw", "multivaw", "ftrl", "ogd"]
TREE = np.vstack([np.ones(5), [1, 1, 1, 0, 0], [0, 0, 0, 1, 1], np.eye(5)])
SUMMING = {
    "tree": TREE,
    "one series": np.ones((1, 1)),
    "not injective": TREE[:3],
    "weighted, with a zero column": np.random.default_rng(0).normal(size=(5, 4)) * [1, 3, 0, 1],
    "rank one": np.outer([1.0, 2], [1, 1, 3]),
    "zero": np.zeros((2, 2)),
}


def lam_for(method):
    return 1e-6 if method == "ogd" else 0.3  # OGD's step is 1e-9 / λ


def game(S, T=60, m=3, seed=1):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(T, S.shape[-2])), rng.normal(size=(T, m))


def reference(Y, Ss, X, method, lam, radius=1e6):
    learner = {
        "metavaw": multivaw.MetaVAWByProjection(Ss[0], lam),
        "multivaw": multivaw.MultiVAW(lam),
        "ftrl": multivaw.FTRL(lam),
        "ogd": multivaw.OGD(1e-9 / lam, radius),
    }[method]
    forecasts = []
    for y, S, x in zip(Y, Ss, X, strict=True):
        features = x if method == "metavaw" else multivaw.ohf_features(S, x)
        forecasts.append(learner.predict(features))
        learner.update(features, y)
    return np.array(forecasts)


@pytest.mark.parametrize("S", SUMMING.values(), ids=SUMMING)
@pytest.mark.parametrize("method", METHODS)
def test_fixed_S_dense_or_sparse_alone_or_in_a_sweep(method, S):
    (Y, X), lam = game(S), lam_for(method)
    expected = reference(Y, [S] * len(Y), X, method, lam)
    assert_allclose(backtest(Y, S, X, method, lam), expected, atol=1e-10)
    assert_allclose(backtest(Y, sparse.coo_matrix(S), X, method, lam), expected, atol=1e-10)
    for count in 3, 40:
        lams = lam * np.logspace(1, 0, count)
        sweep = backtest(Y, S, X, method, lams)
        assert sweep.shape == (count, *Y.shape)
        assert_allclose(sweep[-1], expected, atol=1e-10)
        assert_allclose(sweep[0], backtest(Y, S, X, method, lams[0]), atol=1e-10)


@pytest.mark.parametrize("S", SUMMING.values(), ids=SUMMING)
@pytest.mark.parametrize(("complete", "copies"), [(0, 1), (9, 2), (9, 30)])
@pytest.mark.parametrize("method", METHODS[1:])
def test_unobserved_nodes_are_left_out_of_S_t(method, complete, copies, S):
    (Y, X), lam = game(S, T=20), lam_for(method)
    observed = np.random.default_rng(2).random(Y.shape) < 0.7
    observed[:complete], observed[12] = True, False
    expected = reference(Y, S * observed[:, :, None], X, method, lam)
    holes = np.where(observed, Y, np.nan)
    forecasts = backtest(holes, sparse.csr_array(S), X, method, [lam] * copies, observed=observed)
    assert_allclose(forecasts[-1] * observed, expected, atol=1e-10)
    assert_allclose(forecasts @ (S @ np.linalg.pinv(S)), forecasts, atol=1e-10)


@pytest.mark.parametrize("method", METHODS[1:])
def test_each_round_may_have_its_own_S(method):
    Ss = np.random.default_rng(3).normal(size=(25, 7, 2))
    (Y, X), lam = game(Ss, T=25), lam_for(method)
    assert_allclose(backtest(Y, Ss, X, method, lam), reference(Y, Ss, X, method, lam), atol=1e-10)


def test_the_box_of_ogd_binds():
    Y, X = game(TREE)
    boxed = backtest(Y, TREE, X, "ogd", 1e-7, radius=0.01)
    assert_allclose(boxed, reference(Y, [TREE] * len(Y), X, "ogd", 1e-7, 0.01), atol=1e-12)
    assert_allclose(backtest(Y, [TREE] * len(Y), X, "ogd", 1e-7, radius=0.01), boxed, atol=1e-12)
    assert not np.allclose(boxed, backtest(Y, TREE, X, "ogd", 1e-7))


@pytest.mark.parametrize("copies", [1, 40])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_predict_is_the_next_round_and_learns_nothing(method, gaps, copies):
    (Y, X), observed = game(TREE, T=12), np.ones((10, len(TREE)), dtype=bool)
    observed[5, 2] = not gaps or method == "metavaw"
    lams = [lam_for(method)] * copies
    engine = Engine(TREE, 3, method, lams)
    engine.run(Y[:10], X[:10], observed)
    before, future = engine.state(), engine.predict(X[10:])
    np.testing.assert_equal(engine.state(), before)
    for h in 0, 1:
        next_round = Engine(TREE, 3, method, lams, before).run(Y[[10 + h]], X[[10 + h]])
        assert_allclose(future[:, h], next_round[:, 0], atol=1e-12)


def wide_hierarchy(leaves=2400):
    pairs = sparse.kron(sparse.eye_array(leaves // 2), np.ones((1, 2)))
    return sparse.vstack([np.ones((1, leaves)), pairs, sparse.eye_array(leaves)], format="csr")


def test_metavaw_on_a_wide_sparse_hierarchy_is_equation_5():
    S = wide_hierarchy()
    Y, X = game(S, T=110)
    forecasts = backtest(Y, S, X, lam=0.5)
    for t in 1, 17, 109:
        unprojected = (
            Y[:t].T @ X[:t] @ np.linalg.solve(0.5 * np.eye(3) + X[: t + 1].T @ X[: t + 1], X[t])
        )
        assert_allclose(S @ forecasts[t, -2400:], forecasts[t], atol=1e-10)
        assert_allclose(S.T @ (forecasts[t] - unprojected), 0, atol=1e-10)


def test_one_incoherent_round_alters_no_forecast_up_to_it():
    S = wide_hierarchy()
    leaves, X = game(S.T, T=30)
    Y = (S @ leaves.T).T
    before = backtest(Y, S, X)
    Y[21, 0] += 1e6
    after = backtest(Y, S, X)
    assert_array_equal(after[:22], before[:22])
    assert (after[22] != before[22]).all()


@pytest.mark.parametrize("method", METHODS)
def test_lists_integers_and_no_rounds_work_and_inputs_stay_as_they_were(method):
    Y, S, X = [[3, 1, 2], [4, 2, 2]], [[1, 1], [1, 0], [0, 1]], [[1], [2]]
    arrays = [np.array(a, dtype=float) for a in (Y, S, X)]
    assert_array_equal(backtest(Y, S, X, method), backtest(*arrays, method))
    np.testing.assert_equal([a.tolist() for a in arrays], [Y, S, X])
    assert backtest(np.empty((0, 3)), S, np.empty((0, 1)), method, [1]).shape == (1, 0, 3)


@pytest.mark.parametrize("share_observed", [1.0, 0.7])
@pytest.mark.parametrize("S", SUMMING.values(), ids=SUMMING)
def test_best_linear_has_the_least_loss_whatever_the_scale_of_the_features(S, share_observed):
    Y, X = game(S)
    observed = np.random.default_rng(4).random(Y.shape) < share_observed
    design = np.vstack([np.kron(x, S[seen]) for x, seen in zip(X, observed, strict=True)])
    expected = design @ np.linalg.lstsq(design, Y[observed])[0]
    for smallest in 1e-9, 1e-20:
        awkward = np.c_[X * [smallest, 1, 1e12], X[:, 1], np.zeros(len(X))]
        Theta = best_linear(np.where(observed, Y, np.nan), S, awkward, observed)
        assert_allclose((awkward @ (S @ Theta).T)[observed], expected, atol=1e-10)


@pytest.mark.parametrize(("T", "gap"), [(8, 2.0**-42), (50_000, 2.0**-37)])
def test_best_linear_with_gaps_tells_close_features_apart(T, gap):
    signs, observed = (-1.0) ** np.arange(T), np.ones((T, 2), dtype=bool)
    X, observed[0, 0] = np.c_[signs**0, 1 + gap * signs], False
    Theta = best_linear(np.c_[signs, signs], np.eye(2), X, observed)
    assert_allclose(X @ Theta.T, np.c_[signs, signs], atol=0.1)


def test_best_linear_of_no_rounds_is_zero():
    assert_array_equal(best_linear(np.empty((0, 8)), TREE, np.empty((0, 3))), np.zeros((5, 3)))


def test_a_sweep_of_ftrl_is_right_on_both_sides_of_its_slower_way():
    lams, X = np.logspace(-5, -3, 40), np.array([[1.0, 0], [1, 1]])
    forecasts = backtest([[1], [0]], [[1]], X, "ftrl", lams)
    assert_allclose(forecasts[:, 1, 0], 1 / (1 + lams), rtol=1e-11)


@pytest.mark.parametrize("copies", [1, 40])
@pytest.mark.parametrize(
    "X",
    [
        np.array([[-9, 0, 0], [3, -7, 0], [-3, -5, 6], [4, -6, 5]]) * [1e-9, 1e9, 1],
        np.array([[8, 12, -8], [3.8, 0, 0], [-7.6, 0.5, -9], [1, 1, 1]]) * [1e-8, 1e8, 1e7],
    ],
)
def test_ftrl_on_features_of_far_apart_sizes_that_are_zero_at_times(X, copies):
    Y = np.array([[200.0], [210], [190], [205]])
    expected = reference(Y, [np.array([[Fraction(1)]])] * 4, X, "ftrl", 1.0).astype(float)
    assert_allclose(backtest(Y, [[1]], X, "ftrl", [1.0] * copies)[0], expected, atol=1e-9)
