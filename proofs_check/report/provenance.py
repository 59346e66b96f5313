"""What made a run: this project's version and commit, Python, the main libraries, and Coq."""

import os
import platform
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from ..coq.toolchain import find_toolchain
from ..core.evidence import Failed, Skipped
from ..core.sampling import backend_problem
from ..core.version import version

# This is the top of the clone, if this file lies in one.
ROOT = Path(__file__).resolve().parents[2]
SOURCES = ("proofs_check", "multivaw_forecast", "reference")
LIBRARIES = ("numpy", "scipy", "sympy", "mpmath", "python-flint", "hypothesis")


@dataclass(frozen=True)
class Provenance:
    """The key `provenance` of results.json, which docs/audit.md describes."""

    version: str
    commit: str | None
    modified: bool | None
    python: str
    libraries: dict[str, str]
    sampling: str
    coq: str | None
    mathcomp: str | None

    def in_words(self) -> str:
        commit = f"commit {self.commit[:7]}" if self.commit else "commit unknown"
        parts = [
            f"multivaw {self.version} ({commit}{', modified' if self.modified else ''})",
            f"Python {self.python}",
            *(f"{name} {number}" for name, number in self.libraries.items()),
        ]
        if self.sampling != "proofs-check":
            parts[-1] += " (with its own backend, as ours did not work)"
        if self.coq is None:
            return f"Made by {', '.join(parts)}. This run did not use Coq."
        mathcomp = self.mathcomp or "of unknown version"
        return f"Made by {', '.join(parts)}, and Coq {self.coq} with MathComp {mathcomp}."


def provenance(wants_coq: bool) -> Provenance:
    """What is about to make this run. Coq is named only if the run wants it and finds it."""
    coq = mathcomp = None
    if wants_coq:
        # If Coq is not found, the checks that need it will give the reason.
        with suppress(Skipped, Failed):
            toolchain = find_toolchain()
            coq, mathcomp = toolchain.version, toolchain.mathcomp
    commit, modified = checkout(ROOT)
    return Provenance(
        version=version(),
        commit=commit,
        modified=modified,
        python=platform.python_version(),
        libraries={name: metadata.version(name) for name in LIBRARIES},
        sampling="hypothesis" if backend_problem() else "proofs-check",
        coq=coq,
        mathcomp=mathcomp,
    )


def checkout(root: Path) -> tuple[str | None, bool | None]:
    """The commit and whether the files differ from it, if `root` is a clone of this project.

    Otherwise both are None. An installed or copied package may well lie inside some other
    repository, whose commit says nothing about it.
    """
    # Variables such as GIT_DIR, which Git sets for its hooks, would point to another repository.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}

    def git(*arguments: str) -> bytes:
        command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
        return subprocess.check_output(command, env=environment, stderr=subprocess.DEVNULL).strip()

    try:
        # This path is read from the top of the repository, and only a clone has the file there.
        git("cat-file", "-e", "HEAD:reference/multivaw/paper.py")
        if git("rev-parse", "--show-prefix"):
            return None, None
        changed = git("status", "--porcelain", "--untracked-files=no")
        added = git("ls-files", "--others", "--exclude-standard", "--", *SOURCES)
        return git("rev-parse", "HEAD").decode(), bool(changed or added)
    except (OSError, subprocess.CalledProcessError):
        return None, None
