"""Each check of the registry rejects a planted fault. test_claims.py runs it without one."""

from fnmatch import fnmatchcase

import pytest
from faults import FAULTS, WRONG_LEARNERS
from planting import is_rejection, run_with
from true_statements import TRUE_STATEMENTS

from proofs_check.core.evidence import Outcome
from proofs_check.core.registry import Claim
from proofs_check.core.runner import run_check
from proofs_check.test_claims import CHECKS, CONTEXT


def fault_for(check):
    listed = TRUE_STATEMENTS if check.claim.expect == "refuted" else FAULTS
    return next((fault for fault in listed if fault.is_for(check)), WRONG_LEARNERS)


def require_rejection(check):
    fault = fault_for(check)
    result = run_with(fault, check)
    if result.status == "skipped":
        pytest.skip(result.outcome.summary)
    if is_rejection(result, check, fault):
        return
    to_add = (
        "the nearest true statement to TRUE_STATEMENTS in tests/claims/true_statements.py"
        if check.claim.expect == "refuted"
        else "a fault that it must notice to FAULTS in tests/claims/faults.py"
    )
    pytest.fail(
        f"{check.id} has not been seen to fail. Add {to_add}, or name the check beside one that is "
        f"there. With `{fault.plant.__name__}` planted, it {result.status}: "
        f"{result.outcome.summary}\n{result.outcome.markdown}",
        pytrace=False,
    )


@pytest.mark.filterwarnings("ignore:.*log-scaled axis")  # a planted regret can be negative
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.id)
def test_it_rejects_a_fault(check):
    require_rejection(check)


def test_no_fault_names_a_check_that_is_gone_or_gets_another():
    stale = [
        (fault.plant.__name__, pattern)
        for fault in FAULTS + TRUE_STATEMENTS
        for pattern in fault.checks
        if not any(fnmatchcase(c.id, pattern) and fault_for(c) is fault for c in CHECKS)
    ]
    assert stale == []


@pytest.mark.parametrize(
    ("expect", "run"),
    [
        ("holds", lambda ctx: Outcome(1)),
        ("holds", lambda ctx: Outcome(0)),
        ("holds", lambda ctx: 1 / 0),
        (None, lambda ctx: Outcome(1)),
        ("refuted", lambda ctx: Outcome(1, refutes=True)),
        ("refuted", lambda ctx: 1 / 0),
    ],
    ids=["passes", "runs nothing", "crashes", "always agrees", "always refutes", "search crashes"],
)
def test_a_new_check_that_rejects_nothing_is_reported(expect, run, monkeypatch):
    monkeypatch.setattr("proofs_check.core.registry.CLAIMS", {})
    claim = Claim("new", "", "", "", expect=expect)
    claim.check("exact", name="idle")(run)
    with pytest.raises(pytest.fail.Exception, match="new/idle has not been seen to fail"):
        require_rejection(claim.checks[0])


def test_a_cached_answer_neither_hides_a_fault_nor_keeps_it():
    (check,) = (c for c in CHECKS if c.id == "theorem-3.1/built-theorem-3.1")
    for _ in range(2):
        assert run_check(check, CONTEXT).status == "passed"
        require_rejection(check)
