"""The report's first sentences. Each says only what this run found."""

from collections.abc import Sequence

from ..core.runner import Finding
from ..markdown import blocks, in_a_list, plain
from .pages import link, measured
from .verdicts import AuditRun, Sort, counted

# One sentence names at most this many claims.
NAMED = 5


def conclusion(run: AuditRun) -> str:
    return blocks(
        _failure(run),
        _partial(run),
        _mathematics(run),
        _ranking(run),
        _code(run),
        run.missing and f"**This run is incomplete.** Not checked here: {plain(run.missing)}.",
    )


def _named(findings: Sequence[Finding]) -> str:
    names = [link(finding.claim, finding.claim.id) for finding in findings[:NAMED]]
    if len(findings) > NAMED:
        names.append(f"{len(findings) - NAMED} more")
    return in_a_list(names)


def _partial(run: AuditRun) -> str:
    if len(run.findings) == len(run.listed):
        return ""
    return (
        f"**This is a partial run: {len(run.findings)} of the {len(run.listed)} claims.** It says "
        "nothing of the others."
    )


def _failure(run: AuditRun) -> str:
    failed = [finding for finding in run.findings if finding.failed]
    if not failed:
        return ""
    return (
        f"**This run failed**, in {counted(len(run.checks('failed')), 'check')} of "
        f"{_named(failed)}. The fault may lie in the statement, in the code under test or in the "
        "check. Find out which before you rely on anything below."
    )


def _mathematics(run: AuditRun) -> str:
    findings = run.of(Sort.PAPER)
    if not findings:
        return ""
    whole = run.has_all(Sort.PAPER)
    scope = f"Of its {len(findings)} claims" if whole else "Of its claims in this run"
    proved = [f for f in findings if f.proved]
    refuted = [f for f in findings if f.verdict == "refuted"]
    undecided = [f for f in findings if f.verdict == "not-checked"]
    tested = [f for f in findings if f.verdict == "holds" and not f.proved]
    main = [f for f in findings if f.claim.group == "main"]
    main_proved = whole and all(f.proved for f in main)

    if refuted or undecided:
        lead = f"Not all of the paper's mathematics {'passed' if refuted else 'has a verdict'}."
    elif main_proved:
        lead = "The paper's mathematics holds."
    else:
        lead = "No check contradicts the paper's mathematics."
    parts = []
    if proved:
        part = (
            f"the proof assistant Coq proves {len(proved)} for every dimension and number of rounds"
        )
        if main_proved:
            part += f", among them {in_a_list([link(f.claim, f.claim.source) for f in main])}"
        parts.append(part)
    if tested:
        parts.append(f"{len(tested)} passed every check that ran, without a proof")
    if refuted:
        parts.append(f"{len(refuted)} met a counterexample ({_named(refuted)})")
    if undecided:
        parts.append(f"{len(undecided)} got no verdict ({_named(undecided)})")
    slips = "The text has a few slips: see [what to ask of the authors](#for-the-authors)."
    return f"**{lead}** {scope}, {'; '.join(parts)}. {slips}"


def _ranking(run: AuditRun) -> str:
    """The outcome of Section 5. Its lesser observations have a table further down."""
    ranking = next((f for f in run.findings if f.claim.id == "section-5-ranking"), None)
    if ranking is None:
        return ""
    if ranking.failed or ranking.verdict == "not-checked":
        return "**The paper's ranking of its four methods has no verdict in this run.**"
    if ranking.verdict == "refuted":
        lead = "**The paper's ranking of its four methods does not reproduce.**"
        return f"{lead} {measured(ranking, only_against=True)}"
    overall = "Over the whole of Labour and of M5, MetaVAW has the least regret and OGD the most."
    if run.bears_out("section-5-ogd-late"):
        return (
            "**The paper's ranking of its four methods reproduces, but not on the second half of "
            f"Labour.** {overall} On that half, OGD has the least error."
        )
    return f"**The paper's ranking of its four methods reproduces.** {overall}"


def _code(run: AuditRun) -> str:
    if not run.proves("proved-code"):
        return ""
    sentences = ["**Coq also proves `paper.py`, the algorithms in Python, in exact arithmetic.**"]
    if run.proves("rounded-corollary-3.2"):
        sentences.append(
            "In floating point it proves Corollary 3.2 for `rotations.py`, up to stated terms and "
            "barring overflow."
        )
    sentences.append("The library's own float64 code is tested and not proved.")
    return " ".join(sentences)
