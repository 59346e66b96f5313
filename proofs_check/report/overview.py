"""REPORT.md, from its conclusion to its last section, which is for the authors."""

from ..core.registry import largest_of
from ..core.runner import Finding
from ..markdown import blocks, plain, table
from .authors import for_the_authors
from .conclusion import conclusion
from .findings import findings
from .pages import link, page_of, size_words
from .verdicts import (
    AuditRun,
    Sort,
    counted,
    evidence_words,
    source_words,
    tally,
    verdict_words,
)

TITLE = "Audit of *Multivariate Online Linear Regression for Hierarchical Forecasting*"


def render(run: AuditRun) -> str:
    text = blocks(
        f"# {TITLE}",
        "Hihat, Garrigos, Fermanian and Bussy, "
        "[arXiv:2402.14578](https://arxiv.org/abs/2402.14578). Symbols and numbers such as (7) are "
        f"the paper's. Checks: {run.totals}.",
        _under("Conclusion", conclusion(run)),
        _under("Findings", findings(run)),
        _under("The paper's claims", _claims(run)),
        _under("The experiments", _experiments(run)),
        _under("What this audit does not establish", _limits(run)),
        _under("The evidence in full", _contents(run), _origin(run)),
        _under("For the authors", for_the_authors(run)),
    )
    return text + "\n"


def _under(heading: str, *parts: str) -> str:
    return blocks(f"## {heading}", *parts) if any(parts) else ""


def _verdict(finding: Finding) -> str:
    """The verdict, in bold if it goes against the paper or the code."""
    against = finding.failed or finding.verdict == "refuted"
    return f"**{verdict_words(finding)}**" if against else verdict_words(finding)


def _claims(run: AuditRun) -> str:
    claims = run.of(Sort.PAPER)
    if not claims:
        return ""
    rows = []
    for finding in claims:
        claim, source = finding.claim, plain(source_words(finding.claim))
        source = f"**{source}**" if claim.group == "main" else source
        rows.append((source, link(claim, claim.title), _verdict(finding), evidence_words(finding)))
    legend = (
        "A claim *holds* if it passed every check that ran, and is *proved* only if Coq accepted "
        "it in this run. The [evidence](paper.md) defines each kind of check."
    )
    if any(finding.claim.aliases for finding in claims):
        legend += " The results that we call main are in bold, with our names for them."
    return blocks(legend, table(["in the paper", "claim", "verdict", "evidence"], rows))


def _experiments(run: AuditRun) -> str:
    statements = run.of(Sort.EXPERIMENT)
    if not statements:
        return ""
    doubts = [
        f"- Not reproduced: {link(f.claim, f.claim.title)}."
        for f in statements
        if f.verdict == "refuted" and not f.failed
    ]
    return blocks(
        f"We tested [{counted(len(statements), 'statement')} of Section 5.3](experiments.md) by "
        f"criteria of our own: {tally(statements)}. All but the one on speed describe figures "
        "that our copy of the paper lacks, so one that is not reproduced need not be an error.",
        "\n".join(doubts),
    )


def _limits(run: AuditRun) -> str:
    python = (
        "The proof of `paper.py` trusts our translator from Python to Coq, a few primitives such "
        "as `solve`, and NumPy's operators."
        if run.proves("proved-code")
        else "This run has not proved that the Python computes what the theorems speak of."
    )
    rounding = (
        "In floating point only `rotations.py` is proved, in a model of rounding without overflow. "
        "That bounds its regret, and not the error of each forecast."
        if run.proves("rounded-corollary-3.2")
        else "This run has proved nothing about floating point."
    )
    limits = [
        "Coq checks our statements of the paper's results. Whether they are faithful is "
        f"for you to judge. {python} {rounding}",
        f"Short of a proof, a check sees only its own cases. {_sizes(run)}",
        "Observations hold for these data sets and features. We lack the authors' code, figures, "
        f"grid of λ and exact part of M5.{_length_of_m5(run)}",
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
    return f"Among this run's games, {', and '.join(parts)}, not all at once." if parts else ""


def _contents(run: AuditRun) -> str:
    return "\n".join(
        f"- [{sort.value}]({page_of(sort).name}.md): {tally(run.of(sort))}."
        for sort in filter(run.of, Sort)
    )


def _origin(run: AuditRun) -> str:
    return (
        f"Written by `proofs-check run`, {run.ctx.profile} profile, seed {run.ctx.seed}. Its "
        "`report.html` sets each statement beside its Coq text and its Python. "
        + plain(run.provenance.in_words())
    )
