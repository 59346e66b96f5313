"""Mutation testing of the reference and of the engine's numerics: `make mutants`.

A part fails below its target, and on any survivor that docs/mutants.md does not explain.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TARGET = 0.98
SETTINGS = """[tool.mutmut]
source_paths = ["{package}"]
only_mutate = {files}
pytest_add_cli_args_test_selection = ["tests"]
pytest_add_cli_args = ["-p", "no:hypothesispytest", "-p", "no:xdist", "--tb=no"]
use_git_change_detection = false
"""
CLASSES = "_checks _numbers _rounds appendix bounds hierarchical learners regrets summing"
NUMERICS = """changing factor fixed hindsight leafwise ogd projection regressions rotations rounding
    spectrum stateful watch"""


@dataclass(frozen=True)
class Part:
    package: Path
    files: list[str]
    tests: Path


PARTS = {
    "formulas": Part(
        ROOT / "reference/multivaw", ["paper.py", "float64/*"], ROOT / "tests/reference"
    ),
    "classes": Part(
        ROOT / "reference/multivaw",
        [f"{name}.py" for name in CLASSES.split()],
        ROOT / "tests/reference",
    ),
    "engine": Part(
        ROOT / "multivaw_forecast",
        [f"engine/{name}.py" for name in NUMERICS.split()],
        ROOT / "tests/engine",
    ),
}


def mutmut(work: Path, *arguments: str) -> str:
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=work, check=True, stdout=subprocess.PIPE, text=True).stdout


def prepare(part: Part, work: Path) -> None:
    """mutmut knows a package only at the top of a project or under src/, so it gets a copy."""
    shutil.rmtree(work, ignore_errors=True)
    shutil.copytree(part.package, work / part.package.name)
    shutil.copytree(part.tests, work / "tests")
    files = [f"{part.package.name}/{pattern}" for pattern in part.files]
    (work / "pyproject.toml").write_text(SETTINGS.format(package=part.package.name, files=files))


def explained(name: str) -> set[str]:
    """The survivors that docs/mutants.md lists for this part. `a.f 1 2` is a.f 1 and a.f 2."""
    page = (ROOT / "docs" / "mutants.md").read_text(encoding="utf-8")
    section = page.partition(f"## The survivors of `{name}`")[2].partition("\n## ")[0]
    entries = re.findall(r"`(\w+\.[\w.]+)((?: \d+)+)`", section)
    return {f"{function} {number}" for function, numbers in entries for number in numbers.split()}


def judge(statuses: dict[str, str], listed: set[str]) -> bool:
    """`statuses` holds mutmut's verdict on each mutant, by its full name."""
    alive = {short(n): n for n, status in statuses.items() if status not in ("killed", "timeout")}
    unexplained = [name for name in alive if name not in listed]
    for name in unexplained:
        print(f"Unexplained: {name}. In that folder, `mutmut show {alive[name]}` prints it.")
    for name in sorted(listed - set(alive)):
        print(f"Listed, but no survivor: {name}")
    share = 1 - len(alive) / len(statuses)
    print(f"{len(statuses)} mutants: {dict(Counter(statuses.values()))}")
    print(f"{share:.2%} killed, of a target of {TARGET:.0%}; {len(unexplained)} unexplained")
    return share >= TARGET and not unexplained


def short(name: str) -> str:
    """multivaw.float64.losses.xǁLossesǁplus__mutmut_3 is losses.Losses.plus 3."""
    return re.sub(r"^.*\.(\w+)\.x[_ǁ]", r"\1.", name).replace("ǁ", ".").replace("__mutmut_", " ")


def main() -> int:
    parser = argparse.ArgumentParser(description="Run mutmut, and judge what survives.")
    parser.add_argument("part", nargs="?", choices=list(PARTS), default="formulas")
    name = parser.parse_args().part
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # mutmut fills the cores
    work = ROOT / "build" / "mutants" / name
    prepare(PARTS[name], work)
    print(f"Mutating the {name} in {work.relative_to(ROOT)}. This takes minutes.", flush=True)
    mutmut(work, "run")
    statuses = dict(re.findall(r"(\S+): (.+)", mutmut(work, "results", "--all", "true")))
    return int(not judge(statuses, explained(name)))


if __name__ == "__main__":
    raise SystemExit(main())
