"""The exact forecasts, the criterion, and that the floating-point checks can fail."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import multivaw
from proofs_check.accuracy import problems, truths
from proofs_check.accuracy.error_charts import worst_errors
from proofs_check.accuracy.forms import NORMAL_EQUATIONS, WOODBURY, FloatForm, default_forms
from proofs_check.accuracy.measuring import Measurement, measure
from proofs_check.accuracy.problems import FloatProblem, S
from proofs_check.claims.beyond.woodbury_in_float64 import woodbury_in_float64
from proofs_check.claims.code import floating_point
from proofs_check.core.arrays import equal, rational
from proofs_check.core.evidence import Context
from proofs_check.core.games import play
from proofs_check.core.implementation import Implementation
from proofs_check.core.runner import run_check

VAW = default_forms()[0]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def named(start, rng, lam=1.0):
    return next(p for p in problems.short_runs(10, rng, (lam,)) if p.name.startswith(start))


def test_the_truths_are_what_the_reference_gives_on_fractions(rng):
    for p in [*problems.short_runs(4, rng, (1e-40,)), *problems.extremes(4, rng)]:
        X, Y, lam, Ss = rational(p.X), rational(p.Y), Fraction(p.lam), [rational(S)] * 4
        joint = list(map(multivaw.ohf_features, Ss, X))
        pairs = play(multivaw.MultiVAW(lam), (X[:2], X[2:]), (Y[:2, 0], Y[2:, 0]))
        assert equal(truths.metavaw(p), play(multivaw.MetaVAW(Ss[0], lam), X, Y)), p.name
        assert equal(truths.multivaw_ohf(p), play(multivaw.MultiVAWOHF(lam), Ss, X, Y)), p.name
        assert equal(truths.ftrl_ohf(p), play(multivaw.FTRL(lam), joint, Y)), p.name
        assert equal(truths.vaw_in_pairs(p)[:, 0], np.concatenate(pairs)), p.name


def test_the_truths_may_skip_rounds(rng):
    p = problems.long_run(120, rng)
    every_round = play(multivaw.VAW(Fraction(p.lam)), rational(p.X), rational(p.Y[:, 0]))
    assert len(p.rounds) < 30
    assert equal(truths.vaw(p)[:, 0], [every_round[t] for t in p.rounds])


@pytest.mark.parametrize("T", [102, 200, 2000, 100_000])
def test_a_long_run_is_compared_in_its_last_round(T, rng):
    rounds = problems.long_run(T, rng).rounds
    assert (rounds[0], rounds[-1]) == (0, T - 1)


def test_a_nudge_is_one_ulp_and_keeps_zeros(rng):
    p = named("Unix seconds", rng)
    moved = abs(p.nudged(rng).X - p.X)
    assert np.array_equal(moved == 0, p.X == 0)
    assert (moved <= np.spacing(p.X)).all()


def test_the_criterion_tells_problems_apart(rng):
    (easy,) = measure([VAW], named("Unix milliseconds", rng), rng)
    (hard,) = measure([VAW], named("a column twice", rng, 1e-30), rng)
    assert easy.well_determined
    assert hard.sensitivity > 1e-6


def test_a_form_cannot_move_the_criterion(rng):
    good, bad = measure([VAW, WOODBURY], named("Unix seconds", rng), rng)
    assert good.sensitivity == bad.sensitivity
    assert (good.acceptable, bad.acceptable) == (True, False)


def test_an_error_just_over_the_tolerance_is_seen(rng):
    def off_by(share):
        return replace(VAW, run=lambda p: VAW.run(p) + share * abs(p.Y[:, 0]).max())

    under, over = measure([off_by(0.9e-9), off_by(1.1e-9)], named("time", rng), rng)
    assert (under.acceptable, over.acceptable) == (True, False)


def test_nan_is_never_acceptable_and_refusal_only_near_overflow(rng):
    def refuse(p):
        raise ValueError("no")

    silent = FloatForm("silent", lambda p: np.full((len(p.X), 1), np.nan), truths.vaw, 1)
    forms = [silent, replace(silent, name="loud", run=refuse)]
    ordinary = measure(forms, named("time", rng), rng)
    extreme = measure(forms, next(problems.extremes(4, rng)), rng)
    assert [m.acceptable for m in ordinary + extreme] == [False, False, False, True]
    assert "| silent | **silent NaN or ∞** |" in worst_errors(ordinary)
    assert "| loud | raises on 1 |" in worst_errors(extreme)


@pytest.mark.parametrize(
    ("error", "sensitivity", "acceptable"),
    [(2e-9, 1e-11, False), (2e-9, 2e-11, True), (1e-3, 1e-7, False), (math.inf, math.inf, False)],
)
def test_an_ill_determined_problem_excuses_only_so_much(error, sensitivity, acceptable, rng):
    assert Measurement("", named("time", rng), error, sensitivity).acceptable == acceptable


def test_the_normal_equations_lose_nearly_collinear_columns(rng):
    p = named("columns 1e-7", rng, 1e-10)
    stable, squared = measure([VAW, NORMAL_EQUATIONS], p, rng)
    assert squared.error > 1000 * stable.error


def test_a_large_row_does_not_cancel_against_the_weights(rng):
    p = FloatProblem("", "", np.array([[1, 2], [1e14, 3e14]]), np.ones((2, 3)), 1.0)
    for m in measure(default_forms(), p, rng):
        assert m.acceptable, str(m)


class WoodburyForOneSeries(multivaw.WoodburyVAW):
    def predict(self, x):
        return super().predict([x])[0]

    def update(self, x, y):
        super().update([x], [y])


def only(monkeypatch, index):
    """One form is enough to see a check fail."""
    monkeypatch.setattr(floating_point, "default_forms", lambda i: [default_forms(i)[index]])


@pytest.mark.parametrize("check", floating_point.floating_point.checks, ids=lambda c: c.name)
def test_the_checks_reject_woodbury_as_the_default(check, monkeypatch):
    only(monkeypatch, 0)
    result = run_check(check, Context(implementation=Implementation(VAW=WoodburyForOneSeries)))
    assert (result.status, result.outcome.refutes) == ("failed", True)
    assert result.outcome.summary.startswith("VAW is off by")


def test_a_stable_recursion_would_not_be_refuted(monkeypatch):
    monkeypatch.setattr(multivaw, "WoodburyVAW", multivaw.MultiVAW)
    (check,) = woodbury_in_float64.checks
    result = run_check(check, Context())
    assert result.outcome.summary == "the expected counterexample was not found"


class OnRoundedProducts(multivaw.MultiVAW):
    """MultiVAW-OHF by a triangular factor of xᵀ ⊗ S, in which dependent columns drift apart."""

    def predict(self, S, x):
        return super().predict(multivaw.ohf_features(S, x))

    def update(self, S, x, y):
        super().update(multivaw.ohf_features(S, x), y)


def test_the_claim_rejects_a_form_that_needs_independent_columns(monkeypatch):
    only(monkeypatch, 3)
    context = Context(implementation=Implementation(MultiVAWOHF=OnRoundedProducts))
    outcome = floating_point.any_rank_and_order(context)
    assert outcome.refutes
    assert "on a crossed S of rank 3" in outcome.summary
