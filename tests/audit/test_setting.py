"""Each check of the paper's setting rejects something wrong."""

from dataclasses import replace
from functools import partial

import pytest

import multivaw
from proofs_check.claims.paper import paper_setting
from proofs_check.core import registry, sampling
from proofs_check.core.evidence import Context
from proofs_check.core.implementation import REFERENCE
from proofs_check.core.runner import run_check

CHECKS = {
    check.name: check for check in paper_setting.examples.checks + paper_setting.not_oco.checks
}


@pytest.fixture(autouse=True)
def _without_shrinking(monkeypatch):
    monkeypatch.setattr(registry, "for_all", partial(sampling.for_all, shrink=False))


@pytest.mark.parametrize(
    ("name", "learners"),
    [
        ("outputs-are-learnt-one-by-one", {"MultiVAW": multivaw.FTRL}),
        ("features-must-come-first", {"MultiVAW": multivaw.FTRL}),
        ("features-must-come-first", {"FTRL": multivaw.MultiVAW}),
    ],
)
def test_a_wrong_learner_is_rejected(name, learners):
    ctx = Context(implementation=replace(REFERENCE, **learners))
    assert run_check(CHECKS[name], ctx).outcome.refutes


def with_alpha_times(factor, curvature=paper_setting._curvature):
    return lambda X, residual, alpha: curvature(X, residual, alpha * factor)


@pytest.mark.parametrize(
    ("name", "owner", "attribute", "wrong"),
    [
        ("image-is-what-keeps-the-sums", paper_setting, "PRINTED_S", paper_setting.PRINTED_S[::-1]),
        ("image-is-what-keeps-the-sums", paper_setting, "SUMS", paper_setting.SUMS[:2]),
        ("hessians", paper_setting, "_curvature", with_alpha_times(2)),
        ("exp-concavity-ends-at-the-threshold", paper_setting, "_curvature", with_alpha_times(2)),
        ("exp-concavity-ends-at-the-threshold", paper_setting, "_curvature", with_alpha_times(0)),
        ("hierarchies-lack-strong-convexity", multivaw, "ohf_features", lambda S, x: 0 * S),
    ],
)
def test_a_wrong_formula_is_rejected(name, owner, attribute, wrong, monkeypatch):
    monkeypatch.setattr(owner, attribute, wrong)
    assert run_check(CHECKS[name], Context()).outcome.refutes
