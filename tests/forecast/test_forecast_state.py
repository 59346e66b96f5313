"""Going on tomorrow."""

import hashlib
import io
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from forecast_support import (
    LEVELS,
    STORES,
    assert_close,
    by_node,
    long,
    sales,
    stores,
    summing,
    wide,
)

from multivaw_forecast import Forecaster

SAMPLE = Path(__file__).with_name("format-1.state")


def eventful():
    """Gaps, a lost month, an end, a return, and a store and a region that open late."""
    table = sales(20, [*STORES, ("South", "Pisa"), ("East", "Riga")])
    t = table.groupby("store").cumcount()
    absent = {"Oslo": [3, 9], "Rome": range(14, 20), "Bari": range(6, 12)}
    absent |= {"Pisa": range(11), "Riga": range(16)}
    gone = [period in absent.get(store, ()) for store, period in zip(table.store, t, strict=True)]
    return table.assign(t=t)[~np.array(gone) & (t != 10)]


@pytest.fixture
def state(tmp_path):
    return tmp_path / "run.state"


@pytest.mark.parametrize("whole_history", [False, True], ids=["new rows", "all rows"])
@pytest.mark.parametrize("cuts", [[9], range(2, 19)], ids=["once", "every period"])
def test_resuming_equals_one_run(run, state, cuts, whole_history):
    table = eventful()
    dates = pd.date_range("2020", periods=21, freq="ME")
    features = run.file(pd.DataFrame({"date": dates, "price": np.cos(range(21))}))
    options = (*LEVELS, "--value", "sales", "--features", "price", "--features-file", features)
    start = 0
    for cut in [*cuts, 19]:
        part = table[table.t.between(0 if whole_history else start, cut)]
        if len(part):
            outcome = run(part, *options, "--state", state)
            assert outcome.status == 0, outcome.err
        start = cut + 1
    expected = run(table, *options)
    for name in ("forecast", "backtest", "scores", "regret", "series"):
        assert_close(outcome.table(name), expected.table(name))


def test_rows_already_seen_are_not_learnt_twice(run, state):
    first = run(sales(), *LEVELS, "--state", state)
    saved = state.read_bytes()
    again = run(run.file(sales(), ".xlsx"), *LEVELS, "--state", state)
    assert "0 new, and 18 in the table already learnt" in again.out
    assert again.files() == first.files()
    assert state.read_bytes() == saved


def changed(table):
    table.loc[4, "sales"] += 0.01
    return table


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (changed(sales()), LEVELS, "rows for 2020-05-31 differ"),
        (sales().drop(4), LEVELS, "rows for 2020-05-31 differ"),
        (sales(stores=[*STORES, ("West", "Cork")]), LEVELS, "rows for 2020-01-31 differ"),
        (sales(start="2019"), LEVELS, "rows for 2019-01-31 differ"),
        (sales(3, [("West", "Cork")], "2021-07"), LEVELS, "none of the series"),
        (sales(3, start="2021-07", freq="MS"), LEVELS, "off the calendar"),
        (sales(1).assign(date=19), LEVELS, "whole numbers, but the calendar has dates"),
        (sales(), ("--levels", "store"), "--levels was region,store and is store"),
        (sales(), (*LEVELS, "--lam", 3), "--lam was not given and is 3.0"),
        (sales(), (*LEVELS, "--freq", "D"), "the frequency was every month"),
        (wide(sales()), ("--summing", summing()), "the summing matrix is another"),
    ],
)
def test_a_mismatched_state_is_refused_and_left_untouched(run, state, table, options, cause):
    run(sales(), *LEVELS, "--state", state)
    saved = state.read_bytes()
    run(table, *options, "--state", state).assert_refused(cause)
    assert state.read_bytes() == saved


def test_another_summing_matrix_with_the_same_names_is_refused(run, state):
    table = wide(sales(), totals=False)
    run(table, "--summing", summing(), "--state", state)
    swapped = summing().replace({"North": "South", "South": "North"})
    run(table, "--summing", swapped, "--state", state).assert_refused("summing matrix is another")


def with_a_pickle(_):
    archive = io.BytesIO()
    np.savez(archive, about=np.array([{}], dtype=object))
    digest = hashlib.sha256(archive.getvalue()).hexdigest()
    return f"multivaw-state 1\n{digest}\n".encode() + archive.getvalue()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda saved: b"", "not a multivaw state"),
        (lambda saved: b"date,sales\n", "not a multivaw state"),
        (lambda saved: saved[:-1], "damaged"),
        (lambda saved: saved + b"\n", "damaged"),
        (lambda saved: saved.replace(b"state 1", b"state 9", 1), "newer"),
        (with_a_pickle, "allow_pickle"),
    ],
)
def test_a_damaged_or_newer_state_is_refused_and_left_untouched(run, state, damage, cause):
    state.write_bytes(content := damage(SAMPLE.read_bytes()))
    run(sales(), *LEVELS, "--state", state).assert_refused(cause)
    assert state.read_bytes() == content


def test_a_flipped_bit_is_noticed_anywhere(state):
    saved = SAMPLE.read_bytes()
    for position in [*range(90), *range(90, len(saved), 211)]:
        state.write_bytes(saved[:position] + bytes([saved[position] ^ 1]) + saved[position + 1 :])
        with pytest.raises(ValueError, match="damaged"):
            Forecaster.load(state)


