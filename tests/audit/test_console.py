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
