"""The rule of docs/reference.md for labels and masks, in the reference and the engine alike."""

from collections import deque

import numpy as np
import pandas as pd
import polars as pl
import pytest
from test_refusals import ARGUMENTS, message, started

import multivaw as mv
from multivaw_forecast.engine import Engine, Leafwise, Projection, backtest, best_linear

pytestmark = pytest.mark.filterwarnings("error")

NODES, DAYS = ["total", "a", "b"], list(pd.date_range("2020-01-01", periods=6))
S = pd.DataFrame([[1, 1], [1, 0], [0, 1]], NODES, ["a", "b"])
Y = pd.DataFrame([[40.0, 10, 30]] * 3, columns=NODES)
X = pd.DataFrame({"one": [1.0, 1, 1], "promo": [0.0, 1, 0]})
SORTED = Y.sort_index(axis=1)


def outcome(call, *arguments):
    try:
        call(*arguments)
    except ValueError as refusal:
        assert "names its" in str(refusal)  # noqa: PT017
        return "refused"
    except UserWarning:
        return "warned"
    return "accepted"


def features_in_reference(first, second):
    learner = mv.VAW(1)
    learner.update(pd.Series(1, first), 1)
    learner.predict(pd.Series(1, second))


def features_in_engine(first, second):
    engine = Engine(S, len(first))
    engine.run(Y[:1], pd.DataFrame(1, [0], first))
    engine.predict(pd.DataFrame(1, [0], second))


def features_in_leafwise(first, second):
    learner = Leafwise(len(first))
    learner.update(pd.Series(1, first), [])
    learner.predict(pd.Series(1, second))


@pytest.mark.parametrize("run", [features_in_reference, features_in_engine, features_in_leafwise])
@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (["one", "promo"], ["One", "promo "], "accepted"),
        ([7, 8], ["7", "8"], "accepted"),
        ([0, 1], ["one", "promo"], "accepted"),
        (["one", "promo"], [0, 1], "accepted"),
        (["one", *DAYS[:2]], ["one", *DAYS[1:3]], "accepted"),
        ([DAYS[3], DAYS[0]], [DAYS[4], DAYS[1]], "accepted"),
        (["one", pd.NA], ["one", pd.NA], "accepted"),
        (["one", "promo"], ["promo", "one"], "refused"),
        (["one", "promo"], ["PROMO", "ONE"], "refused"),
        (["x", "X"], ["X", "x"], "refused"),
        ([0, 1], [1, 0], "refused"),
        ([1, 0], [0, 1], "refused"),
        ([5, 6, 7], [7, 5, 9], "refused"),
        (["one", "promo"], ["one", "temperature"], "refused"),
        ([101, 102], [101, 555], "refused"),
        (["one", "promo"], ["one", "promotion"], "warned"),
        (["one", "promo"], ["u", "v"], "warned"),
    ],
)
def test_the_labels_of_features(run, first, second, expected):
    assert outcome(run, first, second) == expected


OF_NODES = {
    "MetaVAW": lambda S, Y: mv.MetaVAW(S, 1).update([1], row(Y)),
    "MultiVAWOHF": lambda S, Y: mv.MultiVAWOHF(1).update(S, [1], row(Y)),
    "bound": lambda S, Y: mv.bounds.sharp_metavaw(S, [[1]], [row(Y)], 1),
    "backtest": lambda S, Y: backtest(Y, S, X),
    "backtest, an S for each round": lambda S, Y: backtest(Y, [S] * 3, X, "ftrl"),
    "backtest, a list of rows": lambda S, Y: backtest([row(Y)] * 3, S, X),
    "Engine": lambda S, Y: Engine(S, 2).run(Y, X),
    "its projection": lambda S, Y: Engine(S, 2).projection(Y),
    "Projection": lambda S, Y: Projection(S).leaves(Y),
    "best_linear": lambda S, Y: best_linear(Y, S, X),
}


def row(table):
    return pd.Series(table.to_numpy()[0], list(table.columns))


def in_polars(table):
    return pl.DataFrame(table.to_dict("list"))


@pytest.mark.parametrize("call", OF_NODES.values(), ids=OF_NODES)
@pytest.mark.parametrize(
    ("summing", "responses", "expected"),
    [
        (S, Y, "accepted"),
        (in_polars(S), in_polars(Y), "accepted"),
        (S, pl.DataFrame(Y.to_numpy(), orient="row"), "accepted"),
        (S.to_numpy(), SORTED, "accepted"),
        (S, SORTED, "refused"),
        (S, in_polars(SORTED), "refused"),
        (in_polars(S), in_polars(SORTED), "refused"),
        (S.reset_index(drop=True), Y[["a", "total", "b"]], "refused"),
        (S, Y.rename(columns={"total": "all"}), "warned"),
    ],
)
def test_the_labels_of_nodes(call, summing, responses, expected):
    assert outcome(call, summing, responses) == expected


def test_a_message_shows_both_sides_and_a_warning_keeps_the_forecasts():
    assert message(backtest, SORTED, S, X).startswith(
        "Y names its nodes in another order: ['a', 'b', 'total'], but S has ['total', 'a', 'b']."
    )
    with pytest.warns(UserWarning, match="'all'.*'total'"):
        forecasts = backtest(Y.rename(columns={"total": "all"}), S, X[["one"]])
    assert forecasts[-1] == pytest.approx([20, 5, 15])


