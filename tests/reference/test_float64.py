"""The float64 forms against paper.py on rationals, on both of their paths and between them."""

import copy
import pickle
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest

import multivaw as mv
from multivaw import float64, paper
from multivaw.float64 import losses
from proofs_check.core.arrays import rational
from proofs_check.core.games import play

RNG = np.random.default_rng(2)
T = 8
S = np.array([[1, 0.5], [1, 0], [0, 1]])
L = np.array([[2, 0.5, 0], [0.5, 1, 0.25], [0, 0.25, 3]])
PLAIN, YS = RNG.normal(size=(T, 3)), RNG.uniform(-1, 1, (T, 3))
FEATURES = {
    "plain": PLAIN,
    "units": PLAIN * [1e20, 1, 1e-20],
    "a spike after plain rounds": PLAIN * np.where(np.arange(T) == 5, 1e13, 1)[:, None],
    "collinear, then plain": np.vstack([PLAIN[:1] * 2.0 ** np.arange(3)[:, None], PLAIN[3:]]),
    "nearly collinear": PLAIN[:, :1] + 0.01 * PLAIN,
}


def growing(lam, base):
    """t ↦ tλ·base. Unlike a lambda, it can be pickled."""
    return partial(np.multiply, base * lam)


def forms(name, c, lam, xs, ys):
    """The public learner, its namesake in paper.py and their rounds, in the numbers of c."""
    lam, xs, ys, S_, L_, L6 = (c(v)[()] for v in (lam, xs, ys, S, L, np.kron(L, S.T @ S)))
    rows, Ss, Ws, Ys = (xs[:, None], ys[:, :1]), [S_] * T, xs[..., None], ys[..., None]
    settings, size, columns = {
        "MultiVAW": ([growing(lam, L_)], [3], rows),
        "FTRL": ([growing(lam, L_)], [3], rows),
        "OGD": ([lam / 8, lam / 4], [3], rows),
        "WoodburyVAW": ([L_ * lam], [], rows),
        "MultiVAWOHF": ([growing(lam, L6)], [6], (Ss, xs, ys)),
        "MatrixVAW": ([growing(lam, L6)], [6], (Ss, Ws, Ys)),
        "MetaVAW": ([S_, lam], [3], (xs, ys)),
        "MetaVAWByProjection": ([S_, lam], [3], (xs, ys)),
        "KroneckerVAW": ([S_, L_ * lam], [], (Ws, Ys)),
    }[name]
    return getattr(mv, name)(*settings), lambda: getattr(paper, name)(*settings, *size), columns


STABLE = ["MultiVAW", "MultiVAWOHF", "MatrixVAW", "MetaVAW", "MetaVAWByProjection", "KroneckerVAW"]
ALL = [*STABLE, "FTRL", "OGD", "WoodburyVAW"]


def on_rationals(name, *given):
    _, namesake, columns = forms(name, rational, *given)
    return np.array(play(namesake(), *columns), float)


@pytest.mark.parametrize("lam", [1.0, 2.0**-40])
@pytest.mark.parametrize("features", FEATURES)
@pytest.mark.parametrize("name", [*STABLE, "FTRL"])
def test_floats_follow_paper_py(name, features, lam):
    learner, _, columns = forms(name, np.asarray, lam, FEATURES[features], YS)
    expected = on_rationals(name, lam, FEATURES[features], YS)
    assert np.array(play(learner, *columns)) == pytest.approx(expected, abs=1e-11, rel=1e-11)


@pytest.mark.parametrize("lam", [1.0, 2.0**-20])
@pytest.mark.parametrize("name", ALL)
def test_a_run_goes_on_from_floats_to_rationals_to_mpf(name, lam):
    given = (lam if name in STABLE else 1.0), FEATURES["collinear, then plain"], YS
    learner, _, columns = forms(name, np.asarray, *given)
    in_mpf = np.frompyfunc(mpmath.mpf, 1, 1)
    phases = [(0, 2, np.asarray, float), (2, 4, rational, Fraction), (4, 5, np.asarray, Fraction)]
    phases += [(5, 6, in_mpf, mpmath.mpf), (6, T, rational, mpmath.mpf)]
    expected = on_rationals(name, *given)
    for start, end, convert, kind in phases:
        with mpmath.workdps(40):
            forecasts = np.array(play(learner, *(convert(c[start:end]) for c in columns)))
        assert all(isinstance(v, kind) for v in forecasts.flat)
        assert forecasts.astype(float) == pytest.approx(expected[start:end], abs=1e-8)


