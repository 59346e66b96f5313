"""What a claim's verdict is when its checks pass, refute, crash or are skipped."""

import pytest

from proofs_check.core import registry
from proofs_check.core.evidence import Context, Outcome, Skipped
from proofs_check.core.registry import Claim
from proofs_check.core.runner import gather, run_check


def crash(ctx):
    raise KeyError("unexpected")


def skip(ctx):
    raise Skipped("absent")


@pytest.mark.parametrize(
    ("runs", "verdict", "failed", "proved"),
    [
        ({"coq": lambda ctx: Outcome(1)}, "holds", False, True),
        ({"coq": skip, "exact": lambda ctx: Outcome(1)}, "holds", False, False),
        ({"coq": skip}, "not-checked", False, False),
        ({"exact": lambda ctx: Outcome(0)}, "not-checked", True, False),
        ({"coq": lambda ctx: Outcome(1), "exact": crash}, "not-checked", True, False),
        ({"coq": skip, "exact": lambda ctx: Outcome(1, refutes=True)}, "refuted", True, False),
    ],
)
def test_verdicts(runs, verdict, failed, proved, monkeypatch):
    monkeypatch.setattr(registry, "CLAIMS", {})
    claim = Claim("trial", "", "", "")
    for kind, run in runs.items():
        claim.check(kind, name=kind)(run)
    (finding,) = gather([claim], [run_check(check, Context()) for check in claim.checks])
    assert (finding.verdict, finding.failed, finding.proved) == (verdict, failed, proved)
