"""`refute` finds what is false, leaves what is true, and names what is wrong with its input."""

import doctest
import math
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import mpmath
import numpy as np
import pytest

from multivaw import FTRL, MultiVAW, paper
from multivaw.bounds import Bound, corollary_3_2, theorem_3_1
from proofs_check import refute
from proofs_check.adversaries.refutation import attack, starting_games
from proofs_check.adversaries.refutation.certifying import certify
from proofs_check.adversaries.refutation.competitor import hardest
from proofs_check.adversaries.refutation.conjecture import Conjecture
from proofs_check.adversaries.refutation.drafts import PLAIN, plain
from proofs_check.adversaries.refutation.screening import screen
from proofs_check.core.arrays import rational
from proofs_check.core.games import fingerprint, play
from proofs_check.oracle.case_files import load
from proofs_check.report.replay import replay


class InFloats:
    """As a reviewer would write it."""

    dtype = float

    def __init__(self, lam):
        self.lam, self.A, self.t = float(lam), None, 0

    def predict(self, X):
        X = X.astype(self.dtype)
        if self.A is None:
            self.A = self.lam * np.eye(X.shape[1], dtype=self.dtype)
            self.b = np.zeros(X.shape[1], self.dtype)
        return X @ np.linalg.inv(self.A + X.T @ X) @ self.b

    def update(self, X, y):
        X, y = X.astype(self.dtype), y.astype(self.dtype)
        self.A += X.T @ X
        self.b += X.T @ y


class InFloat32(InFloats):
    dtype = np.float32


class Noisy(InFloats):
    """Off by ε times a bound on the condition of A_t, as a solve may be."""

    def predict(self, X):
        return super().predict(X) + 2**-52 * np.sum(X**2) / self.lam


class Tiring(InFloats):
    def update(self, X, y):
        self.t += 1
        if self.t <= 100:
            super().update(X, y)


class OnlyFractions(FTRL):
    def predict(self, X):
        return super().predict(X * X.flat[0].denominator ** 0)


def scaled(factor=1, penalty=1):
    def bound(Xs, ys, lam):
        true = corollary_3_2(Xs, ys, lam)
        return Bound(lambda theta: penalty * true.penalty(theta), factor * true.factor, true.growth)

    return bound


def in_floats(penalty=lambda theta: theta @ theta, columns=lambda d: d, norm=np.linalg.norm):
    """Corollary 3.2 as a plain function, with a part changed."""

    def bound(Xs, ys, lam):
        d, X_bar = columns(Xs[0].shape[1]), max(np.linalg.norm(X) for X in Xs)
        log_term = d * max(map(norm, ys)) ** 2 * math.log(1 + len(Xs) * X_bar**2 / (d * lam))
        return lambda theta: lam * penalty(theta) + log_term

    return bound


def limit_to(monkeypatch, matches, search=0):
    """Only the first of the starting games, and this much work on changing them."""
    monkeypatch.setattr(
        attack, "matches", lambda *given: islice(starting_games.matches(*given), matches)
    )
    monkeypatch.setattr(attack, "ladders", lambda *_: [])
    monkeypatch.setattr(attack, "SEARCH_WORK", search)
    monkeypatch.setattr(attack, "USUAL_WORK", 0)


@pytest.mark.parametrize(
    ("learner", "factor", "penalty", "rounds"),
    [
        (MultiVAW, Fraction("0.97"), 1, 1),
        (MultiVAW, 1 - Fraction(1, 10**9), 1, 1),
        (MultiVAW, 1, Fraction(1, 2), 1),
        (FTRL, 1, 1, 2),
        (FTRL, 10, 1, 2),
        (OnlyFractions, 1, 1, 2),
    ],
)
def test_an_exact_counterexample_stands_when_computed_afresh(learner, factor, penalty, rounds):
    found = refute(learner, scaled(factor, penalty))
    Xs, ys, lam, theta = found.Xs, found.ys, found.lam, found.theta
    assert (len(Xs), Xs[0].shape, found.exact) == (rounds, (1, 1), True)
    assert found.regret == paper.regret(play(learner(lam), Xs, ys), Xs, ys, theta)
    with mpmath.workdps(60):
        growth = len(Xs) * max(X[0, 0] ** 2 for X in Xs) / lam
        log = mpmath.log1p(mpmath.mpmathify(growth)) * (factor * max(y[0] ** 2 for y in ys))
        bound = log + penalty * lam * theta[0] ** 2
        assert bound <= mpmath.mpmathify(found.bound) < mpmath.mpmathify(found.regret)


