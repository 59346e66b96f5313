"""Scores, intervals and the summary, against what is worked out here."""

import numpy as np
import pytest
from forecast_support import (
    LEVELS,
    STORES,
    assert_close,
    by_node,
    from_leaves,
    long,
    sales,
    stores,
    summing,
    wide,
)

from multivaw_forecast import Forecaster


@pytest.mark.parametrize("learn", [None, "change"])
def test_the_horizon_is_scored_on_what_predict_gave(learn):
    table = wide(sales(24))
    forecaster, made = Forecaster(learn=learn, horizon=4).fit(long(table[:12]), summing()), []
    for origin in (12, 16, 20):
        made.append(by_node(forecaster.predict(4))[table.columns])
        forecaster.update(long(table[origin : origin + 4]))
    Y = table.to_numpy()
    methods = {"forecast": np.vstack(made), "last_value": Y[np.repeat([11, 15, 19], 4)]}
    by_series = forecaster.series_scores().set_index("unique_id").loc[table.columns]
    overall = forecaster.scores().iloc[-1]
    for method, forecasts in (methods | {"seasonal_naive": Y[:12]}).items():
        squares = (forecasts - Y[12:]) ** 2
        np.testing.assert_allclose(by_series[f"rmse_{method}_ahead"] ** 2, squares.mean(axis=0))
        assert overall[f"rmse_{method}_ahead"] ** 2 == pytest.approx(squares.mean())
    np.testing.assert_allclose(by_series.rmse_last_value**2, (np.diff(Y[11:].T) ** 2).mean(axis=1))
    assert overall.horizon == 4


@pytest.mark.parametrize("learn", [None, "auto"])
def test_a_totals_naive_forecast_is_the_sum_of_the_same_leaves(learn):
    t = np.arange(30.0)
    table = stores("YS", ended=np.where(t < 18, 1000, np.nan), a=t, b=np.where(t % 4, t, np.nan))
    scores = Forecaster(learn=learn).fit(*from_leaves(table)).series_scores()
    total = scores.set_index("unique_id").loc["All"]
    # Periods 15, 17, 21-23, 25-27 and 29 are complete; b is 2 behind after each of its gaps.
    assert total["values"] == 9
    assert total.rmse_last_value**2 == pytest.approx((4 * 3**2 + 5 * 2**2) / 9)


def test_a_given_total_that_lacks_a_leaf_is_not_scored():
    table = wide(sales(20))
    table.iloc[15, [0, 1, 3]] -= table.Oslo.iloc[15]
    table.iloc[15, 3] = np.nan
    forecaster = Forecaster().fit(long(table), summing())
    actuals = by_node(forecaster.backtest(), "y").loc[table.index[15]]
    assert set(actuals.index[actuals.isna()]) == {"All", "North", "Oslo"}
    assert forecaster.scores().rmse_forecast[0] < 200


@pytest.mark.parametrize("walk", [False, True], ids=["noise", "random walk"])
def test_intervals_cover_what_they_say_near_and_far(walk):
    rng = np.random.default_rng(0)
    steps = rng.standard_t(5, (72, 400))
    Y = (500 + (steps.cumsum(axis=0) if walk else steps)) * rng.lognormal(0, 1, 400)
    table = stores("MS", **{f"s{k}": y for k, y in enumerate(Y.T)})
    made = Forecaster().fit(*from_leaves(table[:60])).predict(12, level=[80, 95])
    for level in (80, 95):
        low, high = (
            by_node(made, f"forecast-{end}-{level}")[table.columns] for end in ("lo", "hi")
        )
        covered = 100 * ((low <= Y[60:]) & (Y[60:] <= high)).mean(axis=1)
        np.testing.assert_allclose([covered[:2].mean(), covered[-4:].mean()], level, atol=6)


def test_the_command_writes_intervals_and_leads_with_the_forecast(run_with_plot):
    table = sales(20)
    table = table[(table.store != "Rome") | (table.date < "2021-04")]
    outcome = run_with_plot(table, *LEVELS, "--horizon", 3, "--interval", "95,80")
    made = outcome.table()
    assert list(made)[3:] == [f"forecast-{end}" for end in ("lo-95", "lo-80", "hi-80", "hi-95")]
    first = made.iloc[0]
    figures = [f"{first[name]:.5g}" for name in ("forecast", "forecast-lo-80", "forecast-hi-80")]
    assert outcome.out.splitlines()[2].split() == [first.ds, *figures]
    assert "('Total/South/Rome'), missing for 3 periods or more. --ended-after 6" in outcome.out
    assert "RMSE 1 to 3 periods ahead" in outcome.out


def test_scores_and_intervals_resume_as_in_one_run_when_stores_open(run, tmp_path):
    table = sales(20, [*STORES, ("East", "Riga")])
    table = table[~table.store.isin(["Oslo", "Riga"]) | (table.date > "2021")]
    options = (*LEVELS, "--horizon", 5, "--interval", 80)
    run(table[table.date < "2021"], *options, "--state", tmp_path / "state").table()
    resumed, whole = run(table, *options, "--state", tmp_path / "state"), run(table, *options)
    for name in ("forecast", "scores", "series_scores"):
        assert_close(resumed.table(name), whole.table(name))


@pytest.mark.parametrize("level", [[0.8], [100], ["80"], [float("nan")]])
def test_a_level_is_a_percentage(level):
    with pytest.raises(ValueError, match="percentage"):
        Forecaster().fit(long(wide(sales(3))), summing()).predict(1, level=level)
