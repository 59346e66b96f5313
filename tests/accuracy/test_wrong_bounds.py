"""The claim `bound-formulas` rejects bounds that are wrong only as a user would call them."""

import inspect
import textwrap

import pytest

from multivaw import _determinants, _eigenvalues, _mpf, _range, bounds
from multivaw.float64 import determinants
from proofs_check.claims import find_claim
from proofs_check.core.evidence import Context
from proofs_check.core.runner import run_check

# Each has a function, a piece of its source, and what to put in its place.
EDITS = {
    "only the last round is kept": (
        determinants.growth_by_rows,
        "_add_rows(past, rows)",
        "past = rows",
    ),
    "(7) takes the largest eigenvalue": (
        bounds.corollary_4_4_2,
        "spread_of_eigenvalues(S)",
        "(S * S).sum() / (d * largest_eigenvalue(S)) - 1",
    ),
    "the least singular value": (_eigenvalues._spectral_norm, ".max(initial=0)", ".min()"),
    "floats ignore the growth of Λ": (
        _determinants._of_game,
        "(first == last).all()",
        "True",
    ),
    "a slight growth of Λ is halved": (
        determinants.growth_between,
        "(last - first)",
        "(last - first) / 2",
    ),
    "a tall round loses a row": (determinants._by_reflections, "R + rows", "R + rows[1:]"),
    "a late change of Λ is missed": (
        _determinants.growth_of_rounds,
        "range(1, len(Xs))",
        "range(1, min(len(Xs), 16))",
    ),
    "the logarithm cancels": (_range._log1p, "else math.log1p(v)", "else math.log(1 + v)"),
    "mpf takes another base": (_mpf.log1p, "context.ln(", "context.log10("),
    "SymPy drops the 1": (_range._log1p, ".log(1 + v)", ".log(v)"),
    "(6) takes the first S": (
        bounds.corollary_4_4_1,
        "_largest_square(Ss)",
        "_largest_square(Ss[:1])",
    ),
}


@pytest.mark.parametrize(("function", "right", "wrong"), EDITS.values(), ids=EDITS)
def test_an_edit_is_rejected(function, right, wrong, monkeypatch):
    source, edited = textwrap.dedent(inspect.getsource(function)), {}
    assert source.count(right) == 1
    exec(source.replace(right, wrong), function.__globals__, edited)
    monkeypatch.setattr(function, "__code__", edited[function.__name__].__code__)
    check = next(c for c in find_claim("bound-formulas").checks if c.name == "as-a-user-calls-them")
    result = run_check(check, Context())
    assert result.status == "failed"
    assert ", not " in result.outcome.summary
