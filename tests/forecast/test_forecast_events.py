"""Ordinary events of retail, and intervals for each kind of series, on data with a known future."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from forecast_support import (
    LEVELS,
    assert_close,
    by_node,
    forecasts_of,
    from_leaves,
    long,
    sales,
    stores,
    summing,
    wide,
)
from scipy.stats import norm

from multivaw_forecast import Forecaster

WEEK = np.array([500, 200, 220, 240, 300, 800, 100.0])
YEAR = np.array([40, 35, 50, 60, 55, 70, 90, 80, 60, 50, 75, 140.0])


def noise(shape, size=1.0, seed=0):
    return np.random.default_rng(seed).normal(0, size, shape)


def with_feature(y, x, horizon):
    """The forecasts of one daily series, whose feature `x` runs `horizon` days further."""
    Y_df, S_df = from_leaves(stores("D", a=y))
    Y_df["x"] = x
    forecaster = Forecaster(features=["x"]).fit(Y_df[:-horizon], S_df)
    return by_node(forecaster.predict(horizon, Y_df[-horizon:].drop(columns="y"))).a


def half_widths(table, horizon, level):
    made = Forecaster().fit(*from_leaves(table)).predict(horizon, level=[level])
    return by_node(made, f"forecast-hi-{level}") - by_node(made)


@pytest.mark.parametrize("usual", [np.full(7, 40.0), WEEK], ids=["flat", "weekly"])
@pytest.mark.parametrize(("days", "since"), [(1, 1), (2, 1), (3, 1), (5, 3), (20, 1), (45, 1)])
def test_sales_return_after_a_stock_out(usual, days, since):
    y = np.tile(usual, 12) * (1 + noise(84, 0.03))
    y[-days - since : -since] = 0
    made = forecasts_of(stores("D", a=y, b=60 + noise(84, 2, 1)), 7)
    np.testing.assert_allclose(made.a, usual, rtol=0.15)
    np.testing.assert_allclose(made.b, 60, rtol=0.1)


def test_sales_return_after_a_trickle():
    y = 40 + noise(70)
    y[-5:-1] = [2, 1, 2, 1]
    np.testing.assert_allclose(forecasts_of(stores("D", a=y), 7).a, 40, rtol=0.1)


def test_what_stays_out_of_stock_is_forecast_as_zero():
    table = stores("D", a=np.r_[40 + noise(60), np.zeros(5)], b=60 + noise(65, 2, 1))
    np.testing.assert_allclose(forecasts_of(table, 7)[["a", "All"]], [[0, 60]] * 7, atol=3)


def test_the_summary_names_what_is_out_of_stock(run):
    table = sales(30)
    table.loc[(table.store == "Rome") & (table.date >= table.date.unique()[-2]), "sales"] = 0
    assert "until they sell again: 'Total/South/Rome'." in run(table, *LEVELS).out


def test_a_closure_that_a_feature_announces_is_learnt():
    closed = np.r_[np.arange(280) % 40 == 39, [1, 0, 0, 0, 0, 1, 0]]
    expected = np.tile(WEEK, 41) * (1 - closed)
    made = with_feature(expected * (1 + noise(287, 0.02)), closed, 7)
    np.testing.assert_allclose(made, expected[-7:], rtol=0.05, atol=25)


@pytest.mark.parametrize(("day", "typed"), [(30, 50), (100, 500), (100, -40), (147, 50)])
def test_one_mistyped_feature_leaves_its_effect(day, typed):
    price = np.r_[np.random.default_rng(1).choice([5.0, 5, 5, 3], 150), 5, 3]
    y = 250 - 30 * price + noise(152, 2)
    price[day] = typed
    np.testing.assert_allclose(with_feature(y, price, 2), [100, 160], atol=6)


def test_a_feature_that_really_leaves_its_range_is_believed():
    price = np.r_[np.random.default_rng(1).choice([5.0, 4], 100), [9] * 20, 5, 9]
    made = with_feature(400 - 30 * price + noise(122, 2), price, 2)
    np.testing.assert_allclose(made, [250, 130], atol=8)


@pytest.mark.parametrize("share", [-0.9, 0.5])
def test_an_effect_that_is_a_share_scales_with_the_day(share):
    holiday = np.r_[np.random.default_rng(1).random(280) < 0.08, [1, 0, 1, 0, 0, 1, 0]]
    expected = np.tile(WEEK, 41) * (1 + share * holiday)
    made = with_feature(expected * (1 + noise(287, 0.02)), holiday, 7)
    np.testing.assert_allclose(made, expected[-7:], rtol=0.05, atol=12)


@pytest.mark.parametrize("rate", [0.025, 0.01, -0.02])
def test_growth_by_a_steady_share_goes_on(rate):
    expected = np.tile(YEAR, 7) * (1 + rate) ** np.arange(84)
    made = forecasts_of(stores("MS", a=expected[:72] * (1 + noise(72, 0.015))), 12)
    np.testing.assert_allclose(made.a, expected[72:], rtol=0.04)


def test_categories_are_refused_as_a_feature():
    Y_df, S_df = from_leaves(stores("D", a=noise(30)))
    Y_df["kind"] = pd.Categorical(np.arange(30) % 3)
    as_polars = pl.DataFrame(Y_df.astype({"kind": str}).to_dict("list"))
    for frame in (Y_df, as_polars.cast({"kind": pl.Categorical})):
        with pytest.raises(ValueError, match=r"'kind' holds categories.*get_dummies"):
            Forecaster(features=["kind"]).fit(frame, S_df)


def test_a_store_that_moves_is_named(run):
    table = sales(18)
    moved = (table.store == "Rome") & (table.date == table.date.max())
    outcome = run(table.assign(region=table.region.mask(moved, "North")), *LEVELS)
    assert "'Total/South/Rome' have just stopped, and those of 'Total/North/Rome'" in outcome.err
    # A name that two regions have at the same time has not moved.
    assert "stopped" not in run(table[~moved].replace({"Rome": "Oslo"}), *LEVELS).err


@pytest.mark.parametrize(("open_sundays", "expected"), [([-1], 0), ([-2], 0), ([-2, -1], 75)])
def test_one_stray_value_does_not_open_a_closed_day(open_sundays, expected):
    table = stores("D", a=75 + noise(84))
    sundays = table.index[table.index.day_of_week == 6]
    table.loc[sundays.drop(sundays[open_sundays])] = np.nan
    made = forecasts_of(table, 7, freq="D").a
    np.testing.assert_allclose(made, np.where(made.index.day_of_week == 6, expected, 75), atol=3)


@pytest.mark.parametrize("learn", [None, "change"])
def test_an_update_takes_new_series_as_if_they_had_started_late(learn):
    table = wide(sales(20), totals=False)
    table.loc[table.index[:12], "Bari"] = np.nan
    smaller = summing().drop(columns="Bari").query("unique_id != 'Bari'")
    grown = Forecaster(learn=learn).fit(long(table[:12]).dropna(), smaller)
    grown.update(long(table[12:]), summing())
    whole = Forecaster(learn=learn).fit(long(table), summing())
    assert_close(by_node(grown.predict(3)), by_node(whole.predict(3)))


@pytest.mark.parametrize(
    ("S_df", "cause"),
    [
        (summing().query("unique_id != 'North'"), "lacks 'North'"),
        (summing().replace({"North": "South", "South": "North"}), "changes what"),
    ],
)
def test_an_update_may_not_drop_or_regroup_series(S_df, cause):
    table = wide(sales(14), totals=False)
    forecaster = Forecaster().fit(long(table[:12]), summing())
    before = forecaster.predict(2)
    with pytest.raises(ValueError, match=cause):
        forecaster.update(long(table[12:]), S_df)
    assert_close(forecaster.predict(2), before)


@pytest.mark.parametrize("saturday", [1000, 50], ids=["a large day", "only a noisy day"])
def test_the_width_follows_the_place_in_the_season(saturday):
    mean, deviation = np.full(7, 50.0), np.full(7, 2.0)
    mean[5], deviation[5] = saturday, 12.0
    Y = np.tile(mean, 40) + np.tile(deviation, 40) * noise((20, 280))
    table = stores("D", **{f"s{k}": y for k, y in enumerate(Y)})
    made = Forecaster().fit(*from_leaves(table)).predict(7, level=[80])
    low, high = (by_node(made, f"forecast-{end}-80")[table.columns].T for end in ("lo", "hi"))
    # The law of the values is known, so this is each day's true chance of being covered.
    chances = norm.cdf(high, mean, deviation) - norm.cdf(low, mean, deviation)
    np.testing.assert_allclose(chances.mean(axis=0), 0.8, atol=0.1)


def test_steady_sellers_do_not_take_the_widths_of_intermittent_ones():
    rare = np.random.default_rng(1).poisson(0.08, (45, 200))
    series = {f"s{k}": y for k, y in enumerate([*(100 + noise((5, 200), 10)), *rare])}
    widths = half_widths(stores("D", **series), 7, 95)
    assert widths[list(series)[:5]].mean(axis=None) == pytest.approx(19.6, rel=0.2)
