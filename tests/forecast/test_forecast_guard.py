"""Nothing that goes wrong in a run spoils the state or the results."""

import errno
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from forecast_support import LEVELS, long, sales, summing, wide

from multivaw_forecast import Forecaster, TableWarning
from multivaw_forecast.cli import main


def days(start, count=1):
    return sales(count, start=start, freq="D")


@pytest.fixture
def state(run):
    """Learnt up to 2024-01-10."""
    path = run.folder / "run.state"
    run(days("2024-01-01", 10), *LEVELS, "--state", path).table()
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "table",
    [days("2025-01-11"), days("2024-02-11"), pd.concat([days("2024-01-11"), days("2042-01-12")])],
    ids=["a year", "a month", "after a sound day"],
)
def test_a_far_jump_needs_confirming(run, state, table):
    saved = state.read_bytes()
    run(table, *LEVELS, "--state", state).assert_refused("jump", "--allow-jump")
    assert state.read_bytes() == saved


def test_skipped_periods_draw_a_warning(run, state):
    assert "skipped" not in run(days("2024-01-11"), *LEVELS, "--state", state).err
    assert "with no values: 2" in run(days("2024-01-14"), *LEVELS, "--state", state).err
    outcome = run(days("2024-02-14"), *LEVELS, "--state", state, "--allow-jump")
    assert "with no values: 30" in outcome.err
    assert set(outcome.table().ds) == {"2024-02-15"}


def test_the_library_refuses_a_far_jump_too():
    forecaster = Forecaster().fit(long(wide(sales(6))), summing())
    late = long(wide(sales(1, start="2021-07-31")))
    with pytest.raises(ValueError, match="allow_jump=True"):
        forecaster.update(late)
    assert set(forecaster.predict(1).ds) == {pd.Timestamp("2020-07-31")}
    with pytest.warns(TableWarning, match="skipped"):
        forecaster.update(late, allow_jump=True)


def test_only_the_columns_that_were_learnt_go_on(run, state):
    day, saved = days("2024-01-11").assign(units=3, paid="2024-01-12"), state.read_bytes()
    options = (*LEVELS, "--state", state)
    run(day, *options, "--value", "units").assert_refused("'sales'", "'units'")
    run(day.drop(columns="sales"), *options).assert_refused("'sales'", "'units'")
    run(day, *options, "--time", "paid").assert_refused("'date'", "'paid'")
    assert state.read_bytes() == saved
    assert "times in 'date', values in 'sales'" in run(day, *options).out


def test_a_time_in_two_columns_goes_on_with_a_single_period(run):
    table = sales(4, freq="h").assign(hour=lambda t: t.date.dt.hour, date="2024-05-06")
    options = (*LEVELS, "--state", run.folder / "state")
    run(table[table.hour < 3], *options).table()
    assert set(run(table[table.hour == 3], *options).table().ds) == {"2024-05-06 04:00:00"}


def test_a_revised_day_is_undone_as_the_refusal_says(run, state):
    before, options = state.read_bytes(), (*LEVELS, "--state", state)
    run(days("2024-01-11").assign(sales=1.0), *options).table()
    previous = state.with_name("run.state.previous")
    run(days("2024-01-11"), *options).assert_refused(f"copy {previous} over {state}")
    assert previous.read_bytes() == before
    shutil.copy(previous, state)
    whole = pd.concat([days("2024-01-01", 10), days("2024-01-11")])
    pd.testing.assert_frame_equal(
        run(days("2024-01-11"), *options).table(), run(whole, *LEVELS).table()
    )


def test_the_state_is_locked_for_the_length_of_a_run(run, state, monkeypatch):
    def meanwhile(*_):
        monkeypatch.undo()
        run(days("2024-01-12"), *LEVELS, "--state", state).assert_refused("in use by another run")
        with pytest.raises(ValueError, match="in use"):
            Forecaster.load(state).save(state)
        seen.append(True)

    seen = []
    monkeypatch.setattr("multivaw_forecast.command.outputs.plot", meanwhile)
    run(days("2024-01-11"), *LEVELS, "--state", state).table()
    assert seen