@pytest.mark.parametrize("convert", [np.asarray, rational])
@pytest.mark.parametrize("name", ALL)
def test_a_forecast_or_a_shallow_copy_changes_nothing(name, convert):
    learner, _, columns = forms(name, convert, 1.0, PLAIN, YS)
    play(learner, *(column[:2] for column in columns))
    *features, y = (column[2] for column in columns)
    before = pickle.dumps(learner)
    learner.predict(*features)
    copy.copy(learner).update(*features, y)
    assert pickle.dumps(learner) == before


def careful_rounds(learner, xs, monkeypatch):
    original, careful = losses.triangularized, set()
    monkeypatch.setattr(losses, "triangularized", lambda *a: careful.add(learner.t) or original(*a))
    play(learner, xs[:, None], np.ones((len(xs), 1)))
    return sorted(careful)


@pytest.mark.parametrize(
    ("features", "lam", "rounds"),
    [
        ("plain", 1, []),
        ("units", 1, []),
        ("plain", 1e-12, [1, 2]),
        ("collinear, then plain", 1e-12, [1, 2, 3, 4]),
        ("a spike after plain rounds", 1, [6, 7, 8]),
    ],
)
def test_only_the_rounds_that_need_it_are_careful(features, lam, rounds, monkeypatch):
    assert careful_rounds(mv.MultiVAW(lam), FEATURES[features], monkeypatch) == rounds


@pytest.mark.parametrize("name", STABLE)
def test_no_learner_is_careful_on_plain_features(name, monkeypatch):
    learner, _, columns = forms(name, np.asarray, 1.0, PLAIN, YS)
    monkeypatch.delattr(losses, "triangularized")
    expected = on_rationals(name, 1.0, PLAIN, YS)
    assert np.array(play(learner, *columns)) == pytest.approx(expected, abs=1e-14)


def test_a_feature_that_is_still_zero_can_go_on_in_rationals():
    learner = mv.MultiVAWOHF(1)
    learner.update([[1]], [1, 0], [1])
    assert learner.predict(rational([[1]]), [1, 0]).tolist() == [Fraction(1, 3)]


@pytest.mark.parametrize(("lam", "rounds"), [(0.0021, []), (0.0019, [1])])
def test_the_threshold_is_a_scaled_eigenvalue_of_two_thousandths(lam, rounds, monkeypatch):
    assert careful_rounds(mv.MultiVAW(lam), np.ones((1, 2)), monkeypatch) == rounds


def test_the_conditioning_is_tested_again_when_the_diagonal_has_doubled(monkeypatch):
    learner, tested, is_positive = mv.MultiVAW(1), [], losses.is_positive
    monkeypatch.setattr(
        losses, "is_positive", lambda *a, **k: tested.append(learner.t) or is_positive(*a, **k)
    )
    for _ in range(12):
        learner.update([[1]], [1])
    assert tested == [1, 4, 10]


@pytest.mark.parametrize("name", ["MultiVAW", "MultiVAWOHF", "MatrixVAW"])
def test_a_regularizer_that_may_fall_keeps_the_digits_that_it_would_uncover(name):
    def run(c):
        xs = c(PLAIN[:, :1] + 1e-6 * PLAIN)
        columns = {
            "MultiVAW": [xs[:, None], YS[:, :1]],
            "MultiVAWOHF": [np.ones((T, 1, 1)), xs, YS[:, :1]],
            "MatrixVAW": [np.ones((T, 1, 1)), xs[..., None], YS[:, :1, None]],
        }[name]
        learner = getattr(mv, name)(lambda t: 1 if t < 5 else 1e-20, allow_decreasing=True)
        return np.array(play(learner, *columns), float)

    assert run(np.asarray) == pytest.approx(run(rational), abs=1e-9)


