"""The words for what a run found. The terminal, the Markdown and the web page all use these."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from ..core.evidence import Context
from ..core.registry import Check, Claim
from ..core.runner import CheckResult, Finding
from ..datasets.loading import HOW_TO_FETCH
from ..markdown import in_a_list
from .provenance import Provenance

_KINDS = {"coq": "Coq", "data": "observed"}


class Sort(Enum):
    """What a claim is, and so what evidence against it means. The value is its heading."""

    PAPER = "The paper's claims"
    EXPERIMENT = "The paper's experiments"
    QUESTION = "Questions of ours"
    RESULT = "Results of ours"
    HYPOTHESIS = "Hypotheses, dropped in turn"
    VARIATION = "Tempting variations"
    CODE = "The code, and the audit itself"


def sort_of(claim: Claim) -> Sort:
    if claim.group in ("main", "paper"):
        return Sort.PAPER
    if claim.group == "experiments":
        return Sort.EXPERIMENT
    if claim.expect == "refuted":
        return Sort.HYPOTHESIS if claim.drops_hypothesis else Sort.VARIATION
    if claim.expect is None:
        return Sort.QUESTION
    return Sort.CODE if claim.group == "code" else Sort.RESULT


# These are the words for "holds" and for "refuted". The word "refuted" itself is kept for a
# statement that somebody has made.
_VERDICTS = {
    Sort.EXPERIMENT: ("reproduced", "not reproduced"),
    Sort.QUESTION: ("answered yes", "answered no"),
    Sort.HYPOTHESIS: ("holds", "hypothesis needed"),
    Sort.VARIATION: ("holds", "variation fails"),
}
_AFTER_A_NUMBER = {
    "holds, proved": "proved",
    "holds": "passed without a proof",
    "hypothesis needed": "shown to be needed",
    "variation fails": "shown to fail",
    "CHECK FAILED": "with a FAILED CHECK",
}


def verdict_words(finding: Finding) -> str:
    if finding.failed:
        broken = finding.verdict == "refuted" and finding.claim.expect == "holds"
        return "REFUTED" if broken else "CHECK FAILED"
    if finding.verdict == "not-checked":
        return "not checked"
    holds, refuted = _VERDICTS.get(sort_of(finding.claim), ("holds", "refuted"))
    if finding.verdict == "refuted":
        return refuted
    return f"{holds}, proved" if finding.proved else holds


def is_borne_out(finding: Finding) -> bool:
    """Whether the run supports the claim's title, and so its remark."""
    return not finding.failed and finding.verdict == (finding.claim.expect or "holds")


def kind_words(kind: str) -> str:
    return _KINDS.get(kind, kind)


def evidence_words(finding: Finding) -> str:
    return ", ".join(map(kind_words, finding.kinds))


def skipped_words(finding: Finding) -> str:
    kinds = dict.fromkeys(c.kind for c, result in finding.evidence if result.status == "skipped")
    names = []
    for kind in kinds:
        name = kind.replace("coq", "Coq")
        names.append(f"some {name}" if kind in finding.kinds else name)
    return f"{in_a_list(names)} not checked here" if names else ""


def source_words(claim: Claim) -> str:
    return claim.source + "".join(f" ({a.replace('-', ' ').title()})" for a in claim.aliases)


def tally(findings: Sequence[Finding]) -> str:
    """The verdicts counted in words, such as "9 proved, 2 passed without a proof"."""
    counts = Counter(_AFTER_A_NUMBER.get(words, words) for words in map(verdict_words, findings))
    return ", ".join(f"{count} {words}" for words, count in counts.most_common())


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


@dataclass(frozen=True)
class AuditRun:
    """All that one `proofs-check run` found, and how it was run."""

    findings: Sequence[Finding]
    # These are all the claims that there are. A run may take only some of them.
    listed: Sequence[Claim]
    ctx: Context
    out: Path
    provenance: Provenance

    def of(self, *sorts: Sort) -> list[Finding]:
        return [finding for finding in self.findings if sort_of(finding.claim) in sorts]

    def has_all(self, sort: Sort) -> bool:
        return len(self.of(sort)) == sum(sort_of(claim) == sort for claim in self.listed)

    def bears_out(self, id: str) -> bool:
        return any(f.claim.id == id and is_borne_out(f) for f in self.findings)

    def proves(self, id: str) -> bool:
        return any(f.claim.id == id and f.proved for f in self.findings)

    def checks(self, status: str = "") -> list[tuple[Check, CheckResult]]:
        pairs = (pair for finding in self.findings for pair in finding.evidence)
        return [(check, result) for check, result in pairs if status in ("", result.status)]

    @property
    def totals(self) -> str:
        return ", ".join(f"{len(self.checks(s))} {s}" for s in ("passed", "failed", "skipped"))

    @property
    def missing(self) -> str:
        """What was skipped and how to supply it, on one line. Empty if nothing was."""
        absent, others = [], []
        for check, result in self.checks("skipped"):
            reason = " ".join(result.outcome.summary.split())
            if check.kind == "data" and HOW_TO_FETCH in reason:
                absent.append(check.name)
            else:
                others.append(f"{'the proofs' if check.kind == 'coq' else check.id} ({reason})")
        if absent:
            data = in_a_list(sorted(set(absent)))
            others.append(f"the data {data} ({HOW_TO_FETCH})")
        return "; ".join(dict.fromkeys(others))
