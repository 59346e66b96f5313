"""A trend that has ended is dropped, and one that goes on, or comes again, is not."""

import numpy as np
import pytest
from forecast_support import assert_close, forecasts_of, from_leaves, stores

from multivaw_forecast import Forecaster

pytestmark = pytest.mark.filterwarnings("ignore::multivaw_forecast.TableWarning")


def beside_a_steady_series(freq, expected, noise=0.03):
    shares = 1 + np.random.default_rng(0).normal(0, noise, (2, len(expected)))
    return stores(freq, "1990", a=expected * shares[0], b=500 * shares[1])


def decline(before, falls, after, to=100):
    return np.r_[np.full(before, 1000.0), np.linspace(1000, to, falls + 1)[1:], np.full(after, to)]


@pytest.mark.parametrize(
    ("freq", "order", "since"),
    [("MS", 1200, 3), ("MS", 800, 2), ("D", 4000, 9), ("YS", 620, 4), ("h", 1200, 3)],
)
def test_a_first_stocking_order_is_no_trend(freq, order, since):
    launch = np.r_[np.full(15, np.nan), order, np.full(since, 400)]
    made = forecasts_of(beside_a_steady_series(freq, launch), 6)
    np.testing.assert_allclose(made[["a", "b"]], [[400, 500]] * 6, rtol=0.12)


def test_one_fall_is_no_trend():
    made = forecasts_of(stores("MS", a=[1200.0, 410]), 6).a
    assert made.between(410, 805).all()


@pytest.mark.parametrize(
    ("freq", "expected"),
    [
        ("MS", decline(13, 9, 4)),
        ("MS", decline(1, 10, 5)),
        ("MS", decline(20, 5, 14, to=50)),
        ("W-MON", decline(8, 18, 4, to=200)),
        ("QS", decline(6, 8, 3)),
        ("YS", decline(3, 7, 3)),
        ("D", np.r_[np.geomspace(1000, 60, 14), np.full(6, 60)]),
    ],
)
def test_a_decline_that_has_levelled_off_stays_level(freq, expected):
    made = forecasts_of(beside_a_steady_series(freq, expected), 12)
    np.testing.assert_allclose(made.a, expected[-1], rtol=0.15)
    np.testing.assert_allclose(made.b, 500, rtol=0.08)


def test_a_decline_that_goes_on_is_followed():
    expected = decline(1, 30, 0)
    made = forecasts_of(beside_a_steady_series("YS", expected[:-6], 0.02), 6)
    np.testing.assert_allclose(made.a, expected[-6:], atol=30)


@pytest.mark.parametrize("first_month", [0, 3, 7])
def test_months_out_of_season_are_no_plateau(first_month):
    expected = np.resize(np.roll([500.0] * 5 + [60] * 7, -first_month), 46)
    made = forecasts_of(beside_a_steady_series("MS", expected[:-12]), 12)
    np.testing.assert_allclose(made.a, expected[-12:], atol=60)


def test_small_counts_that_are_equal_by_chance_are_no_plateau():
    sold = np.r_[np.random.default_rng(0).poisson(1.0, 120), 0, 0, 0, 0]
    assert forecasts_of(stores("D", a=sold), 7).a.mean() > 0.6


def test_a_state_saved_on_the_way_to_a_plateau_finds_it_too(tmp_path):
    Y_df, S_df = from_leaves(beside_a_steady_series("MS", decline(13, 9, 4)))
    is_early = Y_df.ds < "1991-12"
    Forecaster().fit(Y_df[is_early], S_df).save(tmp_path / "state")
    resumed = Forecaster.load(tmp_path / "state").update(Y_df[~is_early])
    assert_close(resumed.predict(12), Forecaster().fit(Y_df, S_df).predict(12))
