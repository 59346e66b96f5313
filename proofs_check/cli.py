"""The `proofs-check` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from .conformance import commands as conformance
from .core.version import version


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A console without Greek must not end the run.
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        return int(args.command(args))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError) as error:
        print(f"proofs-check: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="proofs-check",
        description="Audit the claims of arXiv:2402.14578.",
        epilog="Exit status: 0 all as expected, 1 a check failed, 2 bad usage or input.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version()}")
    commands = parser.add_subparsers(required=True)

    run = commands.add_parser("run", help="check claims and write REPORT.md and report.html")
    run.add_argument("claims", nargs="*", metavar="CLAIM", help="ids or aliases (default: all)")
    run.add_argument("--profile", choices=["quick", "deep"], default="quick")
    run.add_argument("--seed", type=int, default=0, metavar="N")
    run.add_argument(
        "--out", type=Path, default=Path("build/audit"), metavar="DIR", help="default: build/audit"
    )
    run.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("MULTIVAW_DATA") or None,
        metavar="DIR",
        help="the folder that holds labour/, m5/ and tourismlarge/ (default: $MULTIVAW_DATA)",
    )
    run.add_argument("--download", action="store_true", help="first fetch the data into --data")
    run.add_argument("--no-coq", action="store_true", help="skip the machine-checked proofs")
    run.add_argument("--verbose", "-v", action="store_true", help="list each check and each claim")
    run.set_defaults(command=lambda args: _audit().run(args))

    listing = commands.add_parser("list", help="list the claims")
    listing.set_defaults(command=lambda args: _audit().list_claims())

    again = commands.add_parser("replay", help="certify a saved or typed sequence")
    again.add_argument("file", type=Path, metavar="FILE", help="JSON, as in docs/replay.md")
    again.set_defaults(command=lambda args: _audit().replay(args.file))

    conformance.add_commands(commands)
    return parser


def _audit() -> ModuleType:
    """Import the audit's commands. That takes seconds, which `conform` and `--help` are spared."""
    # Each worker has one core, and a sum must not depend on how many threads add it up. NumPy
    # reads these variables when it is first imported.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    from .report import audit_commands

    return audit_commands
