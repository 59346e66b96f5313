"""The forecast dates go on as the table's did. pandas' own ranges say how."""

import datetime

import dateutil.tz
import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, STORES, by_node, long, read, sales, summing, wide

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


def labelled(run, header, labels, **options):
    table = pd.DataFrame({"store": "a", "sales": np.sqrt(range(len(labels))), header: labels})
    return [str(time)[:10] for time in read(run.file(table), (("store",),), **options).index]


@pytest.mark.parametrize(
    ("header", "labels", "options", "last"),
    [
        ("week", ["2023-01", "2023-02", "2023-03"], {}, "2023-01-16"),
        ("Kalenderwoche", ["01/2023", "02/2023", "03/2023"], {}, "2023-01-16"),
        ("YearWeek", [202301, 202302, 202303], {}, "2023-01-16"),
        ("period", ["2023-01", "2023-02", "2023-03"], {}, "2023-03-01"),
        ("period", ["2023-01", "2023-02", "2023-03"], {"frequency": "W"}, "2023-01-16"),
        ("period", ["2023-01", "2023-02", "2023-03"], {"date_format": "quarter"}, "2023-07-01"),
        ("period", ["2023-51", "2023-52", "2024-01"], {}, "2024-01-01"),
        ("period", ["2023-00", "2023-01"], {"date_format": "%Y-%W"}, "2023-01-02"),
        ("quarter", ["2023.3", "2023.4", "2024.1"], {}, "2024-01-01"),
        ("period", ["2009-10", "2010-11", "2011-12"], {}, "2011"),
        ("season", ["1998/99", "1999/00", "2000/01"], {}, "2000"),
        ("period", ["2011-12"], {"frequency": 1}, "2011"),
        ("FY", ["2019-2020", "2020-2021"], {}, "2020"),
        ("fiscal_year", ["FY2019", "FY2020"], {}, "2020"),
        ("time", [2020.5, 2020.75, 2021, 2021.25], {}, "2021-04-01"),
        ("month", ["Jan-01", "Feb-01", "Mar-01"], {}, "2001-03-01"),
        ("date", ["Nov-01", "Dec-01", "Jan-02", "Feb-02"], {}, "2002-02-01"),
        ("date", ["Mar-01", "Mar-02"], {"date_format": "%b-%y"}, "2002-03-01"),
        ("date", pd.period_range("2023-01-02", periods=3, freq="W"), {}, "2023-01-16"),
        ("d", ["d_8", "d_9", "d_10"], {}, "10"),
    ],
)
def test_a_label_is_settled_by_its_header_and_values(run, header, labels, options, last):
    times = labelled(run, header, labels, **options)
    assert (len(times), times[-1]) == (len(labels), last)


DAYS_IN_UTC = pd.date_range("2024-03-20", periods=20, tz="Europe/Oslo").tz_convert("UTC")
AUTUMN = pd.date_range("2024-10-27", periods=6, freq="h", tz="Europe/Oslo")


@pytest.mark.parametrize(
    ("header", "labels", "cause"),
    [
        ("date", ["Mar-01", "Mar-02", "Mar-03"], "a day with no year"),
        ("date", ["Jan-01", "Feb-01", "Mar-01"], "--date-format '%b-%y'"),
        ("date", pd.date_range("2023-01-01", periods=150).strftime("%b-%d"), "no year"),
        ("date", ["01-Mar", "02-Mar"], "has no year"),
        ("period", [f"{y}-{q}" for y in (2022, 2023) for q in (1, 2, 3, 4)], "format quarter"),
        ("period", ["2023-11", "2023-12", "2023-13"], "row 4.* --date-format week"),
        ("week", ["2023-52", "2023-53"], "row 3.* no such week"),
        ("time", [2020, 2020.019, 2020.038], "decimal year"),
        ("date", DAYS_IN_UTC, "written in UTC"),
        ("date", AUTUMN.tz_localize(None), "clocks went back"),
        ("date", pd.date_range("2022", periods=12, freq="SME"), "twice a month"),
        ("date", pd.date_range("2022", periods=60, freq="W")[np.cumsum([4, 4, 5] * 4)], "4-4-5"),
    ],
)
def test_what_stays_refused_has_its_cause_named(run, header, labels, cause):
    with pytest.raises(ValueError, match=cause):
        labelled(run, header, labels)


