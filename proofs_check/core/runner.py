"""Running checks, on every core, and turning their results into verdicts."""

import gc
import multiprocessing
import os
import re
import sys
import time
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from typing import Literal, get_args

from .evidence import Context, Failed, Kind, Outcome, Refuted, Skipped
from .games import Case
from .registry import CLAIMS, Check, Claim

Verdict = Literal["holds", "refuted", "not-checked"]


@dataclass(frozen=True)
class CheckResult:
    check: str
    status: Literal["passed", "failed", "skipped"]
    outcome: Outcome
    counterexample: Case | None = None
    seconds: float = field(default=0.0, compare=False)


def run_check(check: Check, ctx: Context) -> CheckResult:
    start, expect = time.perf_counter(), check.claim.expect
    status: Literal["passed", "failed", "skipped"] = "failed"
    counterexample = None
    try:
        outcome = check.run(ctx)
        if outcome.cases <= 0:
            raise Failed("the check ran no case")
        if expect == "refuted" and not outcome.refutes:
            raise Failed("the expected counterexample was not found")
        status = "failed" if expect == "holds" and outcome.refutes else "passed"
    except Skipped as reason:
        status, outcome = "skipped", Outcome(0, str(reason))
    except Failed as failure:
        outcome = Outcome(0, str(failure), refutes=isinstance(failure, Refuted))
        counterexample = failure.case
    except Exception as error:
        outcome = Outcome(0, repr(error), markdown=_fenced(traceback.format_exc()))
    return CheckResult(check.id, status, outcome, counterexample, time.perf_counter() - start)


def _fenced(text: str) -> str:
    """The text as a Markdown code block, with a fence that nothing in the text can close."""
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}text\n{text}{fence}"


def run_checks(
    checks: Sequence[Check], ctx: Context, load: Callable[[], object]
) -> Iterator[CheckResult]:
    """Results as they come. Each check has its own seed, so their order changes nothing.

    A worker calls `load` to learn the claims.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    batches = _batches(checks)
    workers = max(1, min(cores or 1, len(batches), 8))
    # A forked worker need not import everything again.
    start = "fork" if sys.platform == "linux" else "spawn"
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context(start), _start_worker, (load,))
    try:
        jobs = [
            pool.submit(_run_named, [(check.claim.id, check.name) for check in batch], ctx)
            for batch in batches
        ]
        for job in as_completed(jobs):
            yield from job.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _batches(checks: Sequence[Check]) -> list[list[Check]]:
    """The checks in batches, the slowest first. Each batch goes to one worker.

    Checks that share cached work are put together, so that it is done only once.
    """
    batches = defaultdict(list)
    for check in checks:
        if check.batch:
            batches[check.batch].append(check)
        elif check.kind in ("data", "coq"):
            # Checks of this name share one data set, or the one Coq build.
            batches[check.name].append(check)
        elif check.kind == "adversarial" and not check.cases:
            # The checks of one module share their searches.
            batches[check.function.__module__].append(check)
        else:
            batches[check.id].append(check)
    return sorted(batches.values(), key=lambda batch: -sum(check.seconds for check in batch))


def _start_worker(load: Callable[[], object]) -> None:
    load()
    # Without this, every garbage collection would walk through all of SymPy.
    gc.freeze()
    # Exact arithmetic makes many objects and few cycles, so collecting often would be wasted.
    gc.set_threshold(50_000)


def _run_named(names: list[tuple[str, str]], ctx: Context) -> list[CheckResult]:
    checks = (next(c for c in CLAIMS[claim].checks if c.name == name) for claim, name in names)
    return [run_check(check, ctx) for check in checks]


@dataclass(frozen=True)
class Finding:
    """A claim with the result of each of its checks."""

    claim: Claim
    evidence: list[tuple[Check, CheckResult]]

    @property
    def failed(self) -> bool:
        return any(result.status == "failed" for _, result in self.evidence)

    @property
    def awaits_data(self) -> bool:
        """Whether the claim rests on data alone, and some data set has not given its answer."""
        silent = (r.status != "passed" and not r.outcome.refutes for _, r in self.evidence)
        return all(check.kind == "data" for check, _ in self.evidence) and any(silent)

    @property
    def verdict(self) -> Verdict:
        if self.awaits_data:
            return "not-checked"
        if any(result.outcome.refutes for _, result in self.evidence):
            return "refuted"
        has_proof = any(check.kind == "coq" for check, _ in self.evidence)
        if self.claim.group == "code" and has_proof and "coq" not in self.kinds:
            # The claim's other checks only test what the proof takes on trust.
            return "not-checked"
        return "holds" if self.kinds and not self.failed else "not-checked"

    @property
    def kinds(self) -> list[str]:
        """The kinds of evidence that passed."""
        return list(dict.fromkeys(c.kind for c, r in self.evidence if r.status == "passed"))

    @property
    def proved(self) -> bool:
        """Whether Coq proved the claim. Checking the code on examples in Coq does not count."""
        formal = [result for check, result in self.evidence if check.kind == "coq"]
        general = self.claim.group != "code" or any(result.outcome.all_inputs for result in formal)
        return self.verdict == "holds" and general and {r.status for r in formal} == {"passed"}

    @property
    def tightness(self) -> float | None:
        seen = [result.outcome.tightness for _, result in self.evidence]
        return max((value for value in seen if value is not None), default=None)


def gather(claims: Sequence[Claim], results: Sequence[CheckResult]) -> list[Finding]:
    by_id = {result.check: result for result in results}

    def evidence(claim: Claim) -> list[tuple[Check, CheckResult]]:
        by_kind = sorted(claim.checks, key=lambda check: get_args(Kind).index(check.kind))
        return [(check, by_id[check.id]) for check in by_kind]

    return [Finding(claim, evidence(claim)) for claim in claims]
