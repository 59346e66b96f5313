"""The quick profile, with one test for each check: `pytest --pyargs proofs_check`."""

import os
import uuid
from pathlib import Path

import pytest

from .claims import all_claims
from .core.evidence import STRICT, Context, is_set
from .core.registry import Check
from .core.runner import run_check
from .oracle.case_files import dumps

DATA = os.environ.get("MULTIVAW_DATA")
CONTEXT = Context(
    data=Path(DATA) if DATA else None,
    run=os.environ.get("PYTEST_XDIST_TESTRUNUID") or uuid.uuid4().hex,
    strict=is_set(STRICT),
)
CHECKS = [check for claim in all_claims() for check in claim.checks]


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.id)
def test_check(check: Check) -> None:
    result = run_check(check, CONTEXT)
    if result.status == "skipped":
        pytest.skip(result.outcome.summary)
    case = dumps(result.counterexample, check.claim.id) if result.counterexample else ""
    assert result.status == "passed", f"{result.outcome.summary}\n{result.outcome.markdown}\n{case}"
