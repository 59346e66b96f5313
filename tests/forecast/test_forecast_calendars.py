"""The forecast dates go on as the table's did. pandas' own ranges say how."""

import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, STORES, by_node, long, sales, summing, wide

from multivaw_forecast import Forecaster

CALENDARS = [
    ("MS", "2019-01-01", 12),
    ("ME", "2019-02-28", 12),
    ("BME", "2019-01-01", 12),
    ("BMS", "2019-01-01", 12),
    (pd.DateOffset(months=1), "2019-01-15 09:30", 12),
    ("QS", "2019-01-01", 4),
    ("QE", "2019-01-01", 4),
    ("QE-NOV", "2019-01-01", 4),
    ("6MS", "2019-03-01", 2),
    ("YS", "1950-01-01", 1),
    ("YE-FEB", "1990-01-01", 1),
    ("W-MON", "2020-11-01", 52),
    ("W-SAT", "1969-11-01", 52),
    ("2W-WED", "2020-11-01", 26),
    ("28D", "2021-02-01", 13),
    ("D", "2020-02-10", 7),
    ("B", "2020-02-10", 5),
    (pd.offsets.CustomBusinessDay(weekmask="1111110"), "2020-02-10", 6),
    ("h", "2020-02-28 07:30", 24),
    ("15min", "2020-12-31 20:00", 96),
]


@pytest.mark.parametrize(("freq", "start", "season"), CALENDARS, ids=str)
@pytest.mark.parametrize("dropped", [[], [1, 8]], ids=["whole", "with gaps"])
def test_the_anchor_is_kept(run, freq, start, season, dropped):
    table = sales(16, STORES[:1], start, freq).drop(dropped)
    outcome = run(table, *LEVELS, "--horizon", 15, "--lam", 1)
    expected = pd.date_range(start, periods=31, freq=freq)[16:]
    assert list(pd.to_datetime(by_node(outcome.table()).index)) == list(expected)
    assert (f"a season of {season}." if season > 1 else "no season") in outcome.out


@pytest.mark.parametrize(
    ("times", "options", "following"),
    [
        ([1, 2, 3], (), 4),
        ([-10, -5, 5, 10], (), 15),
        ([2019, 2020, 2021], (), 2022),
        ([7], ("--freq", 2), 9),
        ([202011, 202012, 202101], (), "2021-02-01"),
        ([202011, 202012], ("--date-format", "integer"), 202013),
        ([202052, 202053, 202101], ("--date-format", "%G%V"), "2021-01-11"),
        (["2020-W52", "2020-W53"], (), "2021-01-04"),
        (["2020Q3", "2020Q4"], (), "2021-01-01"),
        (["Q3 2020", "Q4 2020"], (), "2021-01-01"),
        (["2020-11", "2020-12"], (), "2021-01-01"),
        (["Apr-20", "May-20", "Jun-20"], (), "2020-07-01"),
        (["2020-12-30", "2021-01-30"], (), "2021-02-28"),
        (["2021-01-30", "2021-02-28"], (), "2021-03-30"),
        (["2020-06-30"], ("--freq", "Q"), "2020-09-30"),
        (["2020-06-01"], ("--freq", "W-MON"), "2020-06-08"),
        (["2020-06-01", "2020-06-09"], ("--freq", "D"), "2020-06-10"),
        (["2020-03-29T00:00+01:00", "2020-03-30T00:00+02:00"], (), "2020-03-31"),
        (["2020-10-25T02:00+02:00", "2020-10-25T02:00+01:00"], (), "2020-10-25 02:00:00+00:00"),
    ],
)
def test_other_ways_to_write_time(run, times, options, following):
    table = pd.DataFrame({"period": times, "store": "a", "sales": 1.5})
    assert set(run(table, "--levels", "store", *options).table().ds) == {following}


@pytest.mark.parametrize(
    ("times", "options", "cause"),
    [
        (["2020-01-01"], (), "--freq"),
        (["2020-01-01", "2020-02-01", "2202-03-01"], (), "2202-03-01"),
        (["2020-01-01", "2020-01-04", "2020-02-11", "2020-07-30"], (), "not regular"),
        ([202051, 202052, 202101], (), "%G%V"),
        ([1, 2, 2.5, 3], (), "not a whole number"),
        ([1, 2, 3], ("--freq", "D"), "does not fit whole numbers"),
        (["2020-01-01", "2020-01-02"], ("--freq", "M"), "off the calendar"),
        (["2020-01-01", "2020-01-02"], ("--freq", "often"), "unknown frequency"),
        (["2020-01-01", "2021-01-01"], ("--horizon", 9000), "9999"),
    ],
)
def test_an_irregular_calendar_is_refused(run, times, options, cause):
    table = pd.DataFrame({"period": times, "store": "a", "sales": 1.5})
    run(table, "--levels", "store", *options).assert_refused(cause)


@pytest.mark.parametrize(("freq", "start"), [("h", "2021-03-27 12:00"), ("D", "2021-03-10")])
@pytest.mark.parametrize("known", [10, 24], ids=["change ahead", "change behind"])
def test_time_zones_are_kept_through_a_change_of_the_clocks(freq, start, known):
    times = pd.date_range(start, periods=known + 12, freq=freq, tz="Europe/Oslo")
    table = wide(sales(known)).set_axis(times[:known])
    forecasts = Forecaster().fit(long(table), summing()).predict(12)
    assert by_node(forecasts).index.equals(times[known:])


def test_the_hourly_season_follows_the_clock_on_the_wall():
    times = pd.date_range("2021-03-20", "2021-03-28 04:00", freq="h", tz="Europe/Oslo")
    table = wide(sales(1)).iloc[[0] * len(times)].set_axis(times).mul(times.hour == 8, axis=0)
    forecasts = by_node(Forecaster(learn="level", lam=0.1).fit(long(table), summing()).predict(12))
    assert forecasts.index[np.argmax(forecasts["All"])].hour == 8
