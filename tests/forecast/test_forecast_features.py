"""Features that differ by series, other models' forecasts among them."""

import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, by_node, from_leaves, long, sales, stores

from multivaw_forecast import Forecaster


def promoted(size):
    """Two stores, each with its own promotions and its own response to them."""
    rng = np.random.default_rng(0)
    on = np.vstack([rng.random((60, 2)) < 0.2, [[1, 0], [0, 1], [0, 0]]])
    expected = 100 + on * [80, 30]
    table = stores("D", **dict(zip("ab", (expected + rng.normal(0, 1, on.shape)).T, strict=True)))
    Y_df, S_df = from_leaves(table)
    Y_df["promo"] = size * on.T.ravel()
    past = Y_df.ds < table.index[60]
    forecaster = Forecaster(features=["promo"]).fit(Y_df[past], S_df)
    return forecaster, Y_df[~past].drop(columns="y"), expected[60:]


@pytest.mark.parametrize("size", [1e-4, 1e6])
def test_each_series_has_its_own_feature_and_its_own_slope(size):
    forecaster, X_df, expected = promoted(size)
    np.testing.assert_allclose(by_node(forecaster.predict(3, X_df))[["a", "b"]], expected, atol=3)


def test_a_series_that_lacks_its_future_feature_does_not_borrow_another():
    forecaster, X_df, _ = promoted(1)
    with pytest.raises(ValueError, match="'promo' differs by series, and is not given for 'b'"):
        forecaster.predict(3, X_df[X_df.unique_id == "a"])
    with pytest.raises(ValueError, match="for the same date and series"):
        forecaster.predict(3, pd.concat([X_df, X_df.assign(promo=7)]))


def test_the_leaves_take_their_regions_feature(run):
    table = sales(41, freq="D")
    rain = table[["date", "region"]].drop_duplicates()
    rain["rain"] = np.random.default_rng(0).random(len(rain))
    rain.loc[rain.date == rain.date.max(), "rain"] = [1, 0]
    table = table.merge(rain).assign(sales=lambda rows: 100 - 50 * rows.rain)
    past = table[table.date < table.date.max()].drop(columns="rain")
    made = by_node(run(past, *LEVELS, "--features", "rain", "--features-file", rain).table())
    np.testing.assert_allclose(made[["Total/North/Oslo", "Total/South"]], [[50, 200]], rtol=0.02)


def test_good_base_forecasts_are_followed_and_reconciled_and_useless_ones_ignored():
    rng = np.random.default_rng(0)
    table = stores("MS", **{name: 500 + rng.normal(0, 20, 66).cumsum() for name in "abc"})
    S_df = from_leaves(table)[1]
    truth = table.assign(All=table.sum(axis=1))
    rows = long(truth)
    rows = rows.assign(good=rows.y + rng.normal(0, 2, len(rows)), bad=rng.normal(size=len(rows)))
    past = rows.ds < table.index[60]
    forecaster = Forecaster(features=["good", "bad"]).fit(rows[past], S_df)
    made = by_node(forecaster.predict(6, rows[~past].drop(columns="y")))
    np.testing.assert_allclose(made[truth.columns], truth[60:], atol=8)
    np.testing.assert_allclose(made.All, made[table.columns].sum(axis=1))
