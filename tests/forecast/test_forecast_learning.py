"""The forecasts, scores and regret against the reference implementation and the definitions."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, assert_close, by_node, long, sales, summing, wide

from multivaw import MetaVAW, MultiVAWOHF, bounds
from multivaw_forecast import Forecaster, TableWarning

T = 30
NODES = list(summing().unique_id)
S = summing().set_index("unique_id").to_numpy(dtype=float)
X = np.c_[np.arange(1, T + 4), np.eye(12)[np.arange(T + 3) % 12]]


def fitted(table, **options):
    return Forecaster(**options).fit(long(table), summing())


def one_step(forecaster):
    return by_node(forecaster.backtest())[NODES].to_numpy()


def gappy():
    table = wide(sales(T), totals=False)[NODES[3:]]
    table.iloc[:7, 0] = table.iloc[[4, 15, 16], 1] = table.iloc[20:, 2] = table.iloc[11] = np.nan
    return table


@pytest.mark.parametrize(("learn", "rate"), [("level", 0), ("deviation", 0.3), ("change", 1)])
def test_a_fixed_choice_is_metavaw_on_what_the_baseline_leaves(learn, rate):
    table = wide(sales(T))
    forecaster, Y = fitted(table, learn=learn, lam=2), table.to_numpy()
    reference, baseline = MetaVAW(S, 2), Y[0] * (rate > 0)
    rounds, expected, targets = range(rate > 0, T), [], []
    for t in rounds:
        expected.append(baseline + reference.predict(X[t]))
        targets.append(Y[t] - baseline)
        reference.update(X[t], targets[-1])
        baseline = baseline + rate * targets[-1]
    np.testing.assert_allclose(one_step(forecaster), expected[1 - T :], rtol=1e-9)

    for x, forecast in zip(X[T:], by_node(forecaster.predict(3))[NODES].to_numpy(), strict=True):
        np.testing.assert_allclose(forecast, baseline + reference.predict(x), rtol=1e-9)
        baseline = baseline + rate * reference.predict(x)

    weights = np.linalg.lstsq(X[rounds], targets)[0]
    regret = np.sum((expected - Y[rounds]) ** 2) - np.sum((X[rounds] @ weights - targets) ** 2)
    bound = bounds.sharp_metavaw(S, X[rounds], targets, 2)(np.linalg.pinv(S) @ weights.T)
    row = forecaster.regret().iloc[0]
    assert row.over == "all nodes"
    assert (row.regret, row.bound) == pytest.approx((regret, bound), rel=1e-8)


def test_missing_values_are_multivaw_with_a_changing_summing_matrix():
    table = gappy()
    forecaster = fitted(table, learn="level", lam=2, ended_after=T)
    reference, Y, expected = MultiVAWOHF(2), table.to_numpy(), np.full(table.shape, np.nan)
    for t, seen in enumerate(~np.isnan(Y)):
        if seen.any():
            expected[t, seen] = reference.predict(np.eye(4)[seen], X[t])
            reference.update(np.eye(4)[seen], X[t], Y[t, seen])
    made = by_node(forecaster.backtest()).reindex(table.index)[table.columns].to_numpy()
    both = ~np.isnan(made + expected)
    assert both.sum() == table.count().sum() - 4  # all but each leaf's first value
    np.testing.assert_allclose(made[both], expected[both], rtol=1e-9)

    best, bound = 0.0, 0.0
    for y in Y.T:
        xs, ys = X[:T][~np.isnan(y)], y[~np.isnan(y)]
        theta = np.linalg.lstsq(xs, ys)[0]
        best += np.sum((xs @ theta - ys) ** 2)
        logarithm = np.log1p(len(ys) * (T**2 + 1) / (13 * 2))
        bound += 2 * theta @ theta + 13 * ys.max() ** 2 * logarithm
    row = forecaster.regret().iloc[0]
    assert row.over == "leaves"
    assert row.regret == pytest.approx(np.nansum((expected - Y) ** 2) - best, rel=1e-8)
    assert row.bound == pytest.approx(bound, rel=1e-6)


def test_the_choice_is_the_one_that_had_lost_least_before():
    table = wide(sales(T))
    auto, Y = fitted(table, learn="auto"), table.to_numpy()[1:]
    choices = auto.regret()
    fixed = np.array(
        [one_step(fitted(table, learn=c.learn, lam=c.lam)) for c in choices.itertuples()]
    )
    losses = np.cumsum(np.arange(2, T + 1) * ((fixed - Y) ** 2).sum(axis=2), axis=1)
    leaders = losses.argmin(axis=0)
    assert len(set(leaders[1:])) > 1
    np.testing.assert_allclose(one_step(auto)[2:], fixed[leaders[1:-1], np.arange(2, T - 1)])
    assert list(choices.in_use) == list(np.arange(len(choices)) == leaders[-1])
    assert (choices.regret <= choices.bound).all()


def test_no_forecast_sees_its_own_period_or_a_later_one():
    table, other = gappy(), gappy()
    other.iloc[18:] = 1e6
    before, after = (by_node(fitted(Y).backtest())[: table.index[18]] for Y in (table, other))
    assert_close(before, after, rtol=0)


def test_scores_are_those_of_the_second_half():
    table = wide(sales(T))
    forecaster, Y = fitted(table), table.to_numpy()
    methods = {"forecast": one_step(forecaster)[14:], "last_value": Y[14:-1]}
    scores = forecaster.scores().set_index("level")
    for method, made in (methods | {"seasonal_naive": Y[3:-12]}).items():
        squares = (made - Y[15:]) ** 2
        expected = [squares[:, nodes].mean() for nodes in np.s_[:1, 1:3, 3:, :]]
        np.testing.assert_allclose(scores[f"rmse_{method}"] ** 2, expected)


def test_the_summary_says_when_a_naive_forecast_wins(run):
    table = sales(T)
    assert (
        "A naive forecast wins: the last-value"
        in run(table, *LEVELS, "--learn", "level", "--lam", 99).out
    )
    repeating = table.assign(sales=table.date.dt.month % 5)
    assert "wins: the seasonal-naive" in run(repeating, *LEVELS, "--learn", "auto").out
    assert "wins" not in run(sales(80), *LEVELS).out


def test_gaps_are_counted_and_never_taken_as_zero(run):
    table = sales(T).assign(sales=100.0)
    t = table.groupby("store").cumcount()
    late, early = (table.store == "Oslo") & (t < 9), (table.store == "Rome") & (t > 19)
    empty = (table.store == "Bari") & t.isin([5, 12, 13, T - 1])
    outcome = run(table[~late & ~early & ~empty], *LEVELS)
    assert (
        "start late: 1; that end early: 2; with gaps: 1 (empty cells skipped, not taken as 0: 3)"
        in outcome.out
    )
    assert "no longer forecast, nor counted in totals: 1" in outcome.out
    forecasts = by_node(outcome.table()).iloc[0]
    assert "Total/South/Rome" not in forecasts
    assert forecasts[["Total", "Total/South/Bari"]].tolist() == pytest.approx([300, 100])
    totals = by_node(outcome.table("backtest"), "y")["Total"].to_numpy()
    np.testing.assert_equal(totals[[3, 4, 8, 19, 22]], [300, np.nan, 400, np.nan, 300])
    blanked = table.assign(sales=table.sales.mask(late | early | empty))
    assert run(blanked, *LEVELS).files() == outcome.files()


def test_gaps_are_zeros_when_asked(run):
    table = sales()
    gaps = table.index.isin([3, 30, 71])
    outcome = run(table[~gaps], *LEVELS, "--gaps", "zero")
    assert "taken as 0, as asked: 3" in outcome.out
    assert_close(outcome.table(), run(table.assign(sales=table.sales * ~gaps), *LEVELS).table())


def test_a_lone_missing_leaf_is_recovered_from_its_total(run):
    table = wide(sales())
    holed = table.copy()
    holed.iloc[[3, 9], 3] = holed.iloc[9:, 5] = holed.iloc[4, 0] = np.nan
    outcome = run(holed, "--summing", summing())
    assert "recovered from totals: 11, in 2 of the leaves" in outcome.out
    assert_close(outcome.table(), run(table, "--summing", summing()).table())


def test_a_given_total_that_outlives_its_leaves_is_pointed_out(run):
    table = wide(sales())
    table.loc["2021":, ["Oslo", "Tromsø"]] = np.nan
    assert "'All' still includes leaves" in run(table, "--summing", summing()).err
    assert "warning" not in run(table, "--summing", summing(), "--ended-after", 7).err
    table.loc["2021":, "All"] = table.South
    assert "warning" not in run(table, "--summing", summing()).err


def test_a_leaf_with_no_value_at_all_is_pointed_out():
    with pytest.warns(TableWarning, match="no value yet for 'Rome'"):
        forecaster = fitted(wide(sales(), totals=False).drop(columns="Rome"))
    assert "Rome" not in set(forecaster.predict(1).unique_id)


def promoted(periods=150, ahead=2):
    """Sales rise by 500 in a promotion, and the table ends with rows for the future."""
    table = sales(periods + ahead, freq="D")
    t = table.groupby("store").cumcount()
    on = np.r_[np.random.default_rng(0).random(periods) < 0.3, True, False][t]
    return table.assign(promo=on, sales=(table.sales + 500 * on).where(t < periods))


def test_features_known_in_advance_are_used(run):
    table, options = promoted(), (*LEVELS, "--horizon", 2, "--features", "promo")
    outcome = run(table, *options)
    with_promotion, without = by_node(outcome.table())["Total"]
    assert with_promotion - without == pytest.approx(4 * 500, rel=0.2)
    features = table[["promo", "date"]].drop_duplicates()[::-1]
    separate = run(table.drop(columns="promo").dropna(), *options, "--features-file", features)
    assert separate.files() == outcome.files()

    Y_df = table.set_axis(["ds", "region", "unique_id", "y", "promo"], axis=1).dropna()
    forecaster = Forecaster(features=["promo"]).fit(Y_df, summing())
    forecasts = by_node(forecaster.predict(2, features.rename(columns={"date": "ds"})))
    assert forecasts["All"].tolist() == pytest.approx([with_promotion, without])


def test_features_that_are_lacking_or_that_a_fixed_choice_cannot_share_are_refused(run):
    table, options = promoted(), (*LEVELS, "--features", "promo")
    run(table, *options, "--horizon", 3).assert_refused("2020-07-01", "known in advance")
    lacking = table.assign(promo=table.promo.mask(table.date == "2020-02-03"))
    run(lacking, *options).assert_refused("not all given for '2020-02-03'")
    run(table.assign(promo=table.index), *options, "--lam", 1).assert_refused(
        "row 154, column 'promo'", "row 2"
    )


@pytest.fixture
def data():
    if not os.environ.get("MULTIVAW_DATA"):
        pytest.skip("MULTIVAW_DATA does not name the folder with the real data")
    return Path(os.environ["MULTIVAW_DATA"])


def error_ratio(outcome, season):
    """Of the second half of backtest.csv, to the better naive forecast."""
    Y, made = (by_node(outcome.table("backtest"), name).to_numpy() for name in ("y", "forecast"))
    t = np.arange((len(Y) - 1) // 2, len(Y))
    errors = [np.sum((other - Y[t]) ** 2) for other in (made[t], Y[t - 1], Y[t - season])]
    return errors[0] / min(errors[1:])


@pytest.mark.parametrize("name", ["labour", "tourismlarge"])
def test_the_defaults_beat_both_naive_forecasts_on_published_files(run, data, name):
    outcome = run(data / name / "data.csv", "--summing", data / name / "agg_mat.csv")
    assert ("30 of 32 column headers" in outcome.err) == (name == "labour")
    assert error_ratio(outcome, 12) < 1


def test_the_defaults_beat_both_naive_forecasts_on_m5(run, data):
    table = pd.read_csv(data / "m5/stores.csv").melt("date", var_name="store")
    assert (
        error_ratio(run(table.assign(state=table.store.str[:2]), "--levels", "state,store"), 7) < 1
    )


def test_learning_the_change_is_what_helps_on_labour(run, data):
    table = pd.read_csv(data / "labour/data.csv")[:503]
    options = ("--summing", data / "labour/agg_mat.csv", "--learn")
    assert error_ratio(run(table, *options, "level", "--lam", 1.58), 12) == pytest.approx(9, abs=1)
    assert error_ratio(run(table, *options, "change", "--lam", 1), 12) == pytest.approx(
        0.31, abs=0.005
    )
