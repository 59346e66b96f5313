"""REPORT.md: the conclusion, one table, the findings, the experiments and the limits."""

import re
from collections.abc import Sequence

from ..core.registry import largest_of
from ..core.runner import CheckResult, Finding
from ..markdown import blocks, plain, table
from .conclusion import conclusion
from .pages import link, page_of, size_words
from .verdicts import (
    AuditRun,
    Sort,
    evidence_words,
    is_borne_out,
    kind_words,
    skipped_words,
    source_words,
    tally,
    verdict_words,
)

TITLE = "Audit of *Multivariate Online Linear Regression for Hierarchical Forecasting*"
FIGURES = 3  # The summary shows no more figures than this.

# A remark that also tells of a second claim's "no" is printed only if the run gave that answer.
ALSO_NEEDS_A_NO = {"section-5-naive-labour": "section-5-naive-m5"}

_EVIDENCE = {
    "coq": "a machine-checked proof",
    "symbolic": "an identity in symbols",
    "exact": "generated cases, computed without rounding",
    "counted": "a count of arithmetic operations",
    "adversarial": "cases chosen to break the claim",
    "data": "real data, in floating point",
}


def render(run: AuditRun) -> str:
    text = blocks(
        f"# {TITLE}",
        "Hihat, Garrigos, Fermanian and Bussy, "
        "[arXiv:2402.14578](https://arxiv.org/abs/2402.14578). Symbols and numbers such as (7) are "
        f"the paper's. Written by `proofs-check run`, {run.ctx.profile} profile, seed "
        f"{run.ctx.seed}. Checks: {run.totals}. The `report.html` of a run sets each "
        "statement beside its Coq text and its Python.",
        _under("Conclusion", conclusion(run)),
        _under("The paper's claims", _claims(run)),
        _under("Findings", _findings(run)),
        _under("The experiments", _experiments(run), _questions(run)),
        _under("What this audit does not establish", _limits(run)),
        _under("The evidence in full", _contents(run), plain(run.provenance.in_words())),
    )
    return text + "\n"


def _under(heading: str, *parts: str) -> str:
    return blocks(f"## {heading}", *parts) if any(parts) else ""


def _verdict(finding: Finding) -> str:
    """The verdict, in bold if it goes against the paper or the code."""
    against = finding.failed or finding.verdict == "refuted"
    return f"**{verdict_words(finding)}**" if against else verdict_words(finding)


def _claims(run: AuditRun) -> str:
    findings = run.of(Sort.PAPER)
    if not findings:
        return ""
    kinds = {kind for finding in findings for kind in finding.kinds}
    meanings = [f"*{kind_words(k)}*, {meaning}" for k, meaning in _EVIDENCE.items() if k in kinds]
    rows = []
    for finding in findings:
        claim, source = finding.claim, plain(source_words(finding.claim))
        source = f"**{source}**" if claim.group == "main" else source
        rows.append((source, link(claim, claim.title), _verdict(finding), evidence_words(finding)))
    return blocks(
        "A claim *holds* if it passed every check that ran, and is *proved* only if Coq accepted "
        "it in this run."
        + f" The evidence is: {'; '.join(meanings)}." * bool(meanings)
        + " The names in parentheses count the main results in order."
        * any(finding.claim.aliases for finding in findings),
        table(["in the paper", "claim", "verdict", "evidence"], rows),
    )


def _findings(run: AuditRun) -> str:
    noes = {f.claim.id for f in run.findings if f.verdict == "refuted" and not f.failed}
    withheld = {id for id, other in ALSO_NEEDS_A_NO.items() if other not in noes}
    remarked = [f for f in run.findings if f.claim.remark and f.claim.id not in withheld]
    shown = list(filter(is_borne_out, remarked))
    shown.sort(key=lambda finding: -finding.claim.importance)
    figures = [finding for finding in shown if _figure(finding)][:FIGURES]
    lines = []
    for number, finding in enumerate(shown, 1):
        lead, rest = [*re.split(r"(?<=[.:]) ", plain(finding.claim.remark), maxsplit=1), ""][:2]
        text = f"**{lead}** {rest}".strip()
        lines.append(f"{number}. {text} ({link(finding.claim, _support(finding))})")
        if finding in figures:
            indent = " " * len(f"{number}. ")
            lines.append("".join(f"\n{indent}{part}\n" for part in _figure(finding)))
    return "\n".join(lines).strip() and blocks(
        "The most important come first. Each of the paper's bounds adds a penalty on the "
        "competitor to a multiple of a logarithm, which we call its *log term*. A *game* is one "
        "sequence of features and responses.",
        "\n".join(lines).strip(),
    )


