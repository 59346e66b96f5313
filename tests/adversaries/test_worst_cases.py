"""The search, the built games, and that the tightness checks can fail."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import check_grad

import multivaw
from proofs_check.adversaries import surrogate
from proofs_check.adversaries.allowed_games import AllowedGames
from proofs_check.adversaries.families import alternating
from proofs_check.adversaries.search import Budget, GameVectors, search
from proofs_check.adversaries.targets import SEARCH_BUDGET, certified_tightness, divided
from proofs_check.claims import all_claims
from proofs_check.claims.beyond import tightness
from proofs_check.claims.beyond.false_statements import AGAINST_FTRL, ftrl_certificate
from proofs_check.core.evidence import Context, Failed, Refuted
from proofs_check.core.games import fingerprint
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.core.runner import run_check
from proofs_check.oracle import certificates
from proofs_check.oracle.case_files import dumps
from proofs_check.report.replay import replay

TARGETS = {target.name: target for target in tightness.TARGETS}
CHECKS = {
    check.name: check
    for claim in all_claims()
    for check in claim.checks
    if check.batch == tightness.BATCH
}
ALLOWED = {name: target.allowed for name, target in TARGETS.items()} | {"ftrl": AGAINST_FTRL}
GOAL = Fraction(99, 100)


@pytest.mark.parametrize("name", ALLOWED)
def test_gradient_matches_finite_differences(name):
    space = GameVectors(ALLOWED[name], 4)
    z = space.draw(np.random.default_rng(0))
    error = check_grad(lambda z: space.loss(z)[0], lambda z: space.loss(z)[1], z)
    assert error < 1e-4 * np.linalg.norm(space.loss(z)[1])


@pytest.mark.parametrize(
    "name", [n for n, allowed in ALLOWED.items() if not allowed.chooses_regularizers]
)
def test_the_search_climbs_the_excess_that_is_certified(name):
    space = GameVectors(ALLOWED[name], 4)
    z = space.draw(np.random.default_rng(0))
    excess = TARGETS[name].certify(space.game(z, 10), REFERENCE).excess.value(96).low
    assert -space.loss(z)[0] == pytest.approx(float(excess), abs=1e-8)


@pytest.mark.parametrize("ftrl", [False, True])
def test_float_excess_and_log_term_with_a_growing_regularizer(ftrl):
    space = GameVectors(tightness.MAIN.allowed, 4)
    game = space.game(space.draw(np.random.default_rng(0)), 3)
    X, y, Lambda = (np.array(part, float) for part in (game.Xs, game.ys, game.Lambdas))
    log_term = (y * y).sum(axis=1).max() * surrogate.log_ratio(X, Lambda).value
    certificate = (ftrl_certificate if ftrl else certificates.theorem_3_1)(game)
    assert not game.is_constant
    assert surrogate.excess(X, y, Lambda, ftrl=ftrl).value / log_term == pytest.approx(
        certificate.tightness
    )


def test_the_game_built_for_the_sharp_theorem_has_a_regularizer_that_grows():
    game = alternating(ALLOWED["sharp-theorem-3.1"], 72)
    assert game.Lambdas[-1] > 10 * game.Lambdas[0]
    assert certificates.theorem_3_1(game).tightness < 0.2
    assert certificates.sharp_theorem_3_1(game).tightness > 0.99


@pytest.mark.parametrize("seed", [1, 2, -3])
def test_other_seeds_also_pass_nine_tenths_and_refute_ftrl(seed):
    found = search(tightness.MAIN.allowed, SEARCH_BUDGET["quick"], seed)
    assert certificates.theorem_3_1(found.start).tightness < 0.5
    assert 0.9 < certificates.theorem_3_1(found.game).tightness < 1
    assert not ftrl_certificate(search(AGAINST_FTRL, SEARCH_BUDGET["quick"], seed).game).holds


def test_the_seed_decides_the_game():
    budget = Budget(rounds=6, starts=2, steps=10, digits=3)
    a, b, c = (fingerprint(search(AllowedGames(2, 3), budget, seed).game) for seed in (5, 5, 6))
    assert a == b != c


def test_the_search_refutes_a_sharp_bound_when_s_changes():
    game = search(TARGETS["bound-6"].allowed, SEARCH_BUDGET["quick"], 0).game
    assert not divided(certificates.corollary_4_4_1(game), Fraction(game.d)).holds


@pytest.mark.parametrize("name", [n for n in CHECKS if n.startswith(("built-", "searched-"))])
def test_replay_certifies_each_witness(name, tmp_path, capsys):
    check = CHECKS[name]
    outcome = check.run(Context())
    ((_, game),) = outcome.witnesses.items()
    (tmp_path / "witness.json").write_text(text := dumps(game, check.claim.id), encoding="utf-8")
    assert replay(tmp_path / "witness.json") == 0
    printed = capsys.readouterr().out
    assert f"tightness {outcome.tightness:.6g}" in printed
    assert ("FALSE" in printed) == (name == "searched-ftrl")
    assert game.d >= 3
    assert len(text) < 12_000


def test_a_stored_witness_still_replays(capsys):
    assert replay(Path(__file__).with_name("searched-ftrl.json")) == 0
    assert "FALSE of this case (as expected)" in capsys.readouterr().out


def test_a_short_game_is_not_tight_enough():
    with pytest.raises(Failed, match=r"tightness is below 0\.99") as caught:
        certified_tightness(tightness.MAIN, alternating(AllowedGames(3, 3), 12), GOAL, REFERENCE)
    assert not isinstance(caught.value, Refuted)


def test_a_game_in_which_nothing_is_learnt_does_not_count():
    game = alternating(AllowedGames(3, 3), 6, log_term=1e-3)
    assert certificates.theorem_3_1(game).tightness > 0.999
    with pytest.raises(Failed, match="log term is below"):
        certified_tightness(tightness.MAIN, game, GOAL, REFERENCE)


@pytest.mark.parametrize(("loose_by", "message"), [(1, "is below"), (4, "not loose by 4")])
def test_a_wrong_label_fails(loose_by, message):
    target = replace(TARGETS["bound-7"], loose_by=loose_by)
    with pytest.raises(Failed, match=message):
        certified_tightness(target, alternating(target.allowed, 72), GOAL, REFERENCE)


@pytest.mark.parametrize("name", ["built-theorem-3.1", "built-corollary-3.2"])
def test_ridge_in_place_of_vaw_is_refuted(name):
    ctx = Context(implementation=Implementation(MultiVAW=multivaw.FTRL))
    result = run_check(CHECKS[name], ctx)
    assert (result.status, result.outcome.refutes) == ("failed", True)
    assert result.counterexample is not None


def test_a_missing_refutation_fails():
    ctx = Context(implementation=Implementation(FTRL=multivaw.MultiVAW))
    assert run_check(CHECKS["searched-ftrl"], ctx).status == "failed"


@pytest.mark.parametrize(
    ("holds", "name"),
    [(tightness.bound_7_over_d, "bound-7"), (tightness.bound_6_over_r, "bound-6-fixed")],
)
def test_the_factors_cannot_be_raised(holds, name):
    certificate = holds(alternating(TARGETS[name].allowed, 72), REFERENCE)
    assert certificate.holds
    assert not divided(certificate, Fraction(101, 100)).holds
