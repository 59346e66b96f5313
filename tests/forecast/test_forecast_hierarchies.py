"""Labels, ids and summing matrices."""

import itertools

import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, STORES, assert_close, by_node, sales, summing, wide
from hypothesis import given, settings
from hypothesis import strategies as st

from multivaw_forecast.core.hierarchy import from_levels


def assert_adds_up(outcome, columns):
    """Every node against the leaves that carry its labels."""
    series = pd.read_csv(outcome.folder / "series.csv", dtype=str, keep_default_na=False)
    forecasts = by_node(outcome.table())
    leaves = series[series.first_value != ""]
    for _, node in series.iterrows():
        labelled = [column for column in columns if node[column]]
        under = leaves[(leaves[labelled] == node[labelled]).all(axis=1)]
        np.testing.assert_allclose(
            forecasts[node.unique_id], forecasts[under.unique_id].sum(axis=1)
        )
    return series


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_labels_are_neither_split_nor_retyped(run, suffix):
    stores = [("NA", "007"), ("NA", "7"), ("NA", "7.0"), ("a/b", "c"), ("a", "b/c")]
    stores += [("a", "a"), ("None", 'x, "y"'), ("None", "a"), ("None", "two\nlines")]
    outcome = run(run.file(sales(6, stores), suffix), *LEVELS, "--horizon", 2)
    series = assert_adds_up(outcome, ["region", "store"])
    assert series.unique_id.is_unique
    assert len(series) == 1 + 4 + len(stores)
    assert set(stores) < set(zip(series.region, series.store, strict=True))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sets(st.tuples(*[st.text("a/\\=b", min_size=1, max_size=3)] * 3), min_size=1, max_size=12),
    st.sampled_from([(("a", "b", "c"),), (("a", "b"), ("a=b",)), (("a",), ("b",), ("a/b",))]),
)
def test_ids_never_collide(keys, chains):
    ids = from_levels(keys, chains).ids
    assert len(set(ids)) == len(ids)


def test_crossed_groupings_hold_only_what_occurs(run):
    tea, ink = sales(6).assign(product="tea"), sales(6, STORES[:1], seed=1).assign(product="ink")
    outcome = run(pd.concat([tea, ink]), *LEVELS, "--levels", "product")
    series = assert_adds_up(outcome, ["region", "store", "product"])
    assert series.level.value_counts().to_dict() == {
        **{"Total": 1, "region": 2, "product": 2, "region/store": 4},
        **{"region/product": 3, "region/store/product": 5},
    }
    assert "Total/region=North/product=ink" in set(series.unique_id)


def test_a_short_branch_an_only_child_and_a_series_of_zeros(run):
    table = sales(stores=[*STORES, ("Online", ""), ("West", "Cork")])
    table.loc[table.store == "Bari", "sales"] = 0.0
    outcome = run(table, *LEVELS, "--horizon", 3)
    assert len(assert_adds_up(outcome, ["region", "store"])) == 1 + 4 + 5
    forecasts = by_node(outcome.table())
    assert (forecasts["Total/South/Bari"] == 0).all()
    assert (forecasts["Total/Online"] > 3000).all()


def test_doubtful_labels_are_pointed_out(run):
    assert "'SOUTH', 'South'" in run(sales(4, [*STORES, ("SOUTH", "Pisa")]), *LEVELS).err
    outcome = run(sales(4, [*STORES, ("Total", "Total")]), *LEVELS)
    assert "If those rows hold totals" in outcome.err
    assert {"Total", "Total/Total", "Total/Total/Total"} < set(outcome.table().unique_id)
    assert "warning" not in run(sales(4), *LEVELS).err


def test_wrong_headers_of_a_summing_matrix_warn_and_change_nothing(run):
    table, S_df = wide(sales()), summing()
    outcome = run(table, "--summing", S_df.rename(columns={"Oslo": "Rome", "Rome": "Oslo"}))
    assert "2 of 4 column headers" in outcome.err
    assert outcome.files() == run(table, "--summing", S_df).files()


def test_an_only_child_is_told_from_its_parent_in_a_summing_matrix(run):
    parent = summing()[-1:].assign(unique_id="A province with one store")
    outcome = run(wide(sales(), totals=False), "--summing", pd.concat([summing(), parent]))
    forecasts = by_node(outcome.table())
    assert forecasts["A province with one store"].equals(forecasts["Bari"])


