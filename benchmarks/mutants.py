"""Mutation testing of reference/multivaw against tests/reference: `make mutants`.

It fails below 98% killed, and on any survivor that docs/mutants.md does not explain.
"""

import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "mutants"
TARGET = 0.98
# mutmut knows a package only at the top of a project or under src/, so it gets a copy.
SETTINGS = """[tool.mutmut]
source_paths = ["multivaw"]
pytest_add_cli_args_test_selection = ["tests"]
pytest_add_cli_args = ["-p", "no:hypothesispytest", "-p", "no:xdist", "--tb=no"]
use_git_change_detection = false
"""


def mutmut(*arguments: str) -> str:
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=WORK, check=True, stdout=subprocess.PIPE, text=True).stdout


def main() -> int:
    shutil.rmtree(WORK, ignore_errors=True)
    shutil.copytree(ROOT / "reference" / "multivaw", WORK / "multivaw")
    shutil.copytree(ROOT / "tests" / "reference", WORK / "tests")
    shutil.copy(ROOT / "tests" / "conftest.py", WORK / "tests")
    (WORK / "pyproject.toml").write_text(SETTINGS)
    print("Running mutmut; this takes some minutes.", flush=True)
    mutmut("run")
    statuses = dict(re.findall(r"(\S+): (.+)", mutmut("results", "--all", "true")))
    survivors = [name for name, status in statuses.items() if status not in ("killed", "timeout")]
    explained = (ROOT / "docs" / "mutants.md").read_text(encoding="utf-8")
    unexplained = [name for name in survivors if f"`{short(name)}`" not in explained]
    for name in unexplained:
        print(f"Unexplained: {short(name)}\n{mutmut('show', name)}")
    share = 1 - len(survivors) / len(statuses)
    print(f"{len(statuses)} mutants, {share:.2%} killed: {dict(Counter(statuses.values()))}")
    return int(share < TARGET or bool(unexplained))


def short(name: str) -> str:
    """multivaw._linalg.xǁLossesǁplus__mutmut_3 is Losses.plus 3."""
    return re.sub(r"^.*\.x[_ǁ]", "", name).replace("ǁ", ".").replace("__mutmut_", " ")


if __name__ == "__main__":
    raise SystemExit(main())
