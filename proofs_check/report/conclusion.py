"""The report's first sentences. Each says only what this run found."""

from collections.abc import Sequence

from ..core.runner import Finding
from ..markdown import blocks, in_a_list, plain
from .pages import link
from .verdicts import AuditRun, Sort, counted, tally

# What a referee might ask the authors to change, by the claim that has to bear it out.
RESERVATIONS = {
    "sharp-theorem-3.1": "Theorem 3.1 need not pay for the growth of Λ_t in its logarithm",
    "sharp-metavaw": "the logarithmic term of bound (7) is at least d times too large",
    "sharp-ordering": "unlike in Remark 4.6, MetaVAW's bound is never the worse once both are "
    "sharpened for a fixed S and λ is rescaled",
    "coherent-data": "on coherent data MetaVAW makes no use of the hierarchy",
    "woodbury-in-float64": "the recursion of Appendix B.1 can lose every digit in floating point",
}
# One sentence names at most this many claims.
NAMED = 5


def conclusion(run: AuditRun) -> str:
    partial = f"This is a partial run: {len(run.findings)} of the {len(run.listed)} claims."
    return blocks(
        _failure(run),
        f"**{partial}** It says nothing of the others." * (len(run.findings) < len(run.listed)),
        " ".join(filter(None, [_mathematics(run), _python(run)])),
        _experiments(run),
        _reservations(run),
        _open_question(run),
        run.missing and f"**This run is incomplete.** Not checked here: {plain(run.missing)}.",
    )


def _named(findings: Sequence[Finding]) -> str:
    names = [link(finding.claim, finding.claim.id) for finding in findings[:NAMED]]
    return in_a_list(names + [f"{len(findings) - NAMED} more"] * (len(findings) > NAMED))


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
    scope = f"Of its {len(findings)} claims below" if whole else "Of its claims in this run"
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
        among = f", the {len(main)} main results among them" * main_proved
        parts.append(
            f"the proof assistant Coq proves {len(proved)} for every dimension and number of "
            f"rounds{among}"
        )
    if tested:
        names = f" ({_named(tested)})" * (len(tested) <= NAMED)
        parts.append(f"{len(tested)} passed every check that ran, without a proof{names}")
    if refuted:
        parts.append(f"{len(refuted)} met a counterexample ({_named(refuted)})")
    if undecided:
        parts.append(f"{len(undecided)} got no verdict ({_named(undecided)})")
    return f"**{lead}** {scope}, {'; '.join(parts)}."


def _python(run: AuditRun) -> str:
    proved = (
        "Coq also proves `paper.py`, the algorithms in Python, right in exact arithmetic. In "
        "float64 the library runs other code, which is tested and not proved."
    )
    return proved * run.proves("proved-code")


def _experiments(run: AuditRun) -> str:
    findings = run.of(Sort.EXPERIMENT)
    if not findings:
        return ""
    reproduced = [f for f in findings if f.verdict == "holds"]
    missed = [f for f in findings if f.verdict == "refuted" and not f.failed]
    if not (reproduced or missed):
        return "**The paper's experiments have no verdict in this run.**"
    if len(reproduced) + len(missed) < len(findings) or not run.has_all(Sort.EXPERIMENT):
        lead = "Only some of the paper's experiments have a verdict in this run."
    elif not (missed and reproduced):
        lead = f"The paper's experiments {'do not ' * bool(missed)}reproduce."
    else:
        share = "Most" if len(reproduced) > len(missed) else "Some"
        lead = f"{share} of the paper's observations reproduce."
    tested = (
        f"**{lead}** We tested {counted(len(findings), 'statement')} of Section 5 by criteria of "
        f"our own: {tally(findings)}"
    )
    if not missed:
        return f"{tested}."
    titles = "; ".join(link(f.claim, f.claim.title) for f in missed[:NAMED])
    titles += "; and others" * (len(missed) > NAMED)
    return (
        f"{tested}. We could not confirm: {titles}. "
        "That need not be an error in the paper, whose code and grid of λ we lack."
    )


def _reservations(run: AuditRun) -> str:
    clauses = [text for id, text in RESERVATIONS.items() if run.bears_out(id)]
    lead = "**What the paper does not say:**"
    return f"{lead} {'; '.join(clauses)}." if clauses else ""


def _open_question(run: AuditRun) -> str:
    answer = (
        "**The paper's closing question has an answer**, which Coq proves for coherent responses "
        "with leaves and weights in [−B, B]. On a fixed tree the best possible regret grows as "
        "m B² ‖S1‖² log T, so it depends on the tree. Regrouping the tree in each round can cost a "
        "further factor of order d."
    )
    return answer * run.proves("minimax-changing-trees")
