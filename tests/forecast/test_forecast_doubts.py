"""Tables that can be read but would mislead draw a warning, and their sound twins draw none."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, from_leaves, long, sales, stores, summing, wide

from multivaw_forecast import Forecaster, TableWarning

SHOP = ("--levels", "unique_id")
WEEK = np.array([1.2, 1, 1, 1, 1.1, 1.5, 0.2])


def shops(freq="MS", periods=20, noise=0.03, **sizes):
    """By default c is as large as the others together, without being their total."""
    sizes = sizes or {"a": 1200, "b": 450, "c": 2400, "d": 800}
    shares = 1 + np.random.default_rng(0).normal(0, noise, (len(sizes), periods))
    return stores(freq, **{k: v * x for (k, v), x in zip(sizes.items(), shares, strict=True)})


def in_python(table, cut=None, **options):
    """The warnings of one `fit`, or of the `update` that adds the rows from `cut` on."""
    Y_df, S_df = from_leaves(table)
    is_early = Y_df.ds.isin(table.index[:cut])
    with warnings.catch_warnings(record=True, action="always") as caught:
        forecaster = Forecaster(**options).fit(Y_df[is_early], S_df)
        if cut:
            caught.clear()
            forecaster.update(Y_df[~is_early])
    return "\n".join(str(warning.message) for warning in caught)


@pytest.fixture(params=["fit", "update", "file", "state"])
def warnings_of(request, run):
    """Each way to learn a table. In two of them, its last period comes by itself."""

    def by_command(table):
        options = SHOP
        if request.param == "state":
            options += ("--state", run.folder / f"state{run.count}", "--backtest-periods", 1)
            run(long(table[:-1]).dropna(), *options).table()
            table = table[-1:]
        outcome = run(long(table).dropna(), *options)
        outcome.table()
        return outcome.err.replace("Total/", "")

    ways = {"fit": in_python, "update": lambda table: in_python(table, -1)}
    return ways.get(request.param, by_command)


def renamed(table, since=1):
    is_late = np.arange(len(table)) >= len(table) - since
    return table.assign(a=table.a.mask(is_late), new=table.a.where(is_late))


def cut_short(table, share, periods=1):
    return pd.concat([table[:-periods], share * table[-periods:]])


def test_each_check_warns_however_the_table_is_learnt(warnings_of):
    table = shops()
    assert warnings_of(table) == ""
    assert re.search("'a' have just stopped.* 'new' have just begun", warnings_of(renamed(table)))
    company = table.assign(firm=1.04 * table.sum(axis=1))
    assert "'firm' follows the sum of 'a', 'b', 'c', 'd'" in warnings_of(company)
    assert re.search("partial.* 'c', 'a', 'd', 'b' came to", warnings_of(cut_short(table, 0.3)))


def test_a_series_counts_twice_until_it_has_ended():
    assert "just stopped" in in_python(renamed(shops("D"), 2))
    assert in_python(renamed(shops("D"), 3)) == ""
    assert "'a' have just stopped" in in_python(renamed(shops("D")), gaps="zero")


def test_a_launch_or_a_gap_alone_is_no_replacement():
    table = renamed(shops())
    assert in_python(table.drop(columns="new")) == ""
    assert in_python(table.assign(a=shops().a)) == ""
    assert in_python(table.assign(new=table.new / 100)) == ""


def test_a_launch_that_falls_after_its_first_order_is_not_partial():
    assert in_python(shops().assign(new=np.r_[[np.nan] * 17, 9000, 3000, 3100])) == ""


def test_a_total_of_some_siblings_is_found_in_any_order():
    table = shops()
    table.insert(0, "north", 0.95 * (table.b + table.d))
    assert "'north' follows the sum of 'b', 'd'" in in_python(table)


@pytest.mark.parametrize("is_above", [True, False])
def test_the_regions_of_a_pivot_table_are_found_among_more_rows_than_periods(run, is_above):
    table = shops(periods=8, **{f"s{k}": 100 + 37 * k % 500 for k in range(40)})
    blocks = []
    for k in range(4):
        parts = table.iloc[:, 10 * k : 10 * k + 10]
        region = parts.sum(axis=1).rename(f"r{k}")
        blocks += [region, parts] if is_above else [parts, region]
    across = pd.concat(blocks, axis=1).T.rename_axis("unique_id")
    named = re.findall(r"'Total/(r\d)'", run(across, *SHOP).err)
    assert sorted(named) == ["r0", "r1", "r2", "r3"]


def test_a_total_with_further_sales_of_its_own_is_found():
    table = shops(noise=0.01)
    table["firm"] = table.sum(axis=1) * np.random.default_rng(1).uniform(1.01, 1.09, len(table))
    assert "'firm' follows the sum" in in_python(table)


def test_a_small_total_is_found_beside_many_larger_series(run):
    table = long(shops(**{f"s{k}": 9000 + 700 * k for k in range(9)})).assign(region="big")
    small = long(shops(p=50, q=20).assign(both=lambda table: 1.05 * table.sum(axis=1)))
    outcome = run(pd.concat([table, small.assign(region="small")]), "--levels", "region,unique_id")
    assert "'Total/small/both' follows" in outcome.err


def test_a_shared_season_does_not_make_a_series_a_total():
    assert in_python(shops("D", 42).mul(np.tile(WEEK, 6), axis=0)) == ""


def test_the_user_can_settle_a_series_that_follows_a_sum(run):
    table = long(shops().assign(firm=lambda table: 1.04 * table.sum(axis=1)))
    assert run(table, *SHOP, "--not-subtotal", "firm").err == ""
    assert "follows" not in run(table, *SHOP, "--subtotal", "firm").err


@pytest.mark.parametrize(
    "table",
    [
        cut_short(shops(), 0.7),
        cut_short(shops(noise=0.25), 0.2),
        cut_short(shops("W", 70), 0.4, periods=2),
        cut_short(shops(periods=6), 0),
        cut_short(shops("D", 41).mul(np.tile(WEEK, 6)[:41], axis=0), 0.5),
    ],
    ids=["two thirds", "noisy", "two weeks", "one zero", "a Saturday"],
)
def test_last_periods_far_below_their_forecasts(table):
    assert "may be partial" in in_python(table)


def test_one_region_that_is_partial_is_named(run):
    table = sales(30, [*(("North", f"n{k}") for k in range(3)), *(("South", s) for s in "stu")])
    table.loc[(table.region == "North") & (table.date == table.date.max()), "sales"] *= 0.5
    message = run(table, *LEVELS).err
    assert ("'Total/North/n2'" in message, "South" in message) == (True, False)


@pytest.mark.parametrize("zeros", [4, 50])
def test_zeros_yet_to_be_filled(zeros):
    message = in_python(cut_short(shops("D", 80), 0, zeros))
    assert f"'a', 'b', 'c', 'd' is 0 in the {zeros} periods since" in message


def test_nights_and_an_old_fall_are_no_shortfall():
    table = shops("2h", 52)
    table[table.index.hour < 10] = 0
    assert in_python(table) == ""
    assert in_python(cut_short(shops(periods=30), 0.5, periods=8)) == ""
    assert in_python(stores("D", a=[*np.resize([1.0, 0, 0, 2, 0], 40), 1, 0, 0, 0, 0])) == ""


@pytest.mark.parametrize("learn", [None, "change"])
def test_totals_that_contradict_the_summing_matrix_are_named(learn):
    table = wide(sales())
    swapped = summing().replace({"North": "South", "South": "North"})
    with pytest.warns(TableWarning, match="'North', 'South' is not the sum of the leaves"):
        forecaster = Forecaster(learn=learn).fit(long(table[:12]), swapped)
    with warnings.catch_warnings(action="error"):
        forecaster.update(long(table[12:].drop(columns=["North", "South"])))
        Forecaster(learn=learn).fit(long((table / 10).round()), summing())


def test_a_short_backtest_is_as_short_as_was_asked():
    assert Forecaster(backtest_periods=2).fit(*from_leaves(shops())).backtest().ds.nunique() == 2
