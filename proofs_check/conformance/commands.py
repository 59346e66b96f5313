"""The `vectors` and `conform` commands."""

import argparse
import math
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from .cases import DEMANDING, LEARNERS, SCHEMA, SHIPPED, TIERS, dumps, file_name, shipped


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the two commands. Each sets `command`, a function from its arguments to a status."""
    vectors = commands.add_parser("vectors", help="export the test vectors and their JSON Schema")
    vectors.add_argument("--out", type=Path, required=True, metavar="DIR")
    vectors.add_argument("--all", action="store_true", help=f"also {', '.join(DEMANDING)} cases")
    vectors.set_defaults(command=_vectors)

    conform = commands.add_parser(
        "conform",
        help="check a port in any language",
        usage="%(prog)s [options] -- COMMAND ...",
        description="Check a port that speaks the protocol of docs/specification.md.",
        epilog=f"A PATTERN is a tier ({', '.join(TIERS)}), a learner, a case's id or its "
        "beginning, or an id in which * stands for anything. --only and --skip may be repeated.",
    )
    conform.add_argument("port", nargs="*", metavar="COMMAND", help="what starts the port")
    conform.add_argument("--list", action="store_true", help="print the chosen ids, and run none")
    conform.add_argument("--exact", action="store_true", help="for ports on rationals")
    conform.add_argument(
        "--paper", action="store_true", help="for a copy of paper.py: only what that file attempts"
    )
    conform.add_argument("--seed", type=int, default=0, metavar="N", help="of the fresh games")
    for flag, what in (("--only", "run only these cases"), ("--skip", "leave these cases out")):
        conform.add_argument(flag, action="append", default=[], metavar="PATTERN", help=what)
    conform.add_argument(
        "--timeout",
        type=_seconds,
        default=10,
        metavar="SECONDS",
        help="for each reply (default 10)",
    )
    conform.add_argument("--junit", type=Path, metavar="FILE", help="also write JUnit XML")
    conform.set_defaults(command=_conform)


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _vectors(args: argparse.Namespace) -> int:
    from .recipes import demanding_vectors, rule_vectors

    if args.out.exists() and not args.out.is_dir():
        raise ValueError(f"--out {args.out} is a file, not a folder")
    args.out.mkdir(parents=True, exist_ok=True)
    (args.out / SCHEMA).write_bytes((SHIPPED / SCHEMA).read_bytes())
    count = 0
    for learner in LEARNERS:
        cases = [*shipped(learner), *rule_vectors(learner)]
        cases += demanding_vectors(learner) if args.all else []
        (args.out / file_name(learner)).write_bytes(dumps(cases).encode())
        count += len(cases)
    print(f"wrote {count} cases in {len(LEARNERS)} files, and {SCHEMA}, to {args.out}")
    if not args.all:
        print(f"These are small games. --all adds the tiers {', '.join(DEMANDING)}.")
    return 0


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into SystemExit, so that the port is ended on the way out.

    The port has its own session, so a signal that ends this process would not reach it.
    """
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # A signal that is being ignored, as under nohup, stays ignored.
    numbers = [n for n in numbers if signal.getsignal(n) != signal.SIG_IGN]
    before = {n: signal.signal(n, lambda number, _: sys.exit(128 + number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _conform(args: argparse.Namespace) -> int:
    from . import examination, junit, leaks, planning, reporting
    from .process import Process

    plan = planning.plan(args.seed, args.only, args.skip, exact=args.exact, paper=args.paper)
    if args.list:
        print("\n".join(case.id for case, _ in plan.matches), flush=True)
        return 0
    if not args.port:
        raise ValueError("give the command that starts the port: conform [options] -- COMMAND ...")
    if args.junit:
        if args.junit.is_dir():
            raise ValueError(f"--junit {args.junit} is a folder, not a file")
        args.junit.parent.mkdir(parents=True, exist_ok=True)
    fresh = partial(Process, args.port, args.timeout)
    with _unwinding_on_signals():
        with fresh() as port:
            outcome = examination.examine(port, plan, args.exact)
        outcome.leak = leaks.find_leak(outcome, fresh)
    try:
        print(reporting.text(outcome), flush=True)
    finally:
        if args.junit:
            args.junit.write_bytes(junit.xml(outcome))
    return int(not outcome.passed)