@pytest.mark.parametrize(
    ("learner", "bound", "shows"),
    [
        (MultiVAW, scaled(0.97), lambda found: len(found.Xs) == 1),
        (InFloat32, scaled(penalty=0.5), lambda found: len(found.Xs) == 1),
        (InFloats, in_floats(lambda theta: abs(theta).sum()), lambda found: found.theta[0] > 1),
        (InFloats, in_floats(lambda theta: -theta @ theta), lambda found: found.bound < 0),
        (InFloats, in_floats(norm=lambda y: abs(y).max()), lambda found: len(found.ys[0]) == 2),
        (InFloats, in_floats(columns=lambda d: min(d, 6)), lambda found: len(found.theta) > 6),
        (Tiring, in_floats(), lambda found: 100 < len(found.Xs) < 200),
    ],
    ids=["factor", "float32", "l1", "negative", "sup-norm", "wide", "long"],
)
def test_conjectures_in_floats(learner, bound, shows):
    found = refute(learner, bound)
    Xs, ys = ([a.astype(float) for a in arrays] for arrays in (found.Xs, found.ys))
    lam, theta = float(found.lam), found.theta.astype(float)
    assert paper.regret(play(learner(lam), Xs, ys), Xs, ys, theta) > bound(Xs, ys, lam)(theta)
    assert shows(found)
    assert "allowing for the rounding" in str(found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("learner", "bound"),
    [(MultiVAW, theorem_3_1), (InFloats, in_floats()), (InFloat32, in_floats())],
    ids=["exact", "float64", "float32"],
)
def test_a_true_bound_withstands_everything(learner, bound):
    assert refute(learner, bound, seed=1, effort=0.1) is None


@pytest.mark.parametrize(
    ("learner", "bound", "game"),
    [
        (MultiVAW, in_floats(), plain([[[1]]], [[1]], 1e17)),  # log(1 + 1e-17) is 0
        (MultiVAW, scaled(Fraction(1 - 2**-53)), plain([[[1]]], [[1]], 1e30)),
        (Noisy, corollary_3_2, plain([[[1e9]]], [[1]], 1)),
    ],
)
def test_rounding_alone_refutes_nothing(learner, bound, game):
    conjecture, (x,) = Conjecture(learner, bound), game.rounds[0].X
    assert certify(conjecture, screen(conjecture, game, theta=x / (x**2 + game.lam))) is None


def test_the_search_finds_what_no_listed_game_shows(monkeypatch):
    def bound(Xs, ys, lam):
        return scaled(0.5 if 2 < lam < 8 else 1)(Xs, ys, lam)

    limit_to(monkeypatch, 3)
    assert refute(InFloats, bound) is None
    monkeypatch.setattr(attack, "SEARCH_WORK", 2000)
    first, again, other = (refute(InFloats, bound, seed=seed) for seed in (0, 0, -1))
    assert fingerprint(first.game) == fingerprint(again.game)
    assert 2 < other.lam < 8


def test_the_stored_witnesses_are_in_the_package_and_bite():
    assert starting_games.WITNESSES.is_relative_to(sys.modules["proofs_check"].__path__[0])
    drafts = (starting_games.from_case(case, PLAIN) for case in starting_games.stored())
    screened = (screen(Conjecture(InFloats, scaled(0.9)), draft) for draft in drafts)
    assert any(one.score > 0 and one.draft.T >= 24 for one in screened)


def test_hypotheses_are_kept_while_shrinking():
    def bound(Xs, ys, lam):
        return scaled(0.9)(Xs, ys, lam) if lam == 1 and len(Xs) >= 5 else None

    found = refute(InFloats, bound)
    assert (len(found.Xs), found.lam) == (5, 1)


@pytest.mark.parametrize(
    "penalty",
    [
        lambda theta: 3 + theta @ [[2, 1], [1, 5]] @ theta,
        lambda theta: np.sum((theta - 1) ** 2),
        lambda theta: abs(theta).sum(),
        lambda theta: 0 if theta @ theta <= 1 else math.inf,
    ],
)
def test_no_competitor_on_a_grid_is_much_harder(penalty):
    X, y = np.array([[1.0, 2], [0, 1], [1, 0]]), np.array([3.0, -1, 2])

    def cost(theta):
        return np.sum((X @ theta - y) ** 2) + penalty(theta)

    grid = np.mgrid[-3:3:0.1, -3:3:0.1].reshape(2, -1).T
    assert cost(hardest(X.T @ X, X.T @ y, np.eye(2), penalty)) <= 1.02 * min(map(cost, grid))


