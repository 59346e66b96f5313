"""Runs that never took place: the real claims, with results that a test chooses."""

from proofs_check.claims import all_claims
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import CLAIMS, Claim
from proofs_check.core.runner import CheckResult, gather
from proofs_check.datasets.loading import HOW_TO_FETCH
from proofs_check.plot_style import figure, png
from proofs_check.report.provenance import provenance
from proofs_check.report.verdicts import AuditRun
from proofs_check.report.writing import write

PICTURE = png(figure(12, 1))
MADE_BY = provenance(wants_coq=False)
NO_COQ = ("skipped", Outcome(0, "run without --no-coq to check the proofs"))
NO_DATA = ("skipped", Outcome(0, f"the data is missing: {HOW_TO_FETCH}"))
CRASHED = ("failed", Outcome(0, "it crashed"))
BROKEN = ("failed", Outcome(0, "excess 2 > log term 1", refutes=True))
NO = ("passed", Outcome(1, "On this data set, the ratio is 7.", refutes=True))
HOSTILE = (
    '<script>alert(1)</script> <img src=x onerror="alert(2)"> </td></table> | [a](javascript:b) '
    "![p](http://localhost:9/p.png) *c* $d$ &amp; ` \\"
)


def as_expected(check):
    claim = check.claim
    return "passed", Outcome(
        1,
        refutes=claim.expect == "refuted",
        files={claim.figure: PICTURE} if claim.figure else {},
        all_inputs=claim.id in ("proved-code", "rotations", "rounded-corollary-3.2"),
    )


def staged(out, instead=lambda check: None, only=None):
    """`instead` gives a check's status and outcome, or None to let it pass."""
    claims = [claim for claim in all_claims() if only is None or claim.id in only]
    checks = [check for claim in claims for check in claim.checks]
    results = [CheckResult(check.id, *(instead(check) or as_expected(check))) for check in checks]
    run = AuditRun(gather(claims, results), all_claims(), Context(), out, MADE_BY)
    write(run)
    return run


def staged_with_hostile_text(out):
    """A user's claim, with markup wherever text can stand, among the real ones."""
    maths = r"$`\text{</math><script>alert(3)</script>} \href{javascript:b}{x} \style{top:0}{y}`$"
    statement = f"{HOSTILE}\n\n{maths} and $`\\frac{{`$\n\n```<b>\n<script>\n```"
    claim = Claim("hostile", HOSTILE, HOSTILE, statement, proof=statement, formal=lambda: statement)

    @claim.check("exact")
    def fails(ctx):
        """<script>alert(4)</script>"""

    try:
        drawn = f"{statement}\n\n![<b>](figures/wide.png)"
        failure = ("failed", Outcome(0, HOSTILE, drawn, files={"figures/wide.png": PICTURE}))
        return staged(out, lambda check: failure if check.claim is claim else None)
    finally:
        del CLAIMS[claim.id]


def text(run, name="REPORT.md"):
    return (run.out / name).read_text(encoding="utf-8")