def _support(finding: Finding) -> str:
    words = "proved" if finding.proved else f"evidence: {evidence_words(finding)}"
    return "; ".join(filter(None, [words, skipped_words(finding)]))


def _figure(finding: Finding) -> list[str]:
    """The picture and the caption that its check gave it, if this run drew it."""
    path = finding.claim.figure
    for _, result in finding.evidence:
        if path in result.outcome.files:
            drawn = re.search(rf"!\[(.+)\]\({re.escape(path)}\)", result.outcome.markdown)
            caption = drawn[1] if drawn else plain(finding.claim.title)
            return [f"![{caption}]({path})", f"*{caption.rstrip('.')}.*"]
    return []


def _experiments(run: AuditRun) -> str:
    findings = run.of(Sort.EXPERIMENT)
    rows = [(link(f.claim, f.claim.title), _verdict(f)) for f in findings]
    doubts = [
        f"- {link(f.claim, 'Not reproduced')}: "
        + _sentences([result for _, result in f.evidence if result.outcome.refutes])
        for f in findings
        if f.verdict == "refuted" and not f.failed
    ]
    return blocks(
        "Section 5.3 speaks informally, so the criterion behind each link is ours. A statement is "
        "*reproduced* if it is met on each data set that it names. "
        "A *tuned* method has the λ that is best in hindsight, as in the paper.",
        table(["our reading of the paper", "verdict"], rows),
        "\n".join(doubts),
    ) * bool(findings)


def _sentences(results: Sequence[CheckResult]) -> str:
    summaries = (result.outcome.summary.rstrip(".") for result in results)
    return " ".join(f"{plain(summary)}." for summary in summaries if summary)


def _questions(run: AuditRun) -> str:
    lines = []
    for finding in run.of(Sort.QUESTION):
        if finding.failed or finding.verdict == "not-checked":
            answer = "**A check failed.**" if finding.failed else "Not checked here."
        else:
            measured = _sentences([result for _, result in finding.evidence])
            answer = f"{'Yes' if finding.verdict == 'holds' else 'No'}. {measured}"
        lines.append(f"- {link(finding.claim, finding.claim.title)} {answer}".strip())
    introduction = "The next questions are ours, not the paper's."
    return blocks(introduction, "\n".join(lines)) * bool(lines)


def _limits(run: AuditRun) -> str:
    python = (
        "The proof of `paper.py` trusts our translator from Python to Coq, a few primitives such "
        "as `solve`, and NumPy's operators."
        if run.proves("proved-code")
        else "This run has not proved that the Python computes what the theorems speak of."
    )
    limits = [
        "Coq checks our statements of the paper's results. Whether they are faithful is "
        f"for you to judge. {python} No proof covers floating point.",
        f"Short of a proof, a check sees only its own cases. {_sizes(run)}",
        "Observations hold for these data sets and features. We lack the authors' code, grid of λ "
        f"and exact part of M5.{_length_of_m5(run)}",
        "We have not checked the paper's claims of novelty, and make none. Nor have we checked "
        "what it reports of other work: that OGD, FTRL and ONS have no logarithmic guarantee, "
        "FTRL's O(√T), Foster's bound, MetaVAW's earlier O(n² log T) and its assumptions (Remark "
        "4.5), and state estimation (Example 2.5).",
    ]
    return "\n".join(f"- {limit.strip()}" for limit in limits)


def _length_of_m5(run: AuditRun) -> str:
    """A sentence on the length of this run's copy of M5. Each case of an experiment is a day."""
    for check, result in run.checks("passed"):
        if check.claim.group == "experiments" and check.name == "m5":
            return f" This run's M5 has {result.outcome.cases:,} days, and the paper's 1,969."
    return ""


def _sizes(run: AuditRun) -> str:
    passed = run.checks("passed")
    generated = largest_of(result.outcome.sizes for check, result in passed if check.cases)
    built = largest_of(result.outcome.sizes for check, result in passed if not check.cases)
    parts = [
        f"the {name} reached {size_words(dict(sorted(sizes.items(), key=lambda s: s[0].lower())))}"
        for name, sizes in (("generated ones", generated), ("largest built ones", built))
        if sizes
    ]
    return f"Among this run's games, {', and '.join(parts)}, not all at once." * bool(parts)


def _contents(run: AuditRun) -> str:
    lines = [
        f"- [{sort.value}]({page_of(sort).name}.md): {tally(run.of(sort))}."
        + " The page ends with the [misprints](paper.md#misprints)." * (sort == Sort.PAPER)
        for sort in filter(run.of, Sort)
    ]
    return "\n".join(lines)
