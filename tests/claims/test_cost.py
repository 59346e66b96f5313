"""The count of operations is right, and rejects a form that costs more or answers otherwise."""

from dataclasses import replace

import numpy as np
import pytest

from multivaw import paper
from proofs_check.claims.paper import cost, cost_forms
from proofs_check.core.evidence import Context, Failed, Refuted
from proofs_check.oracle.counting import Counted, big_o, growth

ROWS = {(row.where, row.what): row for row in cost.ROWS}


def test_a_product_of_matrices_counts_as_by_hand():
    number = Counted()
    A, B = (np.full(shape, number, dtype=object) for shape in [(2, 3), (3, 5)])
    A @ B
    assert number.operations == 2 * 5 * (3 + 2)
    number * paper.eye(4)
    assert number.operations == 50 + 16


def test_a_leading_term_is_found_however_small_beside_the_others():
    def count(s, t):
        return 10**6 * s["d"] ** 2 + s["d"] ** 2 * s["n"] + s["n"] ** 3 + 7

    assert big_o(growth(count, "dn", 3, 8)) == "O(d²n + n³)"


@pytest.mark.parametrize(
    "count",
    [lambda s, t: s["d"] ** 4, lambda s, t: s["d"] * t, lambda s, t: s["d"] * s["d"].bit_length()],
    ids=["higher degree", "grows with t", "d log d"],
)
def test_what_the_fit_does_not_explain_fails(count):
    with pytest.raises(Failed, match="not one polynomial"):
        growth(count, "d", 3, 8)


class BadlyBracketed(paper.WoodburyVAW):
    def observe(self, X):
        P = self.A_inv
        return P - P @ X.T @ paper.solve(paper.eye(len(X)) + X @ P @ X.T, X) @ P


@pytest.mark.parametrize(
    ("row", "learner", "counted"),
    [
        (("B.1", "`paper.WoodburyVAW`"), BadlyBracketed, "O(d³ + d²n + dn² + n³)"),
        (("B.1", "the same with n = 1"), BadlyBracketed, "O(d³)"),
        (("B.3", "MetaVAW by Woodbury"), cost_forms.ThreeSteps, "O(dn + m³ + mn)"),
        (("B.2", "all three steps"), paper.KroneckerVAW, "O(dm² + dmn + km² + kmn + m³)"),
    ],
)
def test_a_cubic_step_in_place_of_a_quadratic_one_fails(row, learner, counted):
    slower = replace(ROWS[row], form=replace(ROWS[row].form, make=learner))
    with pytest.raises(Failed) as failure:
        cost.require_cost(slower, 8)
    assert f"counted {counted}, not" in str(failure.value)


def test_step_2_does_not_meet_the_count_as_printed():
    with pytest.raises(Failed, match=r"not O\(dkn\)"):
        cost.require_cost(replace(ROWS["B.2", "step 2 with V and V†"], omitted=""), 8)


@pytest.mark.parametrize(
    ("form", "method"),
    [
        ("WoodburyMatrixVAW", "predict"),
        ("ThreeSteps", "step_1"),
        ("ThreeStepsByWoodbury", "step_1"),
        ("ThreeStepsByProjector", "step_2"),
    ],
)
def test_a_cheap_form_with_other_forecasts_fails(form, method, monkeypatch):
    right = getattr(getattr(cost_forms, form), method)
    monkeypatch.setattr(getattr(cost_forms, form), method, lambda *args: 2 * right(*args))
    with pytest.raises(Refuted, match="differs"):
        cost.forms_are_equal(Context())
