"""The link between Coq and the Python must reject wrong forecasts."""

import random
from dataclasses import replace

import numpy as np
import pytest

import multivaw
from proofs_check.claims.code.coq_link import coq_link
from proofs_check.coq.layers import PAPER, prove
from proofs_check.coq.link import prove_link
from proofs_check.coq.link_games import generate
from proofs_check.coq.toolchain import Rejected
from proofs_check.core.arrays import equal
from proofs_check.core.evidence import Context, Failed, Skipped
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.core.runner import run_check
from proofs_check.oracle.exact import is_semidefinite, rank


@pytest.fixture(scope="module")
def library():
    try:
        return prove(PAPER, Context()).library
    except Skipped as reason:  # in CI the claims themselves then fail
        pytest.skip(str(reason))


@pytest.fixture(scope="module")
def games():
    return generate(6, random.Random(1), REFERENCE)


def test_a_perturbed_forecast_is_not_accepted(library, games):
    with pytest.raises(Rejected, match=r"game 3 \(MultiVAW-OHF.* are those"):
        prove_link(library, [*games[:2], games[2].perturbed(random.Random(0))], [])


def test_a_right_forecast_is_not_called_wrong(library, games):
    with pytest.raises(Rejected, match=r"game 1 \(MetaVAW.* differ from"):
        prove_link(library, [], [games[3]])


def test_a_wrong_inverse_cannot_vouch_for_a_wrong_forecast(library, games):
    doubled = [replace(r, inverse=r.inverse * 2, stated=r.stated * 2) for r in games[0].rounds]
    with pytest.raises(Rejected, match="game 1"):
        prove_link(library, [replace(games[0], rounds=tuple(doubled))], [])


def test_the_claim_fails_on_a_wrong_learner(library):
    (check,) = coq_link.checks
    result = run_check(check, Context(implementation=Implementation(MultiVAW=multivaw.FTRL)))
    assert result.status == "failed"
    assert "game 1 (MultiVAW" in result.outcome.summary


def test_a_forecast_of_the_wrong_length_is_refused():
    class TooLong(multivaw.MultiVAW):
        def predict(self, X):
            return np.append(super().predict(X), 0)

    with pytest.raises(Failed, match="shape"):
        generate(1, random.Random(0), Implementation(MultiVAW=TooLong))


def test_the_games_are_what_their_names_say(games):
    _, growing, hierarchy, injective, not_injective, _ = games
    for game in (growing, hierarchy):
        first, second = game.rounds[:2]
        assert len(first.response) != len(second.response)
        assert is_semidefinite(second.regularizer - first.regularizer)
        assert not equal(second.regularizer, first.regularizer)
    for game, deficit in ((injective, 0), (not_injective, 1)):
        _, d, _, S, _ = game.arguments
        assert rank(S) == d - deficit
    assert all(any(r.stated.any() for r in game.rounds) for game in games)
