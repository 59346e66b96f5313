"""Whole runs of the command against real ports."""

import os
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from proofs_check.cli import main

JAVASCRIPT = Path(__file__).parents[2] / "reference/ports/javascript/port.mjs"
PYTHON = [sys.executable, "-m", "proofs_check.conformance"]


def assert_all_passed(out):
    assert "PASSED: all 505 cases" in out
    assert "Not implemented" not in out


@pytest.mark.parametrize("options", [[], ["--exact"]], ids=["float", "exact"])
def test_the_javascript_port_passes_everything(options, capsys):
    if not shutil.which("node"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Node is not installed")
    assert main(["conform", *options, "--", "node", str(JAVASCRIPT)]) == 0
    assert_all_passed(capsys.readouterr().out)


def test_the_reference_passes_everything(capsys, tmp_path):
    junit = tmp_path / "new" / "junit.xml"
    assert main(["conform", "--timeout", "60", "--junit", str(junit), "--", *PYTHON]) == 0
    assert_all_passed(capsys.readouterr().out)
    counts = ElementTree.parse(junit).getroot().attrib
    assert [counts[key] for key in ("tests", "failures", "errors")] == ["506", "0", "0"]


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
        (["--skip", "*"], "every case is left out"),
        (["--junit", "."], "is a folder"),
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
