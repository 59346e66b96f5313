"""The quick profile, with one test for each check."""

import os
import uuid
from pathlib import Path

import pytest

from proofs_check.claims import all_claims
from proofs_check.core.evidence import Context
from proofs_check.core.runner import run_check
from proofs_check.oracle.case_files import dumps

DATA = os.environ.get("MULTIVAW_DATA")
CONTEXT = Context(
    data=Path(DATA) if DATA else None,
    run=os.environ.get("PYTEST_XDIST_TESTRUNUID") or uuid.uuid4().hex,
)
CHECKS = [check for claim in all_claims() for check in claim.checks]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.id)
def test_check(check):
    result = run_check(check, CONTEXT)
    if result.status == "skipped":
        pytest.skip(result.outcome.summary)
    case = dumps(result.counterexample, check.claim.id) if result.counterexample else ""
    assert result.status == "passed", f"{result.outcome.summary}\n{result.outcome.markdown}\n{case}"


def test_every_claim_has_checks_with_distinct_names_and_a_description():
    assert all(claim.checks for claim in all_claims())
    assert len({check.id for check in CHECKS}) == len(CHECKS)
    assert all(check.how for check in CHECKS)
