"""A wrong edit of a primitive is refuted by running it, even if its digest has been renewed."""

import pytest
from code_edits import edited

from multivaw import paper
from proofs_check.claims.code import proved_code
from proofs_check.coq.code.trusted import PRIMITIVES
from proofs_check.core.evidence import Context, Refuted

THRESHOLD = "max(S.shape) * np.finfo(float).eps"
EDITS = [
    (THRESHOLD, "1e-2"),
    (THRESHOLD, "1e-12"),
    (THRESHOLD, "0"),
    (".sum() * like, float)", ".sum(), float)"),
    ("abs(v + M) - abs(v - M)", "abs(v + M) + abs(v - M)"),
    ("abs(v + M) - abs(v - M)", "abs(v - M) - abs(v + M)"),
    ("hasattr(v.sum() + M,", "hasattr(v.sum(),"),
    ("noise * M[j, j]", "noise"),
    ("8 * len(U) * pivot.context.eps", "0"),
    ("8 * len(U) * pivot.context.eps", "1e-16"),
    ('U[j, j].cancel() if hasattr(U[j, j], "cancel") else U[j, j]', "U[j, j]"),
    ("if pivot == 0 or", "if pivot == 0 or (type(pivot) is Fraction and pivot < 1e-40) or"),
    ("B.astype(float))", "B.astype(float)).astype(np.float32).astype(float)"),
    ("np.linalg.solve(A.astype(float),", "np.linalg.solve(A.astype(float) + 1e-20 * eye(len(A)),"),
    ("M + (M * Fraction(0)).sum()", "M + 0"),
    ("np.asarray(C, dtype=float)[()]", "np.asarray(C, dtype=float).round()[()]"),
]


def run_with(source, monkeypatch):
    namespace = {}
    exec(source, namespace)
    for name in PRIMITIVES:
        monkeypatch.setattr(paper, name, namespace[name])
    return proved_code.primitives_in_each_number_type(Context())


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_a_wrong_edit_is_refuted(old, new, monkeypatch):
    with pytest.raises(Refuted):
        run_with(edited(old, new), monkeypatch)


def test_a_harmless_edit_passes(monkeypatch):
    assert run_with(edited(THRESHOLD, f"2 * {THRESHOLD}"), monkeypatch).cases > 0
