"""Whole runs of the command against real ports."""

import os
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from proofs_check.cli import main
from proofs_check.conformance.planning import plan

JAVASCRIPT = Path(__file__).parents[2] / "reference/ports/javascript/port.mjs"
PAPER = [sys.executable, str(Path(__file__).parents[2] / "reference/ports/python/port.py")]
ROTATIONS = [sys.executable, str(Path(PAPER[1]).with_name("rotations_port.py"))]
MANUAL = Path(__file__).parents[2] / "docs/conformance.md"
LONG = ("scalar", "growing-scalar", "growing-matrix")
PYTHON = [sys.executable, "-m", "proofs_check.conformance"]


def assert_all_passed(out, skip, **options):
    assert f"PASSED: all {len(plan(skip=skip, **options).matches)} cases" in out
    assert "Not implemented" not in out


def conform(command, *options, skip=()):
    skipping = [word for pattern in skip for word in ("--skip", pattern)]
    return main(["conform", "--timeout", "60", *options, *skipping, "--", *command])


@pytest.fixture
def javascript():
    if not shutil.which("node"):
        is_strict = os.environ.get("MULTIVAW_STRICT") == "1"
        (pytest.fail if is_strict else pytest.skip)("Node is not installed")
    return ["node", str(JAVASCRIPT)]


def test_the_javascript_port_passes_everything(javascript, capsys):
    assert conform(javascript) == 0
    out = capsys.readouterr().out
    assert out[out.index("covered") :] in MANUAL.read_text(encoding="utf-8")


def test_the_javascript_port_is_exactly_right(javascript, capsys):
    # To save time: FTRL and VAW run the code of MultiVAW, which runs on wide games here.
    skip = ["long/[MVF]*", "wide/[VF]*", "wide/MultiVAWOHF", "wide/*/both", "wide/*/and-tall"]
    assert conform(javascript, "--exact", skip=skip) == 0
    assert_all_passed(capsys.readouterr().out, skip, exact=True)


def test_rotations_py_passes_every_tier(capsys):
    assert conform(ROTATIONS) == 0
    assert_all_passed(capsys.readouterr().out, ())


def test_paper_py_passes_the_documented_command(capsys):
    assert "conform --paper -- python reference/ports/python/port.py" in MANUAL.read_text("utf-8")
    assert conform(PAPER, "--paper") == 0
    out = capsys.readouterr().out
    assert_all_passed(out, (), paper=True)
    assert "--paper leaves out refusals, overflow, the hard tier, and VAW with" in out


def test_paper_py_is_exactly_right():
    assert conform(PAPER, "--paper", "--exact", "--only", "exact-", "--only", "games") == 0


def test_without_the_option_paper_py_is_told_why_it_fails(capsys):
    assert conform(PAPER, "--only", "VAW", skip=["long", "wide"]) == 1
    assert "To check a copy of that file, add --paper" in capsys.readouterr().out


def test_the_reference_passes(capsys, tmp_path):
    junit, skip = tmp_path / "new" / "junit.xml", ["long/*"]  # the audit plays it long games
    assert conform(PYTHON, "--junit", str(junit), skip=skip) == 0
    assert_all_passed(capsys.readouterr().out, skip)
    suites = ElementTree.parse(junit).getroot()
    counts = [int(suites.get(key)) for key in ("tests", "failures", "errors")]
    assert counts == [len(plan(skip=skip).matches) + 1, 0, 0]
    times = [float(test.get("time")) for test in suites.iter("testcase")]
    assert min(times) > 0
    assert float(suites.get("time")) == pytest.approx(sum(times), abs=1e-3)


@pytest.mark.parametrize(
    ("pattern", "ids"),
    [
        ("core/VAW/mixed-1", ["core/VAW/mixed-1"]),
        ("core/VAW/exa", ["core/VAW/example"]),
        ("exam", ["core/MultiVAW/example", "core/VAW/example"]),
        ("tall/OGD/", ["tall/OGD/clipped", "tall/OGD/free"]),
        ("long/M*/scalar", [f"long/{n}/scalar" for n in ("MultiVAW", "MultiVAWOHF", "MetaVAW")]),
        ("long/MultiVAW", [f"long/MultiVAW/{n}" for n in LONG]),
    ],
)
def test_list_shows_what_a_pattern_chooses(pattern, ids, capsys):
    assert main(["conform", "--list", "--only", pattern]) == 0
    assert capsys.readouterr().out.split() == ids


def test_a_run_needs_a_command(capsys):
    assert main(["conform", "--only", "example"]) == 2
    assert "give the command" in capsys.readouterr().err


def test_a_failure_shows_the_case_the_round_the_numbers_and_the_mistake(capsys, tmp_path):
    options = ["--exact", "--only", "core/VAW/example", "--junit", str(tmp_path / "junit.xml")]
    assert main(["conform", "--timeout", "60", *options, "--", *PYTHON, "ridge"]) == 1
    failure = (
        "core/VAW/example, round 2\n"
        "  expected [1/3]\n"
        "  actual   [1/2]\n"
        "  the error is 0.17, and none is allowed\n"
        "  this is ridge: X_t is missing from A_t\n"
        "  the requests up to there:\n"
        '    {"op":"hello","protocol":1,"arithmetic":"exact"}\n'
        '    {"op":"start","learner":"VAW","d":1,"regularizer":"1"}\n'
        '    {"op":"predict","x":["1"]}\n'
        '    {"op":"update","x":["1"],"y":["1"]}\n'
        '    {"op":"predict","x":["1"]}'
    )
    assert failure in capsys.readouterr().out
    assert ElementTree.parse(tmp_path / "junit.xml").find(".//failure").text == failure


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--only", "hrad"], "no case matches 'hrad'"),
        (["--only", ""], "no case matches ''"),
        (["--skip", "*"], "every case is left out"),
        (["--only", "example", "--junit", "."], "is a folder"),
    ],
)
def test_bad_options_are_refused_before_the_port_starts(options, cause, capsys):
    assert main(["conform", *options, "--", "never-started"]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("seconds", ["0", "nan", "inf", "soon"])
def test_the_timeout_is_a_positive_number(seconds, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["conform", "--timeout", seconds, "--", "never-started"])
    assert "positive number of seconds" in capsys.readouterr().err
