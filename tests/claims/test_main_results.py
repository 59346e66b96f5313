"""The inequalities that claims/main/ writes out are those that the rest of the audit decides."""

import pytest

from proofs_check.adversaries.strategies import games
from proofs_check.claims.main.corollary_2 import ridge_bound
from proofs_check.claims.main.theorem_1 import main_bound
from proofs_check.core.implementation import REFERENCE
from proofs_check.core.sampling import sample
from proofs_check.oracle import certificates


@pytest.mark.parametrize(
    ("written_out", "oracle", "regularizer"),
    [
        (main_bound, certificates.theorem_3_1, "any"),
        (ridge_bound, certificates.corollary_3_2, "scalar"),
    ],
)
def test_regret_bound_and_margin_are_the_same(written_out, oracle, regularizer):
    for game in sample(games(regularizer), 20, 0):
        assert written_out(game, REFERENCE).figures() == oracle(game).figures()