def test_a_warning_blames_the_callers_line():
    with pytest.warns(UserWarning, match="'all'") as caught:
        backtest(Y.rename(columns={"total": "all"}), S, X[["one"]])
    assert [warning.filename for warning in caught] == [__file__]


def test_rows_and_rounds():
    y, dated = X.promo, X.set_axis(DAYS[:3])
    assert outcome(mv.FTRL(1).update, X[::-1], y) == "refused"
    assert outcome(mv.FTRL(1).update, X[::-1], y[::-1]) == "accepted"
    assert outcome(mv.FTRL(1).update, dated, y) == "accepted"
    assert outcome(mv.FTRL(1).update, [X.iloc[0], X.iloc[1][::-1]], [1, 1]) == "refused"
    assert outcome(backtest, Y.set_axis(DAYS[:3]), S, dated[::-1]) == "refused"
    assert outcome(backtest, Y.set_axis(DAYS[1:4]), S, dated) == "warned"
    assert outcome(backtest, Y[::-1], S, X) == "warned"
    xs, ys = pd.Series([[1], [2]], ["may", "june"]), pd.Series([1, 2], ["june", "may"])
    assert outcome(mv.bounds.vaw, xs, ys, 1) == "refused"
    assert outcome(mv.summing_matrix_from_groups, ys, ys[::-1]) == "refused"


def test_the_other_labelled_arguments_of_the_engine():
    assert outcome(lambda: backtest(Y, S, X, "ftrl", observed=SORTED > 10)) == "refused"
    assert outcome(backtest, Y, [S, S, S[["b", "a"]]], X, "ftrl") == "refused"
    # Each round may have its own order of the nodes, if Y does not name them.
    assert outcome(backtest, Y.to_numpy(), [S, S[::-1], S], X, "ftrl") == "accepted"


def test_a_state_keeps_the_labels_and_a_refused_call_does_not(tmp_path):
    engine = Engine(S.to_numpy(), 2)
    with pytest.raises(ValueError, match="nan"):
        engine.run(SORTED * np.nan, X)
    assert "labels" not in engine.state()
    engine.run(Y, X)
    np.savez(tmp_path / "state.npz", **engine.state())
    with np.load(tmp_path / "state.npz") as state:
        later = Engine(S.to_numpy(), 2, state=state)
        assert outcome(Engine, S.set_axis(SORTED.columns), 2, "metavaw", 1, state) == "refused"
    assert outcome(later.run, SORTED, X) == "refused"
    assert outcome(later.predict, X[["promo", "one"]]) == "refused"
    assert np.array_equal(later.predict(X), engine.predict(X))
    assert "damaged" in message(Engine, S, 2, "metavaw", 1, engine.state() | {"labels": [91]})


def test_leafwise_follows_its_columns_through_an_insertion_and_a_state():
    learner = Leafwise(1)
    learner.insert([0, 0])
    learner.update([1], pd.Series(1, ["a", "c"]))
    learner.insert([1])
    learner = Leafwise(1, state=learner.state())
    assert outcome(learner.update, [1], pd.Series(1, ["c", "b", "a"])) == "refused"
    assert outcome(learner.update, [1], pd.Series(1, ["a", "b", "c"])) == "accepted"


def in_object_array(rows):
    holder = np.empty(len(rows), dtype=object)
    for i, one in enumerate(rows):
        holder[i] = one
    return holder


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_each_argument_of_a_learner_is_refused_if_masked(name, argument):
    learner, good = started(name)
    masked = np.ma.masked_array(good[argument], mask=True)
    for given in [masked, list(masked), deque(masked)] if masked.ndim else [masked]:
        assert "masked" in message(learner.update, *(good | {argument: given}).values())


HIDDEN = np.ma.masked_equal([[3.0, 1, 2], [3, -9999, 2], [3, 1, 2]], -9999)


@pytest.mark.parametrize("nest", [lambda a: a, list, tuple, lambda a: list(map(list, a))])
def test_a_masked_response_is_refused_unless_it_is_said_to_be_missing(nest):
    assert "masked" in message(backtest, nest(HIDDEN), S, X, "multivaw")
    expected = backtest(HIDDEN.filled(np.nan), S, X, "multivaw", observed=~HIDDEN.mask)
    assert np.array_equal(backtest(nest(HIDDEN), S, X, "multivaw", observed=~HIDDEN.mask), expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda rows: backtest(Y, S, rows),
        lambda rows: backtest(Y, [rows] * 3, X, "ftrl"),
        lambda rows: backtest(Y, S, X, "ftrl", observed=[one > 0 for one in rows]),
        lambda rows: Projection(rows),
        lambda rows: mv.MetaVAW(rows, 1),
        lambda rows: mv.MultiVAW(rows),
        lambda rows: mv.best_competitor([rows], [[1, 1, 1]]),
        lambda rows: mv.bounds.vaw(in_object_array(rows), [1, 1, 1], 1),
        lambda rows: mv.bounds.vaw([[1]], [1], 1)(rows),
        lambda rows: mv.summing_matrix_from_groups(*rows),
        lambda rows: mv.summing_matrix_from_tree({"total": rows[1]}),
    ],
)
def test_a_list_of_masked_rows_is_refused_anywhere_else(call):
    assert "masked" in message(call, list(HIDDEN))


def test_a_mask_that_hides_nothing_is_accepted():
    rows = list(np.ma.masked_array(Y.to_numpy(), mask=False))
    assert np.array_equal(backtest(rows, S, X), backtest(Y, S, X))
