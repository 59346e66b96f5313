"""Mutation testing of the reference and of the engine: `make mutants ARGS=PART`.

docs/mutants.md explains the gate, and has the scores.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = """[tool.mutmut]
source_paths = ["{package}"]
only_mutate = {included}
do_not_mutate = {excluded}
pytest_add_cli_args_test_selection = ["tests"]
pytest_add_cli_args = ["-p", "no:hypothesispytest", "-p", "no:xdist", "--tb=no"]
use_git_change_detection = false
"""

# The least share of its mutants that must be killed in each module, and in each function. These
# keep code that is poorly tested from hiding in the score of a whole part.
MODULE_FLOOR, FUNCTION_FLOOR = 0.75, 0.5


@dataclass(frozen=True)
class Part:
    """The files of a package that match a pattern of `included` and none of `excluded`."""

    package: str
    included: list[str]
    excluded: list[str]
    tests: str
    floor: float  # the least share of all its mutants that must be killed


FORMULAS = ["paper.py", "float64/*"]
PARTS = {
    "formulas": Part("reference/multivaw", FORMULAS, [], "tests/reference", 0.98),
    "classes": Part("reference/multivaw", ["*"], FORMULAS, "tests/reference", 0.98),
    "engine": Part("multivaw_forecast", ["engine/*"], [], "tests/engine", 0.90),
}


def mutmut(work: Path, *arguments: str) -> str:
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=work, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy_code(part: Part, work: Path) -> None:
    """mutmut knows a package only at the top of a project or under src/, so it gets a copy."""
    package = Path(part.package).name
    shutil.rmtree(work, ignore_errors=True)
    shutil.copytree(ROOT / part.package, work / package)
    included, excluded = (
        [f"{package}/{pattern}" for pattern in patterns]
        for patterns in (part.included, part.excluded)
    )
    settings = SETTINGS.format(package=package, included=included, excluded=excluded)
    (work / "pyproject.toml").write_text(settings)


def run(part: Part, work: Path, names: list[str]) -> dict[str, str]:
    """mutmut's verdict on each of the named mutants, or on all of them if none is named."""
    for stale in "tests", "mutants":
        shutil.rmtree(work / stale, ignore_errors=True)
    shutil.copytree(ROOT / part.tests, work / "tests")
    mutmut(work, "run", *names)
    verdicts = dict(re.findall(r"(\S+): (.+)", mutmut(work, "results", "--all", "true")))
    return {name: verdicts[name] for name in names or verdicts}


def killed(verdict: str) -> bool:
    return verdict in ("killed", "timeout")


def module_and_function(mutant: str) -> tuple[str, str]:
    """a.b.xǁCǁf__mutmut_3 is a mutant of the module a.b, in the function a.b.C.f."""
    module, _, mangled = mutant.rpartition(".")
    return module, f"{module}.{mangled[2:].partition('__mutmut_')[0].replace('ǁ', '.')}"


def shortfalls(verdicts: dict[str, str], floor: float) -> Iterator[str]:
    """A line for the part, and for each module and function, that is below its floor."""
    kills: dict[tuple[str, float], list[bool]] = defaultdict(list)
    for mutant, verdict in verdicts.items():
        module, function = module_and_function(mutant)
        for scope in ("the part", floor), (module, MODULE_FLOOR), (function, FUNCTION_FLOOR):
            kills[scope].append(killed(verdict))
    for (name, least), outcomes in kills.items():
        if sum(outcomes) / len(outcomes) < least:
            yield f"{name}: {sum(outcomes)} of {len(outcomes)} killed, which is below {least:.0%}"


def main() -> int:
    parser = argparse.ArgumentParser(description="Run mutmut, and judge what survives.")
    parser.add_argument("part", nargs="?", choices=list(PARTS), default="formulas")
    parser.add_argument(
        "--survivors",
        action="store_true",
        help="try today's tests on the survivors of the last run, in the code as it was then",
    )
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # mutmut already fills the cores with processes.
    part, work = PARTS[arguments.part], ROOT / "build" / "mutants" / arguments.part
    record, verdicts = work / "verdicts.json", {}
    if not arguments.survivors:
        copy_code(part, work)
    elif record.exists():
        verdicts = json.loads(record.read_text())
    else:
        parser.error("--survivors needs an earlier run of this part")
    print(f"Mutating in {work.relative_to(ROOT)}. This takes minutes.", flush=True)
    verdicts |= run(part, work, [name for name in verdicts if not killed(verdicts[name])])
    record.write_text(json.dumps(verdicts, indent=0))

    count = sum(map(killed, verdicts.values()))
    print(f"{count:,} of {len(verdicts):,} mutants killed: {count / len(verdicts):.1%}.")
    print("In that folder, `mutmut results` lists the survivors and `mutmut show NAME` prints one.")
    failures = list(shortfalls(verdicts, part.floor))
    print("\n".join(failures) or "The part, each module and each function reach their floors.")
    return int(bool(failures))


if __name__ == "__main__":
    raise SystemExit(main())
