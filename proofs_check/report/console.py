"""What the command prints."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..core.registry import Claim
from ..core.runner import Finding, Result
from ..oracle.case_files import dumps
from .files import counterexample_path
from .markdown import evidence_words, verdict_words


def claims(listed: Sequence[Claim]) -> str:
    return _columns([(_names(claim), claim.source, claim.title) for claim in listed])


def progress(result: Result, done: int, total: int) -> str:
    status = "FAILED" if result.status == "failed" else result.status
    work = f"{result.outcome.cases} cases, {result.seconds:.1f} s"
    note = work if result.status == "passed" else result.outcome.summary
    return f"[{done:>{len(str(total))}}/{total}] {status:<7} {result.check}: {note}"


def summary(findings: Sequence[Finding], out: Path, seconds: float) -> str:
    rows = [(_names(f.claim), verdict_words(f), evidence_words(f)) for f in findings]
    parts = ["", _columns([("claim", "verdict", "evidence"), *rows]), ""]
    evidence = [pair for finding in findings for pair in finding.evidence]
    reasons = (result.outcome.summary for _, result in evidence if result.status == "skipped")
    parts += [f"not checked: {reason}" for reason in dict.fromkeys(reasons)]
    for check, result in evidence:
        if result.status == "failed":
            parts.append(f"FAILED {check.id}: {result.outcome.summary}\n{result.outcome.markdown}")
        if result.counterexample is not None:
            parts.append(dumps(result.counterexample, check.claim.id))
            parts.append(
                f"To see it again: proofs-check replay {out / counterexample_path(check)}\n"
            )
    counts = Counter(result.status for _, result in evidence)
    certified = sum(r.outcome.cases for c, r in evidence if c.cases and r.status == "passed")
    parts.append(f"{certified:,} generated cases certified; {seconds:.0f} s; {out / 'REPORT.md'}")
    parts.append(", ".join(f"{counts[s]} {s}" for s in ("passed", "failed", "skipped")))
    return "\n".join(parts)


def _names(claim: Claim) -> str:
    return claim.id + "".join(f" ({alias})" for alias in claim.aliases)


def _columns(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
