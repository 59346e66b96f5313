"""The opponent on regrouped trees, and that the checks which play it can fail."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import multivaw
from proofs_check.adversaries import minimax, regrouping
from proofs_check.adversaries.regrouping import Regrouping
from proofs_check.claims.beyond import lower_bounds_played
from proofs_check.claims.beyond import lower_bounds_trees as claim
from proofs_check.core.arrays import eye, rational
from proofs_check.core.evidence import Context, Refuted
from proofs_check.core.games import HierarchyGame
from proofs_check.core.learner_list import LEARNERS
from proofs_check.core.runner import run_check
from proofs_check.oracle.rigorous import Interval

CHECKS = {check.name: check for check in claim.minimax_changing_trees.checks}
HALF = Fraction(1, 2)


@pytest.fixture(autouse=True)
def only_the_papers_learners(monkeypatch):
    """A rejection names the first learner that fails, so a contributor's must not come before."""
    listed = [learner for learner in LEARNERS if learner.follows]
    listed.sort(key=lambda learner: learner.name != "MultiVAW")
    monkeypatch.setattr(lower_bounds_played, "LEARNERS", listed)


def rejection(name):
    result = run_check(CHECKS[name], Context())
    assert (result.status, result.outcome.refutes) == ("failed", True)
    return result.outcome.summary


def test_a_lower_bound_without_its_ninth_is_rejected(monkeypatch):
    true = claim.lower_bound
    monkeypatch.setattr(
        claim, "lower_bound", lambda *shape: replace(true(*shape), factor=9 * true(*shape).factor)
    )
    assert "the insider beats the lower bound" in rejection("regrouped-trees")


def test_an_opponent_that_picks_the_worse_sign_is_rejected(monkeypatch):
    monkeypatch.setattr(regrouping, "better_sign", lambda lean: 1 if lean > 0 else -1)
    assert "MultiVAW beats the lower bound" in rejection("regrouped-trees")


def test_a_larger_value_for_the_fixed_tree_is_rejected(monkeypatch):
    true = minimax.value
    monkeypatch.setattr(minimax, "value", lambda K: Interval(*(v + 1 for v in true(K))))
    assert "beats the lower bound" in rejection("one-tree-kept")


@pytest.mark.parametrize(
    ("name", "learner"), [("regrouped-trees", "MultiVAWOHF"), ("one-tree-kept", "MetaVAW")]
)
def test_a_wrong_learner_breaks_its_upper_bound(name, learner, monkeypatch):
    true = getattr(multivaw, learner).predict
    monkeypatch.setattr(getattr(multivaw, learner), "predict", lambda *args: true(*args) + 10)
    assert f"{learner} is above its upper bound" in rejection(name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"groups": [[1, 1, 1, 1], [2, 0, 0, 0]]}, "other than 0 and 1"),
        ({"groups": [[1, 1, 1, 1], [1, 1, 0, 0], [0, 1, 1, 0]]}, "neither nested nor disjoint"),
        ({"groups": [[1, 1, 0, 0], [0, 0, 1, 1]]}, "not shown"),
        ({"groups": [[1, 1, 1, 1], [1, 1, 1, 0]]}, "stated size"),
        ({"y": [1, 0, 0, 0, 0, 0, 0]}, "not coherent"),
        ({"y": [3, 3, 0, 3, 0, 0, 0]}, "a leaf is outside"),
        ({"x": [2]}, "longer than 1"),
        ({"Theta": [[0], [0], [-3], [0]]}, "competitor is outside"),
    ],
)
def test_a_game_outside_the_class_is_rejected(change, cause):
    def regret(groups=((1, 1, 1, 1), (1, 1, 0, 0), (0, 0, 1, 1)), y=(0,) * 7, x=(1,), Theta=None):
        S, Theta = np.vstack([rational(groups), eye(4)]), rational(Theta or [[1], [0], [0], [0]])
        game = HierarchyGame((S,), (rational(x),), (rational(y),), Fraction(1))
        return claim.regret_in_class(game, [rational(y)], Theta)

    assert regret() == -3
    with pytest.raises(Refuted, match=cause):
        regret(**change)


def test_a_learner_that_steers_the_point_to_the_edge_stops_it():
    class Steering(claim.Insider):
        def predict(self, S, x):
            return S @ rational([-100, 100])

    opponent = Regrouping(2, 1, 40, claim.B, Fraction(3, 4))
    # With the true steps, the edge is thousands of rounds away.
    opponent.steps = [10 * step for step in opponent.steps]
    game, forecasts = opponent.play(Steering(opponent))
    assert np.sum(opponent.Theta**2) > opponent.radius**2
    assert list(game.ys[-1]) == list(game.Ss[-1] @ opponent.Theta[:, 0])
    assert claim.regret_in_class(game, forecasts, opponent.Theta) > 0


def test_the_lean_is_what_the_two_signs_differ_by(monkeypatch):
    def with_last_sign(last):
        signs, leans = [1, 1, -1, 1, -1, -1, 1, 1, last], []
        monkeypatch.setattr(regrouping, "better_sign", lambda z: leans.append(z) or signs.pop(0))
        opponent = Regrouping(4, 2, len(signs), claim.B, HALF)
        regret = claim.regret_in_class(*opponent.play(multivaw.MultiVAWOHF(1)), opponent.Theta)
        return regret - opponent.price * np.sum(opponent.Theta**2), leans[-1]

    (down, lean), (up, _) = with_last_sign(-1), with_last_sign(1)
    assert down - up == 4 * lean != 0


@pytest.mark.parametrize("d", [0, 1, 6])
def test_a_number_of_leaves_without_such_trees_is_refused(d):
    with pytest.raises(ValueError, match="power of 2"):
        Regrouping(d, 1, 1, claim.B, HALF)
