"""The default learner on series whose future anyone can see."""

import numpy as np
import pandas as pd
import pytest
from forecast_support import by_node, forecasts_of, from_leaves, stores

from multivaw_forecast import Forecaster, TableWarning

YEAR = np.array([40, 35, 50, 60, 55, 70, 90, 80, 60, 50, 75, 140.0])


def noise(count, size=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


@pytest.mark.parametrize(
    ("series", "periods"),
    [
        (lambda t: YEAR[t % 12], 24),
        (lambda t: 7.0 + 3 * t, 8),
        (lambda t: YEAR[t % 12] - 2.5 * t, 26),
        (lambda t: YEAR[t % 12] * 1.02**t, 26),
    ],
    ids=["season", "line", "season and line", "season and growth"],
)
def test_an_exact_pattern_goes_on_exactly_beside_a_huge_noisy_series(series, periods):
    t = np.arange(periods + 14)
    table = stores("MS", small=series(t[:periods]), huge=1e7 + noise(periods, 1e5).cumsum())
    made = forecasts_of(table, 14, allow_negative=True)
    np.testing.assert_allclose(made.small, series(t[periods:]), rtol=1e-6)


def test_a_noisy_small_series_keeps_its_season_beside_a_huge_one():
    table = stores("MS", small=np.tile(YEAR, 4) + noise(48), huge=1e7 + noise(48, 1e5, 1))
    np.testing.assert_allclose(forecasts_of(table, 12).small, YEAR, atol=4)


@pytest.mark.parametrize("age", [1, 6])
def test_a_new_series_is_forecast_from_its_own_values(age):
    new = np.r_[np.full(40 - age, np.nan), np.full(age, 30.0)]
    made = forecasts_of(stores("D", old=500 + noise(40, 20), new=new), 7)
    np.testing.assert_allclose(made.new, 30, rtol=0.01)
    np.testing.assert_allclose(made.All, 530, atol=35)


@pytest.mark.parametrize("at", [4, 27, 39])
def test_one_outlier_is_ignored(at):
    y = 100 + noise(40, 2)
    y[at] = 3000
    np.testing.assert_allclose(forecasts_of(stores("MS", a=y), 12).a, 100, atol=10)


@pytest.mark.parametrize(("new", "since"), [(250, 3), (20, 4), (250, 15)])
def test_a_level_shift_is_followed(new, since):
    y = np.where(np.arange(45) < 45 - since, 100, new) + noise(45, 2)
    np.testing.assert_allclose(forecasts_of(stores("MS", a=y), 12).a, new, atol=15)


def test_closed_hours_and_days_are_forecast_as_zero_and_end_nothing():
    table = stores("6h", a=80 + noise(112), b=np.full(112, 30.0))
    table.loc[table.index.hour == 0] = np.nan
    table.loc[table.index.day_of_week > 3, "b"] = np.nan
    made = forecasts_of(table, 28)
    is_open = made.index.hour > 0
    np.testing.assert_allclose(made.a, 80 * is_open, atol=3)
    np.testing.assert_allclose(made.b, 30 * is_open * (made.index.day_of_week <= 3))


def test_random_gaps_and_one_long_gap_close_nothing():
    table = stores("D", **{f"s{k}": np.full(70, 50.0) for k in range(20)})
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.3)
    table["away"] = np.where(np.isin(np.arange(70), range(30, 69)), np.nan, 50.0)
    np.testing.assert_allclose(forecasts_of(table, 7, ended_after=9)[table.columns], 50)


def test_a_week_keeps_its_place_after_a_year_of_53():
    table = stores("W-MON", "2018", a=100 + noise(201))
    table.loc[table.index.isocalendar().week == 50, "a"] += 400
    made = forecasts_of(table, 10).a
    np.testing.assert_allclose(made, np.where(made.index == "2021-12-13", 500, 100), atol=15)


def test_the_year_is_a_second_season_of_days():
    def usual(days):
        return 100 + 25 * (days.day_of_week == 5) + 150 * (days.month == 3)

    table = stores("D", "2021", a=noise(780, 4))
    table["a"] += usual(table.index)
    made = forecasts_of(table, 21).a
    np.testing.assert_allclose(made, usual(made.index), atol=20)


def test_the_week_is_a_second_season_of_hours():
    def usual(hours):
        return np.where(hours.day_of_week > 4, 30, 50 + 100 * np.isin(hours.hour, [9, 12, 15]))

    table = stores("3h", a=noise(56 * 5, 2))
    table["a"] += usual(table.index)
    made = forecasts_of(table, 56).a
    np.testing.assert_allclose(made, usual(made.index), atol=20)


def test_what_was_never_negative_is_not_forecast_below_zero():
    t = np.arange(20.0)
    table = stores("MS", falling=200 - 10 * t, returns=-5 - t, steady=np.full(20, 28.0))
    made = forecasts_of(table, 12)
    assert (made.falling == 0).all()
    np.testing.assert_allclose(made.returns, np.maximum(-25 - t[:12], -28))  # the total's floor
    assert (made.All >= 0).all()
    np.testing.assert_allclose(made.All, made[table.columns].sum(axis=1), atol=1e-9)
    assert forecasts_of(table, 12, allow_negative=True).falling.iloc[-1] == pytest.approx(-110)


def test_a_total_that_misses_its_leaves_leaves_a_small_one_alone():
    table = stores("MS", big=1e6 + noise(20, 1e4), small=np.full(20, 20.0))
    Y_df, S_df = from_leaves(table.mask(np.arange(40).reshape(20, 2) == 37))
    totals = pd.DataFrame({"unique_id": "All", "ds": table.index, "y": 1.004 * table.sum(axis=1)})
    made = by_node(Forecaster().fit(pd.concat([Y_df, totals]), S_df).predict(3))
    np.testing.assert_allclose(made.small, 20)


def test_days_with_no_sales_that_are_left_out_are_pointed_out():
    sold = np.random.default_rng(0).random((90, 3)) < 0.25
    table = stores("D", **dict(zip("abc", np.where(sold, 1.0, np.nan).T, strict=True)))
    with pytest.warns(TableWarning, match="--gaps zero"):
        forecasts_of(table, 7, freq="D")
    assert forecasts_of(table, 7, freq="D", gaps="zero").All.mean() == pytest.approx(0.75, abs=0.3)