def test_the_stored_sample_of_format_1_goes_on(run, state):
    """It was saved after the first four years of this table, with the same options."""
    table = sales(6, freq="YE").assign(sales=lambda table: table.index**2 % 17)
    shutil.copy(SAMPLE, state)
    resumed = run(table[table.date > "2024"], *LEVELS, "--state", state)
    assert_close(
        resumed.table("backtest"), run(table, *LEVELS, "--learn", "auto").table("backtest")
    )


def days_after_samples(days):
    """The days that follow the samples of formats 2 and 3, without their noise and promotions."""
    table = stores("D", "2024-02-29", a=np.full(days, 101.0), b=41.0, c=12.0)
    table.loc[table.index.day_of_week == 5] = [151.0, 61.0, 16.0]
    return table


@pytest.mark.parametrize(
    ("sample", "error", "error_ahead", "regret"),
    [
        ("format-2", 2.924848, 2.923564, 93.093114),
        ("format-2-learn", 17.802357, 18.253663, 28967.455396),
    ],
)
def test_a_state_of_format_2_opens_whole(state, sample, error, error_ahead, regret):
    """The figures are those that the release which wrote the samples gave for them."""
    path = SAMPLE.with_stem(sample)
    stored = np.load(io.BytesIO(path.read_bytes().split(b"\n", 2)[2]))["judge.record.forecasts"]
    Forecaster.load(path).save(state)
    assert state.read_bytes().startswith(b"multivaw-state 3\n")
    for forecaster in map(Forecaster.load, (path, state)):
        np.testing.assert_array_equal(by_node(forecaster.backtest()), stored[1:])
        overall = forecaster.scores().iloc[-1]
        assert overall.rmse_forecast == pytest.approx(error)
        assert overall.rmse_forecast_ahead == pytest.approx(error_ahead)
        assert forecaster.regret().regret.iloc[-1] == pytest.approx(regret)


def test_a_state_of_format_2_goes_on_with_what_it_had_learnt():
    forecaster, table = Forecaster.load(SAMPLE.with_stem("format-2")), days_after_samples(21)
    table.loc[table.index.day_of_week == 6, "b"] = np.nan  # The state knows that b closes then.
    rows = long(table).assign(promo=0)
    widths = []
    for week in (table[:7], table[7:14], table[14:]):
        made = forecaster.predict(7, rows.drop(columns="y"), level=[80])
        np.testing.assert_allclose(by_node(made)[table.columns], week.fillna(0), atol=3)
        widths.append(by_node(made, "forecast-hi-80") - by_node(made))
        forecaster.update(rows[rows.ds.isin(week.index)])
    released = [3.65, 3.24, 1.27, 0.65]  # These are the first half-widths that 391c1fc gives.
    np.testing.assert_allclose(widths[0].iloc[0], released, rtol=0.05)
    games = forecaster.regret()
    assert list(games.in_use) == [True, False]
    assert (games.loss > 0).all()


def test_the_papers_learners_go_on_from_format_2_with_the_same_numbers():
    forecaster = Forecaster.load(SAMPLE.with_stem("format-2-learn")).update(
        long(days_after_samples(9))
    )
    made = forecaster.predict(3, level=[80]).iloc[2, 2:].astype(float)
    released = [148.73703819, 118.783415798, 178.690660582]  # what 391c1fc gives
    np.testing.assert_allclose(made, released, rtol=1e-9)


def test_a_state_of_format_3_opens_whole_and_goes_on():
    """It knows that b closes on Sundays, that c is out of stock, and that a promotion adds half."""
    forecaster = Forecaster.load(SAMPLE.with_stem("format-3"))
    # Commit c9d38fd, which wrote the sample, gave these two figures for it.
    assert forecaster.scores().iloc[-1].rmse_forecast == pytest.approx(6.736303)
    assert forecaster.regret().regret.iloc[0] == pytest.approx(33.493350)
    rows = long(days_after_samples(5)).assign(promo=lambda rows: 1 * (rows.ds == "2024-03-04"))
    future = rows.drop(columns="y")
    sunday_and_promotion = by_node(forecaster.predict(5, future))[["a", "b", "c"]][-2:]
    np.testing.assert_allclose(sunday_and_promotion, [[101, 0, 0], [151.5, 61.5, 0]], rtol=0.05)
    forecaster.update(rows[rows.promo == 0])
    assert by_node(forecaster.predict(1, future)).c.item() == pytest.approx(18, rel=0.05)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_kill_during_a_save_loses_nothing(state):
    shutil.copy(SAMPLE, state)
    script = """
import os, signal, sys
from multivaw_forecast import Forecaster
def half_written(descriptor):
    os.ftruncate(descriptor, 100)
    signal.raise_signal(signal.SIGKILL)
os.fsync = half_written
Forecaster.load(sys.argv[1]).save(sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", script, state]).returncode == -signal.SIGKILL
    assert state.read_bytes() == SAMPLE.read_bytes()


def test_the_state_waits_for_the_results(run, state, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    run(sales()[lambda table: table.date < "2021"], *LEVELS, "--state", state)
    saved = state.read_bytes()
    monkeypatch.setattr("multivaw_forecast.command.outputs.plot", full_disk)
    outcome = run(sales(), *LEVELS, "--state", state)
    assert (outcome.status, state.read_bytes()) == (2, saved)
    assert not list(outcome.folder.glob(".*"))


def test_the_library_and_the_command_share_a_state(run, state):
    table = wide(sales())
    Forecaster().fit(long(table[:8]), summing()).save(state)
    run(table[:12], "--summing", summing(), "--state", state).table()
    resumed = Forecaster.load(state).update(long(table[12:]))
    whole = Forecaster().fit(long(table), summing())
    assert_close(by_node(resumed.predict(3)), by_node(whole.predict(3)))
