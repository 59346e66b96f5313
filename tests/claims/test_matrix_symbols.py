"""The algebra on matrix symbols accepts no rule that holds only for numbers."""

import pytest

from proofs_check.claims.helpers import symbolic_every_dimension
from proofs_check.core.evidence import Refuted
from proofs_check.oracle.symbolic import for_every_dimension


def test_matrix_symbols_do_not_commute_or_transpose_for_free():
    A, B = symbolic_every_dimension.A, symbolic_every_dimension.B
    for identity in [(A * B, B * A), (A.T, A), ((A + B).I, A.I + B.I)]:
        with pytest.raises(Refuted):
            for_every_dimension({"false": identity})
    assert for_every_dimension({"true": ((A * B).T, B * A)}, symmetric=[A, B]).cases == 1
