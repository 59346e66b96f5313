"""`refute` on conjectures that fail only on two phases, or only on usual summing matrices."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from multivaw import MultiVAW, MultiVAWOHF, bounds, paper
from proofs_check import refute
from proofs_check.adversaries.refutation import attack, growth, trees
from proofs_check.adversaries.refutation.drafts import Setting
from proofs_check.core.games import play


class Clipped(MultiVAW):
    largest = 0

    def predict(self, X):
        forecast = super().predict(X).astype(float)
        return forecast * min(1, self.largest / (np.linalg.norm(forecast) or 1))

    def update(self, X, y):
        super().update(X, y)
        self.largest = max(self.largest, np.linalg.norm(y.astype(float)))


def twice_the_mean(Xs, ys, Lambda):
    mean = sum(map(Lambda, range(1, len(Xs) + 1))) / len(Xs)
    return replace(bounds.theorem_3_1(Xs, ys, Lambda), penalty=lambda v: 2 * v @ mean @ v)


def is_nested(S):
    """Whether each row is a set of leaves, and two of them are disjoint or one within the other."""
    sets = [set(np.flatnonzero(row)) for row in S]
    nested = all(a <= b or b <= a or not a & b for a, b in combinations(sets, 2))
    return nested and all(sets) and np.isin(S, (0, 1)).all()


def is_tree(S):
    d = S.shape[1]
    return is_nested(S) and S[0].all() and np.array_equal(S[-d:], np.eye(d))


def sharp_on_trees(Ss, xs, ys, lam):
    distinct = {str(S.tolist()): S.astype(float) for S in Ss}.values()
    if not all(map(is_tree, distinct)):
        return None
    largest = max(np.linalg.norm(S, 2) ** 2 for S in distinct)
    norms = [[np.linalg.norm(y.astype(float))] for y in ys]  # The trees differ in height.
    return bounds.sharp_multivaw([[1]], xs, norms, lam, eigenvalue=largest)


@pytest.fixture
def only_phases(monkeypatch):
    """This leaves out the games that cannot break these conjectures, to save time."""

    def ladders(*given):
        return [one for one in growth.ladders(*given) if one.best.grow.func.__name__ == "game"]

    monkeypatch.setattr(attack, "ladders", ladders)
    monkeypatch.setattr(attack, "STARTING_WORK", 100)
    monkeypatch.setattr(attack, "SEARCH_WORK", 0)
    monkeypatch.setattr(attack, "SHRINK_WORK", 0)


@pytest.mark.parametrize(
    ("learner", "bound", "regularizer"),
    [(Clipped, bounds.theorem_3_1, "scalar"), (MultiVAW, twice_the_mean, "growing")],
    ids=["y", "Λ"],
)
def test_a_jump_after_a_quiet_stretch(learner, bound, regularizer, only_phases):
    found = refute(learner, bound, regularizer=regularizer, effort=0.4)
    Xs, ys, lam, theta = found.Xs, found.ys, found.lam, found.theta
    assert paper.regret(play(learner(lam), Xs, ys), Xs, ys, theta) > bound(Xs, ys, lam)(theta)
    assert abs(ys[0][0]) < abs(ys[-1][0]) / 2


def test_the_bound_of_a_fixed_tree_fails_on_trees_that_change(monkeypatch):
    monkeypatch.setattr(attack, "SHRINK_WORK", 0)
    found = refute(MultiVAWOHF, sharp_on_trees, summing="changing", effort=0.3)
    Ss, xs, ys, lam = found.Ss, found.xs, found.ys, found.lam
    forecasts = play(MultiVAWOHF(lam), Ss, xs, ys)
    regret = paper.regret(forecasts, found.Xs, ys, found.theta.ravel(order="F"))
    assert regret > sharp_on_trees(Ss, xs, ys, lam)(found.theta)
    assert len({str(S) for S in Ss}) > 1


@pytest.mark.parametrize("d", [2, 3, 4, 6, 8])
def test_the_trees_are_trees_and_their_responses_coherent(d):
    for shape, change in product(trees.SHAPES, trees.CHANGES):
        for _, y, S, _ in trees.tree_game(shape, change, d, Setting(True)).rounds:
            assert np.allclose(S @ np.linalg.lstsq(S, y)[0], y)
            if shape is not trees.crossed:
                assert is_tree(S) if change in trees.WHOLE else is_nested(S)


def test_four_leaves_are_paired_in_all_three_ways():
    cycle = trees.regrouped(trees.balanced(4))
    assert {tuple(S[1]) for S, _ in cycle} == {(1, 1, 0, 0), (1, 0, 1, 0), (1, 0, 0, 1)}
    assert all(abs(S[1] @ leaves) == 2 for S, leaves in cycle)
