"""The `proofs-check` command."""

import argparse
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from .claims import all_claims, find_claim
from .conformance import commands as conformance
from .datasets import DataMissing, download
from .evidence import Context
from .replay import replay
from .report import console
from .report.files import prepare, write
from .runner import gather, run_checks


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console without Greek must not end the run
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
    commands = parser.add_subparsers(required=True)

    run = commands.add_parser("run", help="check claims and write REPORT.md")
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
    run.set_defaults(command=_run)

    commands.add_parser("list", help="list the claims").set_defaults(command=_list)

    again = commands.add_parser("replay", help="certify a saved or typed sequence")
    again.add_argument("file", type=Path, metavar="FILE", help="JSON, as in docs/replay.md")
    again.set_defaults(command=lambda args: replay(args.file))

    conformance.add_commands(commands)
    return parser


def _list(args: argparse.Namespace) -> int:
    print(console.claims(all_claims()))
    return 0


def _run(args: argparse.Namespace) -> int:
    start, named = time.perf_counter(), set(map(find_claim, args.claims))
    claims = [claim for claim in all_claims() if claim in named or not named]
    if args.download:
        if args.data is None:
            raise DataMissing("--download needs --data DIR, the folder to fill")
        download(args.data)
    if args.data is not None and not args.data.is_dir():
        raise DataMissing(f"{args.data}, given by --data or MULTIVAW_DATA, is not a folder")
    prepare(args.out)
    ctx = Context(args.profile, args.seed, args.data, coq=not args.no_coq)
    checks, results = [check for claim in claims for check in claim.checks], []
    print(f"{len(checks)} checks, {ctx.profile} profile, seed {ctx.seed}", flush=True)
    for result in run_checks(checks, ctx):
        results.append(result)
        print(console.progress(result, len(results), len(checks)), flush=True)
    findings = gather(claims, results)
    write(findings, ctx, args.out)
    print(console.summary(findings, args.out, time.perf_counter() - start))
    return int(any(finding.failed for finding in findings))
