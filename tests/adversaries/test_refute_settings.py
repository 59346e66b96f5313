"""`refute` with a summing matrix, and with a regulariser that grows."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array

from multivaw import MetaVAW, MultiVAW, MultiVAWOHF, bounds, paper
from proofs_check import refute
from proofs_check.adversaries.refutation.conjecture import Conjecture
from proofs_check.adversaries.refutation.drafts import Setting, plain
from proofs_check.adversaries.refutation.growth import steeper, wider
from proofs_check.adversaries.refutation.mutation import Population
from proofs_check.adversaries.refutation.screening import screen
from proofs_check.core.arrays import equal, vec
from proofs_check.core.games import fingerprint, play
from proofs_check.oracle.case_files import load
from proofs_check.oracle.exact import is_definite, is_semidefinite
from proofs_check.report.replay import replay

S = np.array([[1, 1], [1, 0], [0, 1]])
FIXED, CHANGING, GROWING = {"summing": S}, {"summing": "changing"}, {"regularizer": "growing"}


def metavaw(lam):
    return MetaVAW(S, lam)


def sharp_metavaw(xs, ys, lam):
    return bounds.sharp_metavaw(S, xs, ys, lam)


def nine_tenths(xs, ys, lam):
    bound = sharp_metavaw(xs, ys, lam)
    return replace(bound, factor=Fraction("0.9") * bound.factor)


def sharp_with_largest(Ss, xs, ys, lam):
    if len(set(map(len, Ss))) > 1:
        return None
    largest = max(Ss, key=lambda S: np.linalg.norm(S.astype(float), 2))
    return bounds.sharp_multivaw(largest, xs, ys, lam)


def penalty_at_first(Xs, ys, Lambda):
    return replace(bounds.theorem_3_1(Xs, ys, Lambda), penalty=lambda v: v @ Lambda(1) @ v)


def logarithm_at_last(Xs, ys, Lambda):
    return bounds.theorem_3_1(Xs, ys, Lambda(len(Xs)))


def vectorised(bound):
    def of_hierarchy(Ss, xs, ys, Lambda):
        stated = bound([np.kron(x[None], S) for S, x in zip(Ss, xs, strict=True)], ys, Lambda)
        return replace(stated, penalty=lambda Theta: stated.penalty(vec(Theta)))

    return of_hierarchy


@pytest.mark.parametrize(
    ("learner", "bound", "options", "inputs"),
    [
        (metavaw, nine_tenths, FIXED, ["xs"]),
        (MultiVAWOHF, sharp_with_largest, CHANGING, ["Ss", "xs"]),
        (MultiVAW, penalty_at_first, GROWING, ["Xs"]),
        (MultiVAWOHF, vectorised(logarithm_at_last), CHANGING | GROWING, ["Ss", "xs"]),
    ],
    ids=["fixed", "changing", "growing", "both"],
)
def test_a_counterexample_stands_afresh_and_replays(learner, bound, options, inputs, tmp_path):
    found = refute(learner, bound, **options)
    given = [*(getattr(found, name) for name in inputs), found.ys]
    theta = found.theta.ravel(order="F")
    regret = paper.regret(play(learner(found.lam), *given), found.Xs, found.ys, theta)
    assert found.exact
    assert regret == found.regret > bound(*given, found.lam)(found.theta)
    shown = str(found)
    assert ("Λ_t" in shown, "Θ" in shown) == ("regularizer" in options, "summing" in options)
    found.save(path := tmp_path / "found.json")
    assert fingerprint(load(path).case) == fingerprint(found.game)
    assert replay(path) == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("learner", "bound", "options"),
    [
        (metavaw, sharp_metavaw, FIXED),
        (MultiVAWOHF, bounds.corollary_4_4_1, CHANGING),
        (MultiVAW, bounds.theorem_3_1, GROWING),
        (MultiVAWOHF, vectorised(bounds.theorem_3_1), CHANGING | GROWING),
    ],
    ids=["fixed", "changing", "growing", "both"],
)
def test_a_true_bound_withstands_each_setting(learner, bound, options):
    assert refute(learner, bound, effort=0.03, **options) is None


def test_theta_has_a_row_for_each_leaf_and_a_column_for_each_feature():
    def bound(xs, ys, lam):
        return nine_tenths(xs, ys, lam) if len(xs[0]) == 3 else None

    found = refute(metavaw, bound, summing=csr_array(S))
    rounds = zip(found.xs, found.ys, found.forecasts, strict=True)
    assert found.theta.shape == (2, 3)
    assert found.regret == sum(
        sum((forecast - y) ** 2 - (S @ found.theta @ x - y) ** 2) for x, y, forecast in rounds
    )


def test_a_fixed_matrix_is_never_rounded():
    thirds = S * Fraction(1, 3)
    found = refute(lambda lam: MetaVAW(thirds, lam), lambda *_: lambda _: 0, summing=thirds)
    assert equal(found.Ss[0], thirds)


def test_the_regularizer_is_a_matrix_that_never_decreases():
    population, turned = Population(seed=0), 0
    conjecture = Conjecture(MultiVAW, bounds.theorem_3_1)
    start = replace(plain([np.eye(2)] * 3, np.ones((3, 2)), 1), setting=Setting(is_growing=True))
    population.consider(screen(conjecture, start))
    for _ in range(40):
        child = population.offspring()
        for draft in (child, wider(child, "X", 4), steeper(child, 2, 6)):
            Lambdas = list(map(draft.exact().regularizer, range(draft.T + 2)))
            assert is_definite(Lambdas[0])
            assert all(is_semidefinite(later - earlier) for earlier, later in pairwise(Lambdas))
            turned += Lambdas[-1][0, 1] != 0
    assert turned
