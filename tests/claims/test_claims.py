"""The shipped tests of the claims, and the form of the list that they come from."""

import multivaw
from proofs_check.claims import all_claims
from proofs_check.core.learner_list import LEARNERS
from proofs_check.test_claims import CHECKS, test_check  # noqa: F401


def test_every_claim_has_checks_with_distinct_names_and_a_description():
    assert all(claim.checks for claim in all_claims())
    assert len({check.id for check in CHECKS}) == len(CHECKS)
    assert all(check.how for check in CHECKS)


def test_every_learner_that_the_reference_exports_is_listed_once():
    exported = {name for name in multivaw.__all__ if hasattr(getattr(multivaw, name), "predict")}
    names = [learner.name for learner in LEARNERS]
    assert exported <= set(names), "add it to LEARNERS in proofs_check/core/learner_list.py"
    assert len(set(names)) == len(names)
