"""The detail of each claim, in Markdown, and the few pages that it is sorted into."""

import inspect
import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from ..core.registry import Check, Claim
from ..core.runner import CheckResult, Finding
from ..markdown import blocks, plain, table
from .paper_lines import PAPER, excerpts
from .verdicts import (
    AuditRun,
    Sort,
    kind_words,
    skipped_words,
    sort_of,
    source_words,
    verdict_words,
)


def fixed_text(name: str) -> str:
    """The content of a text file that lies beside this module."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8").strip()


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    sorts: tuple[Sort, ...]
    introduction: str


PAGES = (
    Page(
        "paper",
        "The paper's claims",
        (Sort.PAPER,),
        fixed_text("reading.md"),
    ),
    Page(
        "experiments",
        "Experiments",
        (Sort.EXPERIMENT, Sort.QUESTION),
        "Section 5 of the paper speaks informally, and our copy lacks its figures, so the "
        "criterion for each statement is ours. A statement is *reproduced* if it is met on each "
        "data set that it names. The questions are ours too: an answer of no contradicts nothing "
        "in the paper. Whatever speaks of several data sets has no verdict until all were run.",
    ),
    Page(
        "beyond",
        "Results of ours",
        (Sort.RESULT,),
        "The paper does not state these, and we claim no novelty for them. Several start from a "
        "line of its proofs or from a result that it quotes, and say so.",
    ),
    Page(
        "hypotheses",
        "Hypotheses and variations",
        (Sort.HYPOTHESIS, Sort.VARIATION),
        "The paper makes none of these statements. Each drops one of its hypotheses, or varies a "
        "result, and the audit must find a counterexample.",
    ),
    Page(
        "code",
        "The code, and the audit itself",
        (Sort.CODE,),
        "These claims are about this project, and say nothing for or against the paper.",
    ),
)


def page_of(sort: Sort) -> Page:
    return next(page for page in PAGES if sort in page.sorts)


def anchor(claim: Claim) -> str:
    """What GitHub makes of the id as a heading."""
    return re.sub(r"[^\w-]", "", claim.id.lower().replace(" ", "-"))


def link(claim: Claim, text: str) -> str:
    return f"[{plain(text)}]({page_of(sort_of(claim)).name}.md#{anchor(claim)})"


def render(page: Page, run: AuditRun) -> str:
    where = "Part of [the report](REPORT.md)."
    if page != PAGES[0]:
        where += " [Its first page](paper.md) defines the terms."
    parts = [f"# {page.title}", where, page.introduction]
    if not run.of(*page.sorts):
        parts.append("No claim of this page was part of this run.")
    for sort in filter(run.of, page.sorts):
        rows = [(link(f.claim, f.claim.title), verdict_words(f)) for f in run.of(sort)]
        parts += [f"## {sort.value if len(page.sorts) > 1 else 'Claims'}"]
        parts += [answers(run) if sort == Sort.QUESTION else table(["claim", "verdict"], rows)]
        parts += [_section(finding, run) for finding in run.of(sort)]
    return blocks(*parts) + "\n"


def measured(finding: Finding, only_against: bool = False) -> str:
    """What the claim's checks measured, in sentences: all of them, or those that go against it."""
    outcomes = [r.outcome for _, r in finding.evidence if r.outcome.refutes or not only_against]
    return " ".join(f"{plain(o.summary.rstrip('.'))}." for o in outcomes if o.summary)


def answers(run: AuditRun) -> str:
    """Our own questions, each with its answer."""
    lines = []
    for finding in run.of(Sort.QUESTION):
        if finding.failed or finding.verdict == "not-checked":
            answer = "**A check failed.**" if finding.failed else "Not checked here."
        else:
            answer = f"{'Yes' if finding.verdict == 'holds' else 'No'}. {measured(finding)}"
        lines.append(f"- {link(finding.claim, finding.claim.title)} {answer}".strip())
    return "\n".join(lines)


