import numpy as np
import pytest
from numpy.testing import assert_allclose

from multivaw import VAW
from multivaw_forecast.engine import Leafwise, SizeError, limits

LAMS = [1e-6, 2.0]
t = np.arange(30.0)
X = np.c_[1.7e9 + 86400 * t, t**0, t % 2, 1 - t % 2]  # badly scaled and collinear


def table():
    rng = np.random.default_rng(0)
    Y = rng.normal(size=(30, 5))
    Y[:10, 1] = Y[20:, 3] = Y[7] = np.nan
    Y[rng.random(30) < 0.3, 4] = np.nan
    return Y


def test_each_column_is_vaw_on_its_own_rounds_across_inserts_and_restarts():
    Y, columns, learner = table(), [0, 2, 3, 4], Leafwise(4, LAMS)
    runs = [[VAW(lam) for _ in range(5)] for lam in LAMS]
    learner.insert([0] * 4)
    for index, (x, y) in enumerate(zip(X, Y, strict=True)):
        if index == 10:
            learner.insert([1])
            columns = [0, 1, 2, 3, 4]
        expected = [[row[j].predict(x) for j in columns] for row in runs]
        assert_allclose(learner.predict(x), expected, atol=1e-9)
        learner.update(x, y[columns])
        learner = Leafwise(4, LAMS, learner.state())
        for j in np.flatnonzero(~np.isnan(y)):
            for row in runs:
                row[j].update(x, y[j])
    assert learner.group[0] == learner.group[2]
    assert len(learner.factor) == 4
    for y, R, z in zip(Y.T, learner.factor[learner.group], learner.z, strict=True):
        seen = ~np.isnan(y)
        assert_allclose(R.T @ R, X[seen].T @ X[seen], atol=1e-9)
        assert_allclose(R.T @ z, X[seen].T @ y[seen], atol=1e-9)


def test_lambda_is_1_unless_given():
    assert Leafwise(4).state()["lam"].tolist() == [1.0]


UNNUMBERED = "damaged: 'group' does not number the groups from 0$"


def restored(name, change):
    return lambda v: Leafwise(4, LAMS, v.state() | {name: change(v.state()[name])})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda v: v.update(X[0], [1.0]), "2 columns"),
        (lambda v: v.update(X[0], [np.nan, np.inf]), r"y\[1\] is inf"),
        (lambda v: v.update(X[0], ["1", "2"]), "^y must be .* real numbers"),
        (lambda v: v.update([1.0], [1.0, 2.0]), "4 features"),
        (lambda v: v.predict(X[0] * np.nan), r"x\[0\] is nan"),
        (lambda v: v.predict(X[0] * 1j), "^x must be .* real numbers"),
        (lambda v: Leafwise(4, accuracy=0), "accuracy must be at least 1e-09"),
        (lambda v: v.insert([3]), "from 0 to 2"),
        (lambda v: v.insert([-1]), "from 0 to 2"),
        (lambda v: v.insert([0.5]), "whole numbers"),
        (lambda v: Leafwise(4, 1.0, v.state()), "another lam"),
        (restored("group", lambda _: [0, 2]), UNNUMBERED),
        (restored("group", lambda group: group[None]), UNNUMBERED),
        (restored("R", lambda R: 0 * R), "damaged"),
        (restored("R", lambda R: R * [[1], [0], [1]]), "damaged: 'R' is no triangular factor$"),
        (restored("R", lambda R: R[1:]), "damaged: 'R' has shape"),
        (restored("Z", lambda Z: Z[:, :, 1:]), "damaged: 'Z' has shape"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(call, message):
    learner = Leafwise(4, LAMS)
    learner.insert([0, 0])
    before = learner.state()
    with pytest.raises(ValueError, match=message):
        call(learner)
    np.testing.assert_equal(learner.state(), before)


def test_too_many_patterns_of_gaps_are_refused(monkeypatch):
    learner = Leafwise(4, LAMS)
    learner.insert([0, 0])
    monkeypatch.setattr(limits, "MAX_STATE_NUMBERS", 100)
    with pytest.raises(SizeError, match="2 patterns of gaps"):
        learner.update(X[0], [1.0, np.nan])
    assert learner.group.tolist() == [0, 0]


def test_columns_are_added_up_to_the_documented_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STATE_NUMBERS", 3 * 4 * (4 * 1 + 5))  # (L + 1)m(mg + k)
    Leafwise(4, LAMS).insert([0] * 5)
    with pytest.raises(SizeError, match="6 series with 1 patterns"):
        Leafwise(4, LAMS).insert([0] * 6)


def test_many_columns_equal_few():
    few, many = Leafwise(4, LAMS), Leafwise(4, LAMS)
    few.insert([0] * 5)
    many.insert([0] * 12_000)
    for x, y in zip(X, table(), strict=True):
        few.update(x, y)
        many.update(x, np.tile(y, 2400))
    assert_allclose(many.predict(X[0]), np.tile(few.predict(X[0]), 2400), atol=1e-12)
