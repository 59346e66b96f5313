"""The shipped tests of the claims, and the form of the list that they come from."""

from proofs_check.claims import all_claims
from proofs_check.test_claims import CHECKS, test_check  # noqa: F401


def test_every_claim_has_checks_with_distinct_names_and_a_description():
    assert all(claim.checks for claim in all_claims())
    assert len({check.id for check in CHECKS}) == len(CHECKS)
    assert all(check.how for check in CHECKS)