def _section(finding: Finding, run: AuditRun) -> str:
    claim = finding.claim
    verdict = "; ".join(filter(None, [f"**{verdict_words(finding)}**", skipped_words(finding)]))
    code = ", ".join(
        f"[`{part.name}`]({address(PAPER, run.out)}#L{part.first}-L{part.last})"
        for part in excerpts(claim.lines)
    )
    return blocks(
        f"### {plain(claim.id)}",
        f"**{plain(claim.title)}** · {plain(source_words(claim))} · {verdict}",
        statement(claim),
        argument(claim),
        blocks(f"*{formal_heading(finding)}:*", formal_statement(claim)) if claim.formal else "",
        code and f"In `paper.py`: {code}.",
        evidence(finding, run),
    )


def statement(claim: Claim) -> str:
    if claim.expect == "refuted":
        return blocks("*The statement that is expected to be false:*", claim.statement)
    return claim.statement


def argument(claim: Claim) -> str:
    return claim.proof and f"*Argument.* {claim.proof}"


def formal_heading(finding: Finding) -> str:
    statuses = {result.status for check, result in finding.evidence if check.kind == "coq"}
    if statuses == {"passed"}:
        return "As Coq proved it"
    return f"In Coq, but {'NOT ACCEPTED' if 'failed' in statuses else 'not checked'} in this run"


def formal_statement(claim: Claim) -> str:
    try:
        return claim.formal() if claim.formal else ""
    # An edited Coq file fails its check, and the report must still be written to say so.
    except Exception as error:
        return plain(f"The statement could not be read: {error!r}")


def evidence(finding: Finding, run: AuditRun) -> str:
    """Each check's row, what the checks drew or tabulated, and the command that repeats them."""
    rows = [_evidence_row(check, result, run.out) for check, result in finding.evidence]
    return blocks(
        table(["evidence", "how it was checked", "cases", "result"], rows),
        *(result.outcome.markdown.strip() for _, result in finding.evidence),
        f"To repeat: `{_command(finding, run)}`",
    )


def _command(finding: Finding, run: AuditRun) -> str:
    ctx, kinds = run.ctx, {check.kind for check, _ in finding.evidence}
    words = ["proofs-check", "run", finding.claim.id, "--seed", str(ctx.seed)]
    if ctx.deep:
        words += ["--profile", ctx.profile]
    if ctx.data is not None and "data" in kinds:
        words += ["--data", "DIR"]
    return shlex.join(words)


def counterexample_path(check: Check) -> str:
    return f"counterexamples/{check.claim.id}--{check.name}.json"


def address(source: Path, out: Path) -> str:
    try:
        return quote(Path(os.path.relpath(source.resolve(), out.resolve())).as_posix())
    except ValueError:
        # On Windows, there is no relative path to another drive.
        return source.resolve().as_uri()


def _evidence_row(check: Check, result: CheckResult, out: Path) -> tuple[str, ...]:
    outcome, source = result.outcome, address(Path(inspect.getfile(check.function)), out)
    notes = [plain(outcome.summary)] if outcome.summary else []
    if outcome.tightness is not None and not outcome.summary:
        notes.append(f"largest tightness {outcome.tightness:.4f}")
    if outcome.sizes:
        notes.append(f"up to {size_words(outcome.sizes)}")
    saved = [f"witnesses/{name}.json" for name in outcome.witnesses]
    if result.counterexample is not None:
        saved.append(counterexample_path(check))
    notes += [f"[{plain(Path(path).name)}]({quote(path)})" for path in saved]
    status = _status(check, result)
    return (
        kind_words(check.kind),
        f"{plain(check.how)} ([{plain(check.name)}]({source}))",
        f"{outcome.cases:,}",
        f"{status}: {'; '.join(notes)}" if notes else status,
    )


def _status(check: Check, result: CheckResult) -> str:
    if result.status != "passed":
        return "**FAILED**" if result.status == "failed" else "not checked here"
    if check.claim.expect is None:
        return "**no**" if result.outcome.refutes else "yes"
    return "counterexample" if result.outcome.refutes else "passed"


def size_words(sizes: dict[str, int]) -> str:
    return ", ".join(f"{name} = {size:,}" for name, size in sizes.items())
