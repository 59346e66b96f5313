"""Whatever a port does, the message names the cause and nothing is left running."""

import fcntl
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path
from xml.etree import ElementTree

import pytest

from proofs_check.cli import main
from proofs_check.conformance.process import Process
from proofs_check.conformance.protocol import BrokenPort

SCRIPT = [sys.executable, "-S", str(Path(__file__).with_name("faulty_port.py"))]
ONE_CASE = ["conform", "--only", "core/VAW/example"]


def conform(fault, *options):
    return main([*ONE_CASE, *options, "--", *SCRIPT, *fault.split()])


@pytest.mark.parametrize("fault", ["none", "chatty", "bom-and-crlf", "stays"])
def test_harmless_habits_pass(fault, capsys):
    assert conform(fault) == 0
    out = capsys.readouterr().out
    assert "Not implemented, so not checked: MultiVAW, MultiVAWOHF, MetaVAW, FTRL, OGD." in out
    assert "Left out on request" in out


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("exits", "exited with status 0 before it answered hello"),
        ("crashes", "crashed with status 1 before it answered predict"),
        ("crashes", "ZeroDivisionError"),
        ("killed", "crashed with signal 9"),
        ("closes-stdout", "closed its stdout"),
        ("echoes", "echoes the request"),
        ("banner", "noise on stdout: 'Loading"),
        ("nested", "noise on stdout"),
        ("utf-16", "not UTF-16"),
        ("floods-one-line", "floods stdout"),
        ("floods-lines", "floods stdout"),
        ("twice", "floods stdout"),
        ("floods-stderr", "floods stderr"),
        ("nan", "NaN or infinity"),
        ("c-nan", "NaN or infinity"),
        ("null", "NaN or infinity: null"),
        ("overflow", "NaN or infinity"),
        ("huge-integer", "beyond float64"),
        ("too-long", "wrong length: the prediction has 2 entries, not 1"),
        ("bare-number", "must be a list"),
        ("boolean", "must hold JSON numbers"),
        ("wrong-key", 'lacks "prediction"'),
        ("refuses", "refused predict: 'singular'"),
        ("future", "protocol 2, not 1"),
        ("no-learners", "at least one"),
        ("misspelt", "unknown learner 'MetaVaw': use MultiVAW, "),
    ],
)
def test_the_cause_is_named(fault, cause, capsys, tmp_path):
    assert conform(fault, "--junit", str(tmp_path / "junit.xml")) == 1
    out = capsys.readouterr().out
    assert cause in out
    assert len(out) < 3000
    assert all(line.isprintable() for line in out.splitlines())
    suites = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert int(suites.get("failures")) + int(suites.get("errors")) == 1


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("mute", "no answer to hello within 2 s"),
        ("no-newline", "with no end of line"),
        ("hangs", "no answer to predict"),
        ("waits-for-y", "waits for y_t"),
    ],
)
def test_silence_is_named(fault, cause, capsys):
    assert conform(fault, "--timeout", "2") == 1
    assert cause in capsys.readouterr().out


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("float-only", "asked for exact arithmetic"),
        ("none", 'text such as "-1/3", not 0.0'),
        ("zero-denominator", "not '1/0'"),
    ],
)
def test_exact_runs_need_fractions(fault, cause, capsys):
    assert conform(fault, "--exact") == 1
    assert cause in capsys.readouterr().out


def test_a_command_that_cannot_run_is_bad_usage(capsys, tmp_path):
    assert main([*ONE_CASE, "--", str(tmp_path / "absent")]) == 2
    assert "command not found" in capsys.readouterr().err
    assert main([*ONE_CASE, "--", str(tmp_path)]) == 2
    assert "cannot run" in capsys.readouterr().err


def test_a_port_that_reads_nothing_cannot_block_a_long_request():
    sleeper = [sys.executable, "-S", "-c", "import time; time.sleep(20)"]
    with Process(sleeper, 0.3) as port, pytest.raises(BrokenPort, match="timeout"):
        port.ask({"op": "start", "schedule": [1] * 500_000})


@pytest.mark.parametrize("fault", ["floods-one-line", "floods-stderr"])
def test_a_flood_takes_little_memory(fault):
    tracemalloc.start()
    try:
        with Process([*SCRIPT, fault], 30) as port, pytest.raises(BrokenPort, match="floods"):
            port.ask({"op": "hello"})
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def eventually(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def have_ended(record):
    """The port and its child hold a lock on this file, which only their end releases."""
    with record.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


def test_a_child_that_outlives_its_port_is_seen(tmp_path):
    record = tmp_path / "lock"
    with subprocess.Popen([*SCRIPT, "exits", str(record)], start_new_session=True) as port:
        try:
            assert port.wait() == 0
            assert not have_ended(record)
        finally:
            os.killpg(port.pid, signal.SIGKILL)
    assert eventually(lambda: have_ended(record), 5)


@pytest.mark.parametrize(("fault", "status"), [("stays", 0), ("crashes", 1), ("hangs", 1)])
def test_no_process_is_left(fault, status, tmp_path):
    record = tmp_path / "lock"
    assert main([*ONE_CASE, "--timeout", "2", "--", *SCRIPT, fault, str(record)]) == status
    assert eventually(lambda: have_ended(record), 5)


def test_no_process_is_left_when_the_run_is_terminated(tmp_path):
    record = tmp_path / "lock"
    command = [sys.executable, "-m", "proofs_check", *ONE_CASE, "--", *SCRIPT, "hangs", str(record)]
    with subprocess.Popen(command) as runner:
        assert eventually(record.exists, 60)
        assert not have_ended(record)
        runner.terminate()
    assert runner.returncode == 128 + signal.SIGTERM
    assert eventually(lambda: have_ended(record), 5)
