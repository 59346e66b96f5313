"""Mutation testing of the reference and of the engine: `make mutants ARGS=PART`.

docs/mutants.md explains the gate, and has the scores.
"""

import argparse
import os
import random
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = """[tool.mutmut]
source_paths = ["{package}"]
only_mutate = {included}
do_not_mutate = {excluded}
pytest_add_cli_args_test_selection = ["tests"]
# The threads of polars and Arrow do not survive mutmut's fork, and a hang would count as a kill.
# mutmut calls each function through one of its own, on which a warning would be blamed.
# The project's own pythonpath would put the original package before the mutated copy.
pytest_add_cli_args = [
    "-p", "no:hypothesispytest", "-p", "no:xdist", "--tb=no", "-o", "pythonpath=",
    "-k", "not polars and not arrow and not blames_the_callers_line",
]
use_git_change_detection = false
"""

# In each module with at least MANY mutants tried, this share of them must be killed. That keeps a
# poorly tested module from hiding in the score of a whole part.
MODULE_FLOOR, MANY = 2 / 3, 12


@dataclass(frozen=True)
class Part:
    """The files of a package that match a pattern of `included` and none of `excluded`."""

    package: str
    included: list[str]
    excluded: list[str]
    tests: str
    floor: float  # At least this share of the mutants tried must be killed.
    sample: int | None = None  # This many mutants are tried by default. None means all.


FORMULAS = ["paper.py", "float64/*"]
PARTS = {
    "formulas": Part("reference/multivaw", FORMULAS, [], "tests/reference", 0.98),
    "classes": Part("reference/multivaw", ["*"], FORMULAS, "tests/reference", 0.98),
    "engine": Part("multivaw_forecast", ["engine/*"], [], "tests/engine", 0.85, sample=300),
}


def copy_code(part: Part, work: Path) -> None:
    """mutmut knows a package only at the top of a project or under src/, so it gets a copy."""
    package = Path(part.package).name
    shutil.rmtree(work, ignore_errors=True)
    shutil.copytree(ROOT / part.package, work / package)
    shutil.copytree(ROOT / part.tests, work / "tests")
    included, excluded = (
        [f"{package}/{pattern}" for pattern in patterns]
        for patterns in (part.included, part.excluded)
    )
    settings = SETTINGS.format(package=package, included=included, excluded=excluded)
    (work / "pyproject.toml").write_text(settings)


def mutmut(work: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=work, check=False, capture_output=True, text=True)


def output(done: subprocess.CompletedProcess[str]) -> str:
    """What mutmut printed. If it failed, that ends this script too."""
    if done.returncode:
        sys.exit(f"mutmut failed:\n{done.stdout[-4000:]}{done.stderr}")
    return done.stdout


def verdicts_so_far(work: Path) -> dict[str, str]:
    return dict(re.findall(r"(\S+): (.+)", output(mutmut(work, "results", "--all", "true"))))


def draw(work: Path, size: int, seed: int, jobs: int) -> list[str]:
    """The names of a random sample of the mutants.

    A mutant's place in the draw depends only on the seed and its name, so an edit to one function
    leaves most of the sample as it was.
    """
    # mutmut has no command that only makes the mutants. Asked to run one that does not exist, it
    # makes them all, and then fails.
    making = mutmut(work, "run", "--max-children", str(jobs), "none")
    if "nothing matches" not in making.stderr:
        output(making)
    return sorted(verdicts_so_far(work), key=lambda n: random.Random(f"{seed} {n}").random())[:size]


def killed(verdict: str) -> bool:
    return verdict in ("killed", "timeout")


def module_of(mutant: str) -> str:
    return mutant.rpartition(".")[0]


def weak_modules(verdicts: dict[str, str]) -> dict[str, str]:
    """The modules that miss MODULE_FLOOR, each with its score in words."""
    tried = Counter(map(module_of, verdicts))
    dead = Counter(module_of(mutant) for mutant, verdict in verdicts.items() if killed(verdict))
    return {
        module: f"{dead[module]} of {count} killed"
        for module, count in tried.items()
        if count >= MANY and dead[module] < MODULE_FLOOR * count
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Run mutmut, and judge what survives.")
    parser.add_argument("part", nargs="?", choices=list(PARTS), default="formulas")
    parser.add_argument("--sample", type=int, metavar="N", help="try at most N mutants, at random")
    parser.add_argument("--seed", type=int, default=0, help="the seed of that sample")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes to use")
    arguments = parser.parse_args()
    if arguments.jobs < 1 or (arguments.sample is not None and arguments.sample < 1):
        parser.error("--sample and --jobs must be at least 1")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # mutmut already fills the cores with processes.
    part, work = PARTS[arguments.part], ROOT / "build" / "mutants" / arguments.part
    print(f"Mutating in {work.relative_to(ROOT)}. This takes minutes.", flush=True)
    copy_code(part, work)
    size = arguments.sample or part.sample
    names = draw(work, size, arguments.seed, arguments.jobs) if size else []
    output(mutmut(work, "run", "--max-children", str(arguments.jobs), *names))
    every = verdicts_so_far(work)
    verdicts = {name: every[name] for name in names or every}

    survivors = sorted(name for name, verdict in verdicts.items() if not killed(verdict))
    print("Survivors, which `mutmut show NAME` prints in that folder:", *survivors, sep="\n  ")
    count, tried = len(verdicts) - len(survivors), len(verdicts)
    print(f"Killed {count:,} of the {tried:,} tried: {count / tried:.1%}. {len(every):,} exist.")
    print(", ".join(f"{verdict}: {n:,}" for verdict, n in Counter(verdicts.values()).items()))
    failures = [f"No test runs {name}." for name in verdicts if verdicts[name] == "no tests"]
    if count < part.floor * tried:
        failures.append(f"That is below {part.floor:.0%}.")
    if weak := weak_modules(verdicts):
        # A small sample can be unlucky, so a module is judged on all of its mutants.
        names = [name for name in every if module_of(name) in weak]
        output(mutmut(work, "run", "--max-children", str(arguments.jobs), *names))
        every = verdicts_so_far(work)
        weak = weak_modules({name: every[name] for name in names})
    failures += [f"{name}: {score}, below {MODULE_FLOOR:.0%}." for name, score in weak.items()]
    print("\n".join(failures) or "The gate is met.")
    return int(bool(failures))


if __name__ == "__main__":
    raise SystemExit(main())