def test_a_saved_counterexample_loads_and_replays(tmp_path):
    found = refute(FTRL, corollary_3_2)
    found.save(str(path := tmp_path / "found.json"))
    assert fingerprint(load(path).case) == fingerprint(found.game)
    assert replay(path) == 0


def test_a_long_wide_counterexample_prints_on_one_screen():
    game = plain(np.ones((50, 1, 9)), np.ones((50, 1)), 1).exact()
    found = refute(FTRL, corollary_3_2)
    long = replace(found, draft=game, forecasts=game.game().ys, theta=rational([1] * 9))
    lines = str(long).splitlines()
    assert (len(lines), lines[-3].split()[0]) == (17, "50")
    assert max(map(len, lines)) < 80


def test_the_example_in_the_docstring():
    (example,) = doctest.DocTestFinder().find(refute)
    assert doctest.DocTestRunner().run(example) == (0, 3)


def test_every_result_prints_on_a_console_without_greek():
    program = """
from multivaw import MultiVAW, MultiVAWOHF, bounds
from proofs_check import refute
zero = lambda *game: lambda theta: 0
print(refute(MultiVAW, zero))
print([refute(MultiVAWOHF, zero, summing="changing", regularizer="growing")])
print(refute(MultiVAW, bounds.corollary_3_2, effort=0.001))
"""
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    shown = subprocess.check_output([sys.executable, "-c", program], env=env, encoding="cp1252")
    for words in ("lambda = 1", "at theta = ", "Lambda_t", "at Theta = ", "\nNone\n"):
        assert words in shown


def forecasting(forecast):
    return type("Learner", (InFloats,), {"predict": forecast, "update": lambda *_: None})


SHARED, NOISE = FTRL(1), np.random.default_rng(0)


@pytest.mark.parametrize(
    ("learner", "bound", "message"),
    [
        (MultiVAW(1), corollary_3_2, "learner must be a function from λ"),
        (MultiVAW, corollary_3_2([[[1]]], [[1]], 1), "bound must be a function from"),
        (corollary_3_2, corollary_3_2, r"learner\(λ\) raised TypeError"),
        (corollary_3_2, MultiVAW, r"bound\(Xs, ys, λ\) raised TypeError"),
        (lambda lam: object(), corollary_3_2, "round 1.*predict.*AttributeError"),
        (forecasting(lambda _, X: np.zeros(7)), corollary_3_2, r"forecast has shape \(7,\)"),
        (forecasting(lambda _, X: None), corollary_3_2, "must be a real number, not None"),
        (forecasting(lambda _, X: X[:, 0] * np.nan), corollary_3_2, "no game.*forecast is nan"),
        (forecasting(lambda _, X: NOISE.random(len(X)) + 9), corollary_3_2, "randomness seeded"),
        (lambda lam: SHARED, corollary_3_2, "a new learner each time"),
        (MultiVAW, lambda Xs, ys: None, r"bound\(Xs, ys, λ\) raised TypeError"),
        (MultiVAW, lambda Xs, ys, lam: 1.0, "returned a float, but must return"),
        (MultiVAW, lambda Xs, ys, lam: None, "None for every game"),
        (MultiVAW, lambda Xs, ys, lam: lambda theta: "big", "at θ must be a real number"),
        (MultiVAW, lambda Xs, ys, lam: Bound(sum, 1, (-1,)), "log term is not finite"),
    ],
)
def test_errors_name_their_cause(learner, bound, message, monkeypatch):
    limit_to(monkeypatch, 60)
    with pytest.raises(ValueError, match=message):
        refute(learner, bound)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", 0.5),
        *(("effort", value) for value in (0, -1, math.inf, math.nan, "10")),
        *(("regularizer", value) for value in ("matrix", 1, np.eye(2))),
        *(("summing", value) for value in ("fixed", True, [1, 1], [[]], [[1], [1, 1]])),
        *(("summing", [[entry]]) for entry in (math.nan, math.inf, None, "1", 1j)),
    ],
)
def test_a_bad_option(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        refute(MultiVAW, corollary_3_2, **{name: value})


def test_games_that_were_set_aside_are_warned_of(monkeypatch):
    def learner(lam):
        if lam < 1:
            raise ValueError("λ is too small")
        return InFloats(lam)

    limit_to(monkeypatch, 21)
    with pytest.warns(UserWarning, match="6 of 21 games could not be played.*too small"):
        assert refute(learner, corollary_3_2) is None


def test_importing_the_package_is_cheap():
    code = "import sys, proofs_check; print({'numpy', 'hypothesis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
