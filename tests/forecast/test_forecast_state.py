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
from forecast_support import LEVELS, STORES, assert_close, by_node, long, sales, summing, wide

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
        (lambda saved: saved.replace(b"state 1", b"state 3", 1), "newer"),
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
