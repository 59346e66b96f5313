"""What both commands print, on a console that has only the characters of Windows's cp1252."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

PROJECT = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))


def python(*arguments):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )


@pytest.mark.parametrize("command", ["proofs-check", "multivaw"])
def test_a_command_gives_its_version(command):
    module = PROJECT["project"]["scripts"][command].removesuffix(":main")
    done = python("-c", f"from {module} import main; main()", "--version")
    assert (done.returncode, done.stdout) == (0, f"{command} {PROJECT['project']['version']}\n")


def test_the_audit_prints_a_failure_with_greek_in_it(tmp_path):
    program = "import multivaw.paper as p; p.MultiVAW.weights = p.FTRL.weights; import sys; "
    program += "from proofs_check.cli import main; sys.exit(main())"
    done = python("-c", program, "run", "regret-identity", "--no-coq", "--out", tmp_path)
    assert (done.returncode, done.stderr) == (1, "")
    assert r"\u039b_t" in done.stdout
    (saved,) = (tmp_path / "counterexamples").iterdir()
    done = python("-c", program, "replay", saved)
    assert (done.returncode, done.stderr) == (1, "")
    assert "the statement is FALSE" in done.stdout


def test_the_forecaster_prints_any_name(tmp_path):
    done = python("-m", "multivaw_forecast.cli", "example", tmp_path / "λ")
    assert (done.returncode, done.stderr) == (0, "")
    assert r"\u03bb" in done.stdout