def test_a_killed_run_leaves_no_lock_and_its_drafts_are_cleared(run, state):
    script = (
        "import filelock, os, sys; lock = filelock.FileLock(sys.argv[1]).acquire(); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, f"{state}.lock"]).returncode == 9
    ours, theirs = (run.folder / f".run.state.{mark}.tmp" for mark in ("0123abcd", "mine"))
    ours.touch()
    theirs.touch()
    run(days("2024-01-11"), *LEVELS, "--state", state).table()
    assert (ours.exists(), theirs.exists()) == (False, True)


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
@pytest.mark.parametrize("late", [False, True])
def test_results_are_replaced_together_or_not_at_all(run, monkeypatch, capsys, call, failure, late):
    folder = run(sales(4), *LEVELS).folder
    before, real, calls = contents(folder), getattr(os, call), []
    fatal = len(before) * (2 if call == "replace" else 1) if late else 2

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == fatal:
            raise failure
        return real(*arguments)

    monkeypatch.setattr(os, call, failing)
    status = main(["forecast", str(run.file(sales(5))), *LEVELS, "--out", str(folder)])
    assert contents(folder) == before
    message = capsys.readouterr().err
    if isinstance(failure, OSError):
        assert status == 2
        assert any(f"{folder / name}: No space" in message for name in before)
    else:
        assert (status, message.splitlines()[-1]) == (130, "multivaw: interrupted")


def test_a_failed_save_keeps_the_state_and_the_previous_one(run, state, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space")

    run(days("2024-01-11"), *LEVELS, "--state", state).table()
    table = run.file(days("2024-01-12"))
    before = contents(run.folder)
    monkeypatch.setattr("multivaw_forecast.storage.guard.write_state", full_disk)
    assert run(table, *LEVELS, "--state", state).status == 2
    assert contents(run.folder) == before


@pytest.mark.skipif(os.name != "posix", reason="needs fork and SIGKILL")
def test_an_undo_loses_no_period_after_a_kill_at_any_step_of_the_save(tmp_path):
    """Three states are saved in turn, and the third save is killed at each of its steps."""
    script = """
import itertools, os, pathlib, shutil, signal, sys
from multivaw_forecast import Forecaster

def kill_before(step):
    calls = itertools.count()
    def counted(function):
        def call(*arguments, **options):
            if next(calls) == step:
                signal.raise_signal(signal.SIGKILL)
            return function(*arguments, **options)
        return call
    for module, name in [(os, "fsync"), (os, "replace"), (os, "unlink"), (os, "chmod"),
                         (shutil, "copyfileobj"), (pathlib.Path, "open")]:
        setattr(module, name, counted(getattr(module, name)))

os.chdir(sys.argv[1])
third = Forecaster.load("third")
for step in itertools.count():
    shutil.copytree("before", f"killed-{step}")
    if os.fork() == 0:
        kill_before(step)
        third.save(f"killed-{step}/state")
        os._exit(0)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""
    rows, saved = long(wide(sales(6))), []
    (tmp_path / "before").mkdir()
    for path, end in [("before/state", "2020-05"), ("before/state", "2020-06"), ("third", "2021")]:
        forecaster = Forecaster().fit(rows[rows.ds < end], summing())
        forecaster.save(tmp_path / path)
        saved.append((tmp_path / path).read_bytes())
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)

    def numbers_in(folder):
        return tuple(saved.index(contents(folder)[name]) for name in ("state.previous", "state"))

    outcomes = set()
    for folder in tmp_path.glob("killed-*"):
        outcomes.add(numbers_in(folder))
        if numbers_in(folder)[1] == 1:
            forecaster.save(folder / "state")
        assert numbers_in(folder) == (1, 2)
        assert not list(folder.glob("*.tmp"))
    assert outcomes == {(0, 1), (1, 1), (1, 2)}


def test_an_undo_is_not_advised_if_it_would_change_nothing(run, state):
    shutil.copy(state, state.with_name("run.state.previous"))
    outcome = run(days("2024-01-10").assign(sales=1.0), *LEVELS, "--state", state)
    assert (outcome.status, "undo" in outcome.err) == (2, False)