def test_a_year_and_a_week_in_columns_of_their_own(run):
    table = sales(4, start="2020-12-21", freq="W-MON")
    parts = table.date.dt.isocalendar()[["year", "week"]]
    assert read(run.file(table.drop(columns="date").join(parts))).equals(read(run.file(table)))
    other = table.drop(columns="date").assign(A=parts.year, B=parts.week)
    found = read(run.file(other), time="A,B", date_format="week")
    assert found.equals(read(run.file(table)))


@pytest.mark.parametrize(("name", "spelling"), [("hour", "%H"), ("Time", "%H:%M")])
def test_a_date_and_an_hour_in_columns_of_their_own(run, name, spelling):
    table = sales(30, freq="h")
    parts = {"date": table.date.dt.date, name: table.date.dt.strftime(spelling)}
    assert read(run.file(table.assign(**parts))).equals(read(run.file(table)))


def following(times, freq=None, count=3):
    table = wide(sales(len(times))).set_axis(times)
    return by_node(Forecaster(freq=freq).fit(long(table), summing()).predict(count)).index


@pytest.mark.parametrize(
    "freq",
    [
        *("BMS", "BME", "BQE", "1h30min", "100ms", "ms", "2W-TUE", "QS-FEB"),
        *(pd.offsets.MonthEnd(2), pd.offsets.Hour(3), pd.DateOffset(months=1)),
        *(pd.DateOffset(weeks=1), pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue")),
    ],
    ids=str,
)
def test_a_frequency_means_what_it_means_to_pandas(freq):
    times = pd.date_range("2023-01-27", periods=8, freq=freq)
    assert list(following(times[:2], freq, 6)) == list(times[2:])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("M", "ME"),
        ("1mo", "ME"),
        ("q", "QE"),
        ("Y", "YE"),
        ("2H", "2h"),
        ("d", "D"),
        ("30S", "30s"),
    ],
)
def test_other_spellings_of_a_frequency_stay(old, new):
    times = pd.date_range("2023-01-31", periods=4, freq=new)
    assert list(following(times[:1], old)) == list(times[1:])


@pytest.mark.parametrize("freq", ["SMS", "bh", "0D", "-1h", "5ns", 0, 1.5, [], "9" * 30 + "D"])
def test_a_frequency_with_no_fixed_step_is_refused(freq):
    with pytest.raises(ValueError, match="frequency"):
        Forecaster(freq=freq)


@pytest.mark.parametrize(
    "zone",
    [
        dateutil.tz.gettz("Europe/Oslo"),
        dateutil.tz.tzutc(),
        dateutil.tz.tzoffset(None, -12_600),
        datetime.timezone(datetime.timedelta(hours=5.5), "IST"),
    ],
    ids=str,
)
def test_any_kind_of_time_zone_survives_a_save(zone, tmp_path):
    times = pd.date_range("2021-03-24", periods=8, tz=zone)
    table = wide(sales(4)).set_axis(times[:4])
    Forecaster().fit(long(table[:3]), summing()).save(tmp_path / "state")
    forecasts = Forecaster.load(tmp_path / "state").update(long(table)).predict(4)
    found = [time.isoformat() for time in by_node(forecasts).index]
    assert found == [time.isoformat() for time in times[4:]]


def test_hours_written_with_offsets_keep_the_local_clock(run):
    times = pd.date_range("2024-03-26", "2024-03-31 04:00", freq="h", tz="Europe/Oslo")
    table = pd.DataFrame({"date": times, "store": "a", "sales": 10 + 90 * (times.hour == 8)})
    options = ("--levels", "store", "--horizon", 12, "--state", run.folder / "state")
    run(table[:-8], *options).table()
    peak = by_node(run(table[-8:], *options).table()).Total.idxmax()
    assert pd.Timestamp(peak) == pd.Timestamp("2024-03-31 08:00+02:00")