def test_a_huge_column_that_is_nearly_orthogonal_to_another_is_no_pivot():
    X, y = np.array([[1, 1.7e28], [0, 1e40]]), [0.3, 0.7]
    floats, exact = (play(mv.MultiVAW(1), [c(X)] * 2, [y] * 2)[1] for c in (np.array, rational))
    assert floats == pytest.approx(exact.astype(float), abs=1e-15)


def test_a_careful_round_too_tall_to_follow():
    n = 3000
    forecast = play(mv.MultiVAW(1e-9), [np.ones((n, 2))] * 2, [np.ones(n)] * 2)[1]
    assert forecast == pytest.approx(np.full(n, 2 * n / (4 * n + 1e-9)), abs=1e-12)


def test_one_row_of_tiny_responses_beside_another_does_not_underflow():
    learner = mv.KroneckerVAW(np.eye(2), 1e-90)
    forecast = play(learner, [[[1e-45]]] * 2, [[[1], [1e-280]]] * 2)[1]
    assert forecast.ravel() == pytest.approx([1 / 3, 1e-280 / 3], rel=1e-13, abs=0)


@pytest.mark.filterwarnings("error")
def test_trying_the_sums_on_huge_features_gives_no_warning():
    assert play(mv.VAW(1), [[1e200]] * 2, [1] * 2)[1] == pytest.approx(0.5)


def test_underflow_is_refused_after_summed_rounds_too():
    learner = mv.VAW(1)
    learner.update([0.5], 1e-50)
    with pytest.raises(ValueError, match="round 2: the weights underflow"):
        learner.predict([1e290])


@pytest.mark.parametrize(("x", "y", "lam"), [(1e-45, 1e-280, 1e-90), (1e-165, 1, 1e-305)])
def test_sums_are_not_left_to_underflow(x, y, lam):
    forecast = play(mv.VAW(lam), [[x]] * 2, [y] * 2)[1]
    exact = play(mv.VAW(Fraction(lam)), [[x]] * 2, [y] * 2)[1]
    assert forecast == pytest.approx(float(exact), rel=1e-13, abs=0)


def test_an_unchanged_regularizer_of_another_type_is_checked_afresh():
    nearly_singular = np.array([[1, 1 - 2.0**-52], [1 - 2.0**-52, 1]])
    learner = mv.MultiVAW(lambda t: rational(nearly_singular) if t == 1 else nearly_singular)
    learner.update([[1, 0]], [1])
    with pytest.raises(ValueError, match="round 2: regularizer must be positive definite"):
        learner.predict([[1, 0]])


def test_the_log_term_keeps_a_regularizer_that_the_sums_would_lose():
    bound = mv.bounds.theorem_3_1([[[1, 1]]], [[1]], 1e-20)
    assert bound.log_term == pytest.approx(np.log(2e20), rel=1e-12)


def test_the_best_competitor_of_rationals_is_rational():
    assert mv.best_competitor([rational([[3]])], [[1]]).tolist() == [Fraction(1, 3)]
    assert mv.best_competitor([rational([[1, 1]])], [[1]]).tolist() == [1, 0]


def test_the_largest_response_is_not_rounded_by_its_neighbour():
    bound = mv.bounds.corollary_3_2([[[1]]] * 2, [[0.1], [0.7]], 1)
    assert bound.factor == 0.7 * 0.7
    assert mv.bounds.corollary_3_2([[[1]]] * 2, [[1.2e154], [1.1e154]], 1).factor == 1.2e154**2


def test_a_form_follows_a_schedule_as_its_namesake_does():
    form, namesake = (code.MultiVAW(lambda t: t * L, 3) for code in (float64, paper))
    for x, y in zip(PLAIN, YS, strict=True):
        X = np.outer(S[:, 0] + S[:, 1], x)
        assert form.weights(X) == pytest.approx(namesake.weights(X), abs=1e-13)
        assert form.predict(X) == pytest.approx(namesake.predict(X), abs=1e-13)
        form.update(X, y)
        namesake.update(X, y)


def test_the_projection_drops_no_node():
    with pytest.raises(ValueError, match="zip"):
        float64.MetaVAWByProjection(S, 1.0, 3).update(PLAIN[0], YS[0, :2])
