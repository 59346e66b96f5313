"""The `run`, `list` and `replay` commands."""

import argparse
import time

from ..claims import all_claims, find_claim
from ..core.evidence import STRICT, Context, is_set
from ..core.runner import gather, run_checks
from ..datasets import DataMissing, download
from . import console
from .provenance import provenance
from .replay import replay
from .verdicts import AuditRun
from .writing import prepare, write

__all__ = ["list_claims", "replay", "run"]


def list_claims() -> int:
    print(console.claims(all_claims()))
    return 0


def run(args: argparse.Namespace) -> int:
    start, named = time.perf_counter(), set(map(find_claim, args.claims))
    claims = [claim for claim in all_claims() if claim in named or not named]
    if args.download:
        if args.data is None:
            raise DataMissing("--download needs --data DIR, the folder to fill")
        download(args.data)
    if args.data is not None and not args.data.is_dir():
        raise DataMissing(
            f"{args.data}, given by --data or MULTIVAW_DATA, is not a folder; "
            "`make data` or --download fetches the data"
        )
    prepare(args.out)
    strict = is_set("CI") or is_set(STRICT)
    ctx = Context(args.profile, args.seed, args.data, coq=not args.no_coq, strict=strict)
    checks, results = [check for claim in claims for check in claim.checks], []
    made_by = provenance(wants_coq=ctx.coq and any(check.kind == "coq" for check in checks))
    print(f"{len(checks)} checks, {ctx.profile} profile, seed {ctx.seed}", flush=True)
    with console.Progress(checks, args.verbose) as progress:
        for result in run_checks(checks, ctx, all_claims):
            results.append(result)
            progress.add(result)
    done = AuditRun(gather(claims, results), all_claims(), ctx, args.out, made_by)
    write(done)
    print(console.summary(done, time.perf_counter() - start, args.verbose))
    return int(bool(done.checks("failed")))