@pytest.mark.parametrize(
    ("S_df", "cause"),
    [
        (summing()[:-1], "no row has a 1 in column 'Bari'"),
        (summing().replace("South", "North"), "row 4, column 'unique_id'"),
        (summing().replace("South", ""), "row 4, column 'unique_id'"),
        (summing().astype(object).replace(0, "no"), "'no' is not a number"),
        (summing().astype(object).replace(0, ""), "write 0 or 1"),
        (pd.concat([summing(), (summing()[:1] * 0).assign(unique_id="Nil")]), "'Nil' is all 0"),
    ],
)
def test_a_broken_summing_matrix_is_refused(run, S_df, cause):
    run(wide(sales()), "--summing", S_df).assert_refused(cause)


def test_for_a_fixed_choice_incoherent_totals_are_reconciled_by_least_squares(run):
    table, S = wide(sales()), summing().set_index("unique_id").to_numpy()
    table["All"] += 70
    options = ("--summing", summing(), "--learn", "auto")
    outcome = run(table, *options)
    assert "in 18 periods, by up to 70" in outcome.out
    projected = pd.DataFrame(table.to_numpy() @ S @ np.linalg.pinv(S), table.index, table.columns)
    assert_close(outcome.table(), run(projected, *options).table())
    np.testing.assert_allclose(by_node(outcome.table("backtest"), "y")["All"], table["All"][1:])


def test_no_written_label_is_a_formula(run):
    names = {"Oslo": "=1+1", "Rome": "'=1+1", "Bari": "@SUM(A1)", "North": "-2+3", "All": "+x"}
    S_df = summing().replace(names).rename(columns=names)
    by_matrix = run(wide(sales(4)).rename(columns=names), "--summing", S_df)
    assert {f"'{name}" for name in names.values()} < set(by_matrix.table().unique_id)
    table = sales(4).replace(names).rename(columns={"region": "=region"})
    for outcome in (by_matrix, run(table, "--levels", "=region,store")):
        for name in outcome.files():
            cells = pd.read_csv(outcome.folder / name, header=None, dtype=str).stack().dropna()
            words = cells[pd.to_numeric(cells, errors="coerce").isna()]
            assert not words.str.match("[-=+@]").any()


def test_the_full_m5_hierarchy_runs_with_a_sparse_s_and_shows_progress(run, monkeypatch):
    departments = [("HOBBIES", 416, 149), ("HOUSEHOLD", 532, 515), ("FOODS", 216, 398, 823)]
    items = [
        (category, f"{category}_{k}", f"{category}_{k}_{item}")
        for category, *sizes in departments
        for k, size in enumerate(sizes)
        for item in range(size)
    ]
    stores = [(state, f"{state}_{k}") for state in ("CA", "TX", "WI") for k in range(3)]
    rows = itertools.product([*stores, ("CA", "CA_3")], items, range(3))
    table = pd.DataFrame(
        [(*store, *item, day) for store, item, day in rows],
        columns=["state", "store", "category", "department", "item", "day"],
    ).assign(y=1)
    monkeypatch.setattr("multivaw_forecast.core.progress.SECONDS_BETWEEN_LINES", 0)
    for form in ("csr_array", "csc_array"):
        monkeypatch.setattr(f"scipy.sparse.{form}.toarray", lambda _: pytest.fail("a dense S"))
    outcome = run(table, "--levels", "state,store", "--levels", "category,department,item")
    forecasts = outcome.table().set_index("unique_id").forecast
    assert len(forecasts) == 42_840
    assert forecasts["Total"] == pytest.approx(30_490)
    assert "learning periods: 3 of 3" in outcome.err


@pytest.mark.parametrize(
    "limit",
    [
        "tables.delimited.MAX_TEXT_BYTES",
        "tables.rows.MAX_TABLE_CELLS",
        "tables.values.MAX_VALUES",
        "tables.steps.MAX_PERIODS",
        "core.hierarchy.MAX_NODES",
        "core.hierarchy.MAX_LEVELS",
        "core.limits.MAX_FEATURES",
        "core.limits.MAX_LEARNER_NUMBERS",
        "core.limits.MAX_WRITTEN_ROWS",
    ],
)
def test_each_limit_of_size_refuses(run, monkeypatch, limit):
    monkeypatch.setattr(f"multivaw_forecast.{limit}", 2)
    run(sales(), *LEVELS).assert_refused("too large", "the limit is 2")


def test_a_small_file_that_would_fill_the_memory_is_refused_first(run):
    count = 20_000  # each series on a day of its own: 3 GB as a matrix
    table = pd.DataFrame({"t": range(count), "store": [f"s{k}" for k in range(count)], "y": 1})
    run(table, "--levels", "store").assert_refused("400,000,000 periods × series")
    run(sales(), *LEVELS, "--horizon", 10**12).assert_refused("too large")
    run(sales(), *LEVELS, "--season", 10**12).assert_refused("too large")
