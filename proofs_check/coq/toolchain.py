"""Finding Coq and its libraries, and running them."""

import hashlib
import os
import re
import shutil
import signal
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

# The proofs need these parts of MathComp. Since MathComp 2.6, `ring` is in the folder algebra.
_NEEDED = (
    "algebra/all_algebra.vo",
    "algebra*/ring.vo",
    "analysis/exp.vo",
    "real_closed/complex.vo",
    "real_closed/mxtens.vo",
    "zify/ssrZ.vo",
)
_TIMEOUT_SECONDS = 900
# The module `signal` lacks this number on Windows.
_SIGKILL = 9
# These are settings of OCaml's garbage collector, which trade memory for time.
_COMPUTING = "s=4M,o=400"
# While Coq only loads files and reads them, its memory stays in use, so collecting would be wasted.
_LOADING = "s=4M,o=10000"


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
    roots, files = _library_folders(), []
    for name in _NEEDED:
        found = [file for root in roots for file in sorted(root.glob(f"mathcomp/{name}"))]
        if not found:
            raise _missing(f"MathComp's {name}")
        files.append(found[0])
    # One stray file can hide a part of the library from Coq, so every file is in the digest.
    # Reading them all would be slow, so for the others it takes the place, the size and the time.
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in files))
    for root in roots:
        for file in sorted(root.glob("*/**/*.vo")):
            with suppress(OSError):
                status = file.stat()
                digest.update(ascii((str(file), status.st_size, status.st_mtime_ns)).encode())
    version = run("coqc", "-print-version").split()[0]
    return Toolchain(version, digest.hexdigest(), _mathcomp_version(files[0]))


def _library_folders() -> list[Path]:
    """The folders in which Coq looks for libraries."""

    def listed(variable: str, default: str = "") -> list[Path]:
        folders = (os.environ.get(variable) or default).split(os.pathsep)
        return [Path(folder) for folder in folders if folder]

    data = [
        *listed("XDG_DATA_HOME", os.path.expanduser("~/.local/share")),
        *listed("XDG_DATA_DIRS", os.pathsep.join(["/usr/local/share", "/usr/share"])),
    ]
    return [
        *listed("ROCQPATH"),
        *listed("COQPATH"),
        *(folder / "coq" for folder in data),
        Path(run("coqc", "-where").strip()) / "user-contrib",
    ]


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


def run(program: str, *arguments: str, cwd: Path | None = None) -> str:
    """Run the program and return all that it printed. Raise Rejected if it fails."""
    try:
        done = subprocess.run(
            [*_command(program), *arguments],
            cwd=cwd,
            env=_environment(_COMPUTING),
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
        file = f" on {arguments[-1]}" if program == "coqc" and arguments[-1].endswith(".v") else ""
        raise _failure(f"{program}{file}", done.returncode, done.stdout)
    return done.stdout


def _failure(job: str, status: int, output: str) -> Rejected:
    """Why the job, such as "coqc on Paper.v", ended with this exit status."""
    # Python gives a signal as a negative status. A shell that wraps the program adds 128 to it.
    if status in (-_SIGKILL, 128 + _SIGKILL):
        return Rejected(
            f"{job} was killed. The usual cause is too little memory: each Coq process takes "
            "about 1 GB. Free some, or give the container more, and run again"
        )
    if status < 0:
        return Rejected(f"{job} was stopped by signal {-status} ({signal.strsignal(-status)})")
    # Warnings come before the error, and would crowd it out.
    error = re.search(r"(?ms)^(File [^\n]*\n)?(Error|Fatal [Ee]rror|Anomaly).*", output)
    said = " ".join((error[0] if error else output).split())[:600]
    return Rejected(f"{job}: {said}" if error else f"{job}: exit status {status}. {said}".strip())


def compile_file(file: Path, library: Path, warnings: str = "none") -> str:
    """Run coqc in the file's own directory, with our compiled files in `library`."""
    options = ("-q", "-noglob", "-w", warnings, "-Q", str(library), LIBRARY)
    return run("coqc", *options, file.name, cwd=file.parent)


class Dialogue:
    """A coqtop, which starts and reads the preamble when it gets its first question.

    It loads the libraries only once, which is most of the time that a question takes.
    """

    def __init__(self, library: Path, preamble: str) -> None:
        self.library, self._preamble = library, preamble
        self._coq: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._coq:
            self._coq.kill()
            self._coq.communicate()

    def ask(self, command: str) -> str:
        """What Coq prints on accepting the command."""
        if self._coq is None:
            self._coq = self._start()
            self.ask(self._preamble)
        timeout = threading.Timer(_TIMEOUT_SECONDS, self._coq.terminate)
        timeout.start()
        try:
            answer = re.sub(r"(?m)^((Coq|Rocq) < )+", "", _exchange(self._coq, command))
        finally:
            timeout.cancel()
        if error := re.search(r"(?ms)^(Error|Syntax error|Anomaly).*", answer):
            raise Rejected(f"coqtop: {' '.join(error[0].split())[:600]}")
        return answer

    def _start(self) -> subprocess.Popen[str]:
        options = ("-q", "-quiet", "-w", "none", "-Q", str(self.library), LIBRARY)
        try:
            return subprocess.Popen(
                [*_command("coqtop"), *options],
                cwd=self.library.parent,
                env=_environment(_LOADING),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise Rejected(f"coqtop did not start: {error}") from None


def _exchange(coq: subprocess.Popen[str], command: str) -> str:
    """Send the command, and read up to the answer to a second one that marks the end."""
    assert coq.stdin is not None
    assert coq.stdout is not None
    # If Coq has died, this write fails, and the end of its output below shows that.
    with suppress(OSError):
        print(f"{command}\nLocate end_of_the_answer.", file=coq.stdin, flush=True)
    answer = ""
    for line in coq.stdout:
        if "end_of_the_answer" in line and "Locate" not in line:
            return answer
        answer += line
    raise _failure("coqtop", coq.wait(), answer)
