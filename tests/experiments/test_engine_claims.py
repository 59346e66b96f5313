"""A wrong engine is caught, and no statement of the paper gets a verdict from it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from multivaw_forecast import engine
from multivaw_forecast.engine import (
    backtest,
    dense,
    fixed,
    ogd,
    on_tree,
    passes,
    regressions,
    rounding,
    tree,
)
from proofs_check.claims import all_claims, find_claim
from proofs_check.core.evidence import Context, Refuted
from proofs_check.core.runner import gather, run_check
from proofs_check.datasets import load
from proofs_check.engine_checks import at_scale, in_fractions, routes, small_games, trees
from proofs_check.experiments import confirmed, omissions, outcomes, study
from proofs_check.oracle import in_float64

JOBS = load("employment")
JOBS = replace(JOBS, Y=JOBS.Y[:60], X=JOBS.X[:60, :4], dates=JOBS.dates[:60])


def distort(patch, owner, name, change):
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **options: change(original(*args, **options)))


def ftrl_when_wide(patch, leaves=6):
    start = fixed.Spectral.__init__
    patch.setattr(
        fixed.Spectral,
        "__init__",
        lambda self, S, m, lams, vaw: start(self, S, m, lams, vaw and S.shape[1] <= leaves),
    )


def changing_is_ftrl(patch):
    for learner in dense.Dense, on_tree.OnTree:
        start = learner.__init__
        patch.setattr(learner, "__init__", lambda *args, start=start: start(*args[:-1], False))


def repeated_rows_count_once(patch):
    patch.setattr(on_tree, "Block", lambda X, counts, *rest: passes.Block(X, counts > 0, *rest))


def no_pass_down(patch):
    patch.setattr(passes.Passes, "_gram_times", lambda self, M, v: 0 * v)


def wide_nodes_lose_a_child(patch):
    merge = passes.Passes._merge
    patch.setattr(passes.Passes, "_merge", lambda self, W: merge(self, W[:, :, :40]))


def only_diagonals_are_inverted(patch):
    inverse = trees.inverse
    patch.setattr(trees, "inverse", lambda A: inverse(np.diag(A.diagonal())))


def roots_are_left_out_of_the_tree(patch):
    find = tree.find_tree
    patch.setattr(tree, "find_tree", lambda S: find(S * (S.sum(axis=1) < S.shape[1])[:, None]))


def deaf_after_round_200(patch):
    run = regressions.Swept.run
    patch.setattr(
        regressions.Swept,
        "run",
        lambda self, X, Y, out: run(self, X, Y * (np.arange(len(Y)) < 200)[:, None], out),
    )


def truncated_S(patch):
    distort(patch, engine.inputs, "as_summing", lambda S: S.astype(int).astype(float))


def halved_step(patch):
    patch.setattr(ogd, "STEP_AT_LAMBDA_ONE", 5e-10)


def wrong_competitor(patch):
    distort(patch, engine, "best_linear", lambda Theta: Theta * (1 + 1e-5))


@pytest.fixture
def everywhere(monkeypatch):
    """Part of US employment stands in for every data set, on a coarse grid, with no cache."""
    for module in study, outcomes, omissions:
        monkeypatch.setattr(module, "loaded", lambda name, _: replace(JOBS, name=name))
        monkeypatch.setattr(module, "grid", lambda _: 10.0 ** np.arange(-6, 5, 3), raising=False)
    monkeypatch.setattr(outcomes, "study", study.study.__wrapped__)
    monkeypatch.setattr(omissions, "patchy_study", omissions.patchy_study.__wrapped__)


def alone(claim):
    (finding,) = gather([claim], [run_check(check, Context()) for check in claim.checks])
    return finding


@pytest.mark.usefixtures("everywhere")
@pytest.mark.parametrize(
    "claim",
    [c for c in all_claims() if c.id.startswith("section-5") and c.id != "section-5-changing"],
    ids=lambda claim: claim.id,
)
def test_no_experiment_gets_a_verdict_if_multivaw_is_ftrl_past_six_leaves(claim, monkeypatch):
    ftrl_when_wide(monkeypatch)
    finding = alone(claim)
    assert (finding.failed, finding.verdict) == (True, "not-checked")
    assert all("independent code differ" in r.outcome.summary for _, r in finding.evidence)


@pytest.mark.usefixtures("everywhere")
@pytest.mark.parametrize("fault", [changing_is_ftrl, halved_step, wrong_competitor])
def test_nor_does_the_one_with_changing_S_and_the_engine_takes_the_blame(fault, monkeypatch):
    fault(monkeypatch)
    finding = alone(find_claim("section-5-changing"))
    assert (finding.failed, finding.verdict) == (True, "not-checked")
    with pytest.raises(Refuted, match="independent code differ"):
        outcomes.engine("employment", True, Context())


def test_ogd_may_differ_only_once_it_has_diverged_on_both_sides(monkeypatch):
    lams = np.array([1e-7, 1.0])
    assert np.abs(confirmed.forecasts(JOBS, "ogd", lams)[0]).max() > 10 * JOBS.Y.max()
    distort(monkeypatch, engine, "backtest", lambda found: found + 1e9)
    with pytest.raises(confirmed.Disagreement):
        confirmed.forecasts(JOBS, "ogd", lams)


@pytest.mark.parametrize(
    ("check", "fault"),
    [
        (at_scale.wide_and_tall, lambda patch: ftrl_when_wide(patch, leaves=31)),
        (at_scale.long, deaf_after_round_200),
        (at_scale.sparse_projection, truncated_S),
    ],
)
def test_large_games_show_faults_that_small_ones_hide(check, fault, monkeypatch):
    fault(monkeypatch)
    with pytest.raises(Refuted, match="is off by"):
        check(Context())


@pytest.mark.parametrize(
    ("check", "fault"),
    [
        (trees.identity, only_diagonals_are_inverted),
        (trees.identity, roots_are_left_out_of_the_tree),
        (trees.small, no_pass_down),
        (trees.small, repeated_rows_count_once),
        (trees.small, changing_is_ftrl),
        (trees.wide, wide_nodes_lose_a_child),
    ],
)
def test_the_checks_on_trees_reject_a_planted_fault(check, fault, monkeypatch):
    fault(monkeypatch)
    with pytest.raises(Refuted, match=r"is off by|differs from"):
        check(Context())


@pytest.mark.parametrize("check", [small_games.fixed, small_games.changing, small_games.descent])
def test_the_engine_claim_rejects_an_error_in_the_eighth_digit(check, monkeypatch):
    distort(monkeypatch, engine, "backtest", lambda found: found * (1 + 1e-8))
    with pytest.raises(Refuted, match="is off by"):
        check(Context())


def test_the_engine_claim_rejects_the_slightest_look_ahead(monkeypatch):
    monkeypatch.setattr(engine, "backtest", lambda Y, *a, **k: backtest(Y, *a, **k) + 1e-15 * Y)
    with pytest.raises(Refuted, match="alters a forecast up to that round"):
        small_games.causal(Context())


@pytest.mark.parametrize(
    ("check", "tolerance", "message"),
    [
        (small_games.tiny_lambda, np.inf, "is silent"),
        (small_games.random_hard_inputs, np.inf, "is silent"),
        (small_games.random_hard_trees, np.inf, "is silent"),
        (small_games.no_needless_warning, 0.0, "warns of"),
    ],
)
def test_an_engine_that_never_warns_or_always_does_is_rejected(
    check, tolerance, message, monkeypatch
):
    monkeypatch.setattr(rounding, "SHARE", tolerance)
    with pytest.raises(Refuted, match=message):
        check(Context())


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("method", study.METHODS)
def test_the_independent_code_agrees_with_rational_arithmetic(method, gaps):
    rng = np.random.default_rng(0)
    Y, X, S = (rng.integers(-8, 9, shape) / 4 for shape in [(9, 4), (9, 3), (4, 2)])
    observed = rng.random(Y.shape) < 0.7 if gaps and method != "metavaw" else None
    lam = 1e-7 if method == "ogd" else 0.5
    expected = in_fractions.forecasts(routes.Problem(Y, S, X, method, lam, observed, 0.05))
    found = in_float64.forecasts(Y, S, X, method, np.array([lam]), observed, 0.05)
    assert_allclose(found[0], expected, atol=1e-12)
    if gaps and method in ("multivaw", "ftrl"):
        iterated = in_float64.by_iteration(Y, S, X, observed, method == "multivaw", lam)
        assert_allclose(iterated, expected, atol=1e-12)
