"""The report's findings: the remarks of the claims that this run bears out."""

import re

from ..core.runner import Finding
from ..markdown import blocks, plain
from .pages import link, measured
from .verdicts import AuditRun, Sort, evidence_words, is_borne_out, skipped_words, sort_of

FIGURES = 3  # The summary shows no more figures than this.

# A remark that also tells of a second claim's "no" is printed only if the run gave that answer.
ALSO_NEEDS_A_NO = {"section-5-naive-labour": "section-5-naive-m5"}


def findings(run: AuditRun) -> str:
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
        if sort_of(finding.claim) == Sort.QUESTION:
            # A figure from data depends on the copy at hand, so it comes from this run.
            text = f"{text} {measured(finding)}".strip()
        lines.append(f"{number}. {text} ({link(finding.claim, _support(finding))})")
        if finding in figures:
            indent = " " * len(f"{number}. ")
            lines.append("".join(f"\n{indent}{part}\n" for part in _figure(finding)))
    return "\n".join(lines).strip() and blocks(
        "The most important come first. Each of the paper's bounds adds a *penalty* on the "
        "competitor to a *log term*. A *game* is one sequence of features and responses. "
        "Where Coq proves a finding, its numerical examples are still only computed.",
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
