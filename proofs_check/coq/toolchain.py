"""Finding Coq and its libraries, and running them."""

import hashlib
import os
import re
import shutil
import subprocess
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from ..core.evidence import Failed, Skipped
from .systems import how_to_get_coq, series

# Coq knows our .v files as the library of this name.
LIBRARY = "MultiVAW"

# Rocq 9, as Coq is now called, has one program with a subcommand for each of the old ones.
_SUBCOMMANDS = {"coqc": "compile", "coqdep": "dep", "coqchk": "check", "coqtop": "repl"}

# A compiled file holds a digest of all that it loads, so these few stand for the whole library.
_COMPILED = (
    "algebra/all_algebra.vo",
    "algebra_tactics/ring.vo",
    "analysis/exp.vo",
    "real_closed/complex.vo",
    "real_closed/mxtens.vo",
    "zify/ssrZ.vo",
)
_TIMEOUT_SECONDS = 900
# These are settings of OCaml's garbage collector, which trade memory for time.
COMPUTING = "s=4M,o=400"
# While Coq only loads files, all its memory stays in use, so collecting would free nothing.
LOADING = "s=4M,o=10000"


class Rejected(Failed):
    """A Coq program ended with an error."""


@dataclass(frozen=True)
class Toolchain:
    version: str
    # This is a digest of the compiled libraries.
    libraries: str
    # This is MathComp's version, if the package manager tells it.
    mathcomp: str | None = None

    @property
    def name(self) -> str:
        """A name such as "Coq 8.16, MathComp 1.15". Toolchains of one name can share their pins."""
        return f"Coq {series(self.version)}, MathComp {series(self.mathcomp or 'unknown')}"


def find_toolchain() -> Toolchain:
    """The installed Coq. If a part is missing, raise Skipped with the remedy for this system."""
    for program in _SUBCOMMANDS:
        if not shutil.which(_command(program)[0]):
            raise _missing(program)
    paths = [os.environ.get(variable, "") for variable in ("ROCQPATH", "COQPATH")]
    roots = [Path(root) for path in paths for root in path.split(os.pathsep) if root]
    roots.append(Path(run("coqc", "-where").strip()) / "user-contrib")
    files = []
    for name in _COMPILED:
        found = [path for root in roots if (path := root / "mathcomp" / name).is_file()]
        if not found:
            raise _missing(f"MathComp's {name}")
        files.append(found[0])
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    return Toolchain(run("coqc", "-print-version").split()[0], digest, _mathcomp_version(files[0]))


def _mathcomp_version(compiled: Path) -> str | None:
    """MathComp does not state its version, so ask whoever installed this file: opam or apt."""
    for folder in compiled.parents:
        for package in folder.glob(".opam-switch/packages/*-mathcomp-algebra.*"):
            return package.name.partition(".")[2]
    with suppress(Rejected):
        package_name = run("dpkg-query", "--search", str(compiled)).partition(":")[0]
        return run("dpkg-query", "--show", "--showformat=${Version}", package_name).split("-")[0]
    return None


def _missing(part: str) -> Skipped:
    return Skipped(f"{part} is not installed; {how_to_get_coq()}")


def _command(program: str) -> list[str]:
    if program in _SUBCOMMANDS and not shutil.which(program) and shutil.which("rocq"):
        return ["rocq", _SUBCOMMANDS[program]]
    return [program]


def _environment(collector: str) -> dict[str, str]:
    return {"OCAMLRUNPARAM": collector, **os.environ}


def run(program: str, *arguments: str, cwd: Path | None = None, collector: str = COMPUTING) -> str:
    """Run the program and return all that it printed. Raise Rejected if it fails."""
    try:
        done = subprocess.run(
            [*_command(program), *arguments],
            cwd=cwd,
            env=_environment(collector),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=_TIMEOUT_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Rejected(f"{program} did not run to its end: {error}") from None
    if done.returncode:
        said = " ".join(done.stdout.split())[:600] or f"exit status {done.returncode}"
        raise Rejected(f"{program}: {said}")
    return done.stdout


def compile_file(
    file: Path, library: Path, collector: str = COMPUTING, warnings: str = "none"
) -> str:
    """Run coqc in the file's own directory, with our compiled files in `library`."""
    options = ("-q", "-noglob", "-w", warnings, "-Q", str(library), LIBRARY)
    return run("coqc", *options, file.name, cwd=file.parent, collector=collector)


class Dialogue:
    """A running coqtop, for questions that depend on earlier answers.

    It loads the libraries only once, which is most of the time that a question takes.
    """

    def __init__(self, library: Path, preamble: str) -> None:
        self._preamble = preamble
        try:
            self._coq = subprocess.Popen(
                [*_command("coqtop"), "-q", "-quiet", "-w", "none", "-Q", str(library), LIBRARY],
                cwd=library.parent,
                env=_environment(COMPUTING),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise Rejected(f"coqtop did not start: {error}") from None
        self._timeout = threading.Timer(_TIMEOUT_SECONDS, self._coq.kill)
        self._timeout.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._timeout.cancel()
        self._coq.kill()
        self._coq.communicate()

    def ask(self, command: str) -> str:
        """What Coq prints on accepting the command."""
        if preamble := self._preamble:
            self._preamble = ""
            self.ask(preamble)
        assert self._coq.stdin is not None
        assert self._coq.stdout is not None
        # If Coq has died, this write fails, and the end of its output below shows that.
        with suppress(OSError):
            print(f"{command}\nLocate end_of_the_answer.", file=self._coq.stdin, flush=True)
        lines = []
        for line in self._coq.stdout:
            if "end_of_the_answer" in line and "Locate" not in line:
                break
            lines.append(line)
        else:
            raise Rejected("coqtop did not run to its end")
        answer = re.sub(r"(?m)^((Coq|Rocq) < )+", "", "".join(lines))
        if error := re.search(r"(?ms)^(Error|Syntax error|Anomaly).*", answer):
            raise Rejected(f"coqtop: {' '.join(error[0].split())[:600]}")
        return answer
