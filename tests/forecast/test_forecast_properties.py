"""What holds of the default learner on any table. Each seed gives gaps, late starts and ends."""

import numpy as np
import pandas as pd
import pytest
from forecast_support import STORES, assert_close, by_node, long, summing

from multivaw_forecast import Forecaster

T, H = 30, 5
LEAVES = [store for _, store in STORES]
pytestmark = pytest.mark.parametrize("seed", range(3))


def table_of(seed):
    """Y_df with a price for each leaf, and the prices to come."""
    rng = np.random.default_rng(seed)
    days = pd.date_range("2024", periods=T + H)
    price = pd.DataFrame(rng.uniform(1, 2, (T + H, 4)), days, LEAVES)
    Y = rng.poisson(6 + 5 * (days.day_of_week > 4), (4, T + H)).T * rng.lognormal(0, 2, 4) / price
    Y.iloc[:, 0] -= seed * Y.iloc[:, 0].mean()
    Y = Y.mask(rng.random(Y.shape) < 0.1)
    Y.iloc[: rng.integers(1, 20), 1] = Y.iloc[rng.integers(15, T + 5) :, 2] = np.nan
    rows = long(Y).assign(price=long(price).y)
    return rows[rows.ds < days[T]], rows[rows.ds >= days[T]].drop(columns="y")


def fitted(Y_df, S_df=None):
    return Forecaster(features=["price"], horizon=3).fit(Y_df, summing() if S_df is None else S_df)


def predicted(forecaster, X_df):
    return forecaster.predict(H, X_df, level=[80]).set_index(["unique_id", "ds"]).sort_index()


@pytest.mark.filterwarnings("ignore:no value yet")
def test_a_backtest_forecast_is_what_the_past_alone_gives(seed):
    Y_df, _ = table_of(seed)
    day = Y_df.ds.unique()[12 + 7 * seed]
    made = fitted(Y_df[Y_df.ds < day]).predict(1, Y_df.drop(columns="y"))
    assert_close(by_node(made), by_node(fitted(Y_df).backtest()).loc[[day]].dropna(axis=1))


def test_the_forecasts_add_up_and_lie_within_their_intervals(seed):
    Y_df, X_df = table_of(seed)
    forecaster, S = fitted(Y_df), summing().set_index("unique_id")
    made = forecaster.predict(H, X_df, level=[95, 50])
    for frame in (made, forecaster.backtest()):
        nodes = by_node(frame).reindex(columns=S.index).fillna(0)
        np.testing.assert_allclose(nodes, nodes[LEAVES] @ S.T, atol=1e-9)
    order = [f"forecast{part}" for part in ("-lo-95", "-lo-50", "", "-hi-50", "-hi-95")]
    assert (np.diff(made[order]) >= 0).all()


def test_resuming_equals_one_run(seed, tmp_path):
    Y_df, X_df = table_of(seed)
    cuts = np.sort(np.random.default_rng(seed).choice(Y_df.ds.unique()[21:], 3, replace=False))
    (_, first), *later = Y_df.groupby(np.searchsorted(cuts, Y_df.ds))
    resumed, whole = fitted(first), fitted(Y_df)
    for _, part in later:
        resumed.save(tmp_path / "state")
        resumed = Forecaster.load(tmp_path / "state").update(part)
    assert_close(predicted(resumed, X_df), predicted(whole, X_df), rtol=0)
    for table in ("backtest", "scores", "series_scores", "regret"):
        assert_close(getattr(resumed, table)(), getattr(whole, table)(), rtol=0)


def test_units_and_the_order_of_the_series_do_not_matter(seed):
    Y_df, X_df = table_of(seed)
    expected, unit = predicted(fitted(Y_df), X_df), (1e-9, 1e3, 1e40)[seed]
    names = {name: name[::-1] for name in summing().unique_id}  # nodes are sorted by name

    def changed(rows):
        return rows.replace(names).assign(price=7 - rows.price / 300).sample(frac=1, random_state=0)

    S_df = summing().replace(names).rename(columns=names)
    made = predicted(fitted(changed(Y_df.assign(y=Y_df.y * unit)), S_df), changed(X_df))
    assert_close(made.rename(lambda name: name[::-1], level=0).sort_index() / unit, expected, 1e-6)
