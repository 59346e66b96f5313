"""The rotations and decompositions under the learners."""

import tracemalloc

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import lapack

from multivaw_forecast.engine import backtest, regressions, rotations

RNG = np.random.default_rng(0)
Y, X, SWEEP = RNG.normal(size=(9, 1)), RNG.normal(size=(9, 3)), np.linspace(1, 2, 30)


def test_two_zeros_are_not_rotated():
    top, row = np.array([[0.0, 3], [1, 1]]), np.array([[0.0, 4], [2, 2]])
    np.full(2, np.nan) + np.full(2, np.nan) * np.full(2, np.nan)  # so that free memory is not 0
    assert_allclose(rotations.eliminate(top, row), [[1, 0.6], [0, 0.8]])
    assert_allclose([top, row], [[[0, 5], [1, 2.2]], [[0, 0], [2, 0.4]]], atol=1e-15)


@pytest.mark.parametrize("scales", [[1, 1e-20, 1e-40], [1e-40, 1, 1e-20], [1e100, 1, 1e-250]])
def test_each_singular_value_is_accurate_whatever_the_scales_of_the_features(scales):
    R = np.linalg.qr(X, mode="r") * scales
    with mpmath.workdps(800):
        exact = [float(s) for s in mpmath.svd_r(mpmath.matrix(R.tolist()), compute_uv=False)]
    assert_allclose(regressions._left_singular_vectors(R)[1], [*exact, 0], rtol=1e-12)


def test_an_svd_that_does_not_converge_is_an_error(monkeypatch):
    svd = lapack.dgejsv
    monkeypatch.setattr(lapack, "dgejsv", lambda *a, **options: (*svd(*a, **options)[:-1], 1))
    with pytest.raises(np.linalg.LinAlgError, match=r"^the SVD of the features did not converge$"):
        backtest(Y, [[1]], X, lam=SWEEP)


def test_ordinary_rounds_of_a_sweep_need_no_factor_for_each_lambda(monkeypatch):
    monkeypatch.setattr(rotations, "regularise", lambda *_: pytest.fail("the slower way was taken"))
    assert backtest(Y, [[1]], X, "ftrl", SWEEP)[:, 1:].all()


def test_a_tall_S_needs_no_n_by_n_matrix():
    S = np.ones((3000, 1))
    tracemalloc.start()
    backtest(S.T, S, [[1]], "multivaw")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * S.nbytes
