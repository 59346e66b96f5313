"""What `run` and `list` print."""

import shlex
import shutil
import sys
from collections.abc import Sequence

from ..core.registry import Check, Claim
from ..core.runner import CheckResult
from ..markdown import aligned
from ..oracle.case_files import dumps
from .pages import counterexample_path
from .verdicts import AuditRun, Sort, evidence_words, skipped_words, tally, verdict_words


def claims(listed: Sequence[Claim]) -> str:
    return "\n".join(aligned([(_names(claim), claim.source, claim.title) for claim in listed]))


class Progress:
    """Shows each check as it ends: as a line if verbose, and else in a bar on a terminal."""

    def __init__(self, checks: Sequence[Check], verbose: bool) -> None:
        self._total, self._verbose = len(checks), verbose
        self._cost = {check.id: check.seconds for check in checks}
        self._done: list[CheckResult] = []

    def __enter__(self) -> "Progress":
        self._draw(self._bar())
        return self

    def __exit__(self, *error: object) -> None:
        self._draw("")

    def add(self, result: CheckResult) -> None:
        self._done.append(result)
        if self._verbose:
            status = "FAILED" if result.status == "failed" else result.status
            work = f"{result.outcome.cases} cases, {result.seconds:.1f} s"
            note = work if result.status == "passed" else result.outcome.summary
            place = f"{len(self._done):>{len(str(self._total))}}/{self._total}"
            print(f"[{place}] {status:<7} {result.check}: {note}", flush=True)
        self._draw(self._bar())

    def _bar(self) -> str:
        """The bar fills by expected cost and not by count, since the slowest checks start first."""
        spent = sum(self._cost[result.check] for result in self._done)
        filled = "#" * round(30 * spent / (sum(self._cost.values()) or 1))
        failed = sum(result.status == "failed" for result in self._done)
        note = f", {failed} FAILED" if failed else ""
        return f"[{filled:<30}] {len(self._done)}/{self._total} checks{note}"

    def _draw(self, line: str) -> None:
        if sys.stderr.isatty() and not self._verbose:
            width = min(shutil.get_terminal_size().columns - 1, 70)
            print(f"\r{line[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)


def summary(run: AuditRun, seconds: float, verbose: bool) -> str:
    """The end of a run, which fits on one screen unless something failed.

    If only a few claims were run, each gets a row. Otherwise only the paper's do.
    """
    few = len(run.findings) <= sum(claim.group in ("main", "paper") for claim in run.listed)
    certified = sum(result.outcome.cases for check, result in run.checks("passed") if check.cases)
    ending = [] if few else _counts(run)
    if run.missing:
        ending.append(f"Not checked here: {run.missing}.")
    if verbose:
        ending.append(f"{certified:,} generated cases certified")
    ending += [f"Report: {run.out / 'report.html'} ({seconds:.0f} s)", run.totals]
    parts = [
        _listing(run) if verbose else _rows(run, list(Sort) if few else [Sort.PAPER]),
        *(_failure(check, result, run) for check, result in run.checks("failed")),
        ending,
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines)


def _listing(run: AuditRun) -> list[str]:
    rows = [
        (
            _names(finding.claim),
            verdict_words(finding),
            "; ".join(filter(None, [evidence_words(finding), skipped_words(finding)])),
        )
        for finding in run.findings
    ]
    return ["", *aligned([("claim", "verdict", "evidence"), *rows])]


def _rows(run: AuditRun, sorts: list[Sort]) -> list[str]:
    """A row for each claim of these sorts, with its title if all the titles fit the terminal.

    A title is never cut, since half of it might lack its conditions.
    """
    findings = run.of(*sorts)
    titled = aligned([(_names(f.claim), verdict_words(f), f.claim.title) for f in findings])
    if not sys.stdout.isatty() or all(len(t) <= shutil.get_terminal_size().columns for t in titled):
        return titled
    return aligned([(_names(f.claim), verdict_words(f), f.claim.source) for f in findings])


def _counts(run: AuditRun) -> list[str]:
    others = [sort for sort in Sort if sort != Sort.PAPER and run.of(sort)]
    return aligned([(sort.value, tally(run.of(sort))) for sort in others])


def _failure(check: Check, result: CheckResult, run: AuditRun) -> list[str]:
    lines = [f"FAILED {check.id}: {result.outcome.summary}", result.outcome.markdown]
    if result.counterexample is not None:
        saved = shlex.quote(str(run.out / counterexample_path(check)))
        lines += [
            dumps(result.counterexample, check.claim.id),
            f"To see it again: proofs-check replay {saved}",
        ]
    return list(filter(None, lines))


def _names(claim: Claim) -> str:
    return claim.id + "".join(f" ({alias})" for alias in claim.aliases)
