"""A message is true, names what is at fault, and gives no advice that would do harm."""

import re

import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, STORES, long, sales, stores, summing, wide

from multivaw_forecast import Forecaster

TABLE = sales(8)
VERSIONS = pd.concat(
    [TABLE.assign(scenario="Actual"), TABLE.assign(scenario="Budget", sales=1.1 * TABLE.sales)]
).assign(note=lambda table: [f"line {k}" for k in range(len(table))])


def test_the_column_that_tells_duplicates_apart_comes_before_any_advice(run):
    message = run(VERSIONS, *LEVELS).err
    assert message.index("'scenario' tells them apart") < message.index("--sum-rows")
    assert re.search("Keep one.* --sum-rows", run(pd.concat([TABLE, TABLE]), *LEVELS).err)
    frame = VERSIONS.rename(columns={"store": "unique_id", "date": "ds", "sales": "y"})
    with pytest.raises(ValueError, match=r"'scenario' tells them apart.* sum_rows=True"):
        Forecaster().fit(frame, summing())


@pytest.mark.parametrize("labels", [{}, {"Actual": 1, "Budget": 2}], ids=["words", "numbers"])
def test_adding_up_versions_draws_a_warning(run, labels):
    table = VERSIONS.assign(scenario=[labels.get(label, label) for label in VERSIONS.scenario])
    outcome = run(table, *LEVELS, "--sum-rows", "--value", "sales")
    assert re.findall(r"differ in column '(\w+)'", outcome.err) == ["scenario"]


def test_adding_up_transactions_draws_none(run):
    table = sales(28, start="2024-01-01", freq="D")
    table = table.assign(weekday=table.date.dt.day_name(), price=table.index % 3, town=table.store)
    outcome = run(table, *LEVELS, "--sum-rows", "--freq", "W-MON", "--value", "sales")
    assert (outcome.status, "differ in column" in outcome.err) == (0, False)
    assert run(VERSIONS, *LEVELS, "--sum-rows", "--not-subtotal", "Budget").err == ""


@pytest.mark.parametrize(("closed_until", "is_closed"), [(56, True), (35, False)])
def test_a_series_is_called_closed_only_if_it_is_forecast_as_zero(run, closed_until, is_closed):
    table = stores("D", a=np.full(56, 90.0), b=40.0)
    table.iloc[13:closed_until:7, 0] = np.nan
    outcome = run(long(table).dropna(), "--levels", "unique_id", "--horizon", 7)
    assert ("forecast as 0 then: 'Total/a'" in outcome.out) == is_closed
    assert (outcome.table().forecast == 0).any() == is_closed


@pytest.mark.parametrize(
    ("table", "change"),
    [
        (
            TABLE.assign(sales=TABLE.sales.mask(TABLE.index == 19, 7)),
            r"Rome' was 2\d+.* and is 7\.",
        ),
        (TABLE.drop(19), r"Rome' was 2\d+.* and is missing\."),
        (sales(8, [*STORES, ("West", "Cork")]), r"Cork' was missing and is 3\d+"),
    ],
    ids=["changed", "left out", "added"],
)
def test_a_restated_value_names_its_series(run, table, change):
    options = (*LEVELS, "--state", run.folder / "state")
    run(TABLE, *options).table()
    message = run(table, *options).err
    assert re.search(change, message)
    assert "Oslo" not in message


def test_a_restated_total_or_feature_is_named_too():
    rows = long(wide(TABLE)).assign(price=lambda rows: rows.ds.dt.month % 3)
    forecaster = Forecaster(features=["price"]).fit(rows, summing())
    with pytest.raises(ValueError, match=r"'North' was 2\d+.* and is 5\."):
        forecaster.update(rows.assign(y=rows.y.mask(rows.unique_id == "North", 5)))
    with pytest.raises(ValueError, match=r"features \('price'\) have changed"):
        forecaster.update(rows.assign(price=9))


@pytest.mark.parametrize(
    ("header", "numbers", "options", "expected", "is_warned"),
    [
        ("M-{}", range(8, 0, -1), (), 180, True),
        ("T-{}", range(7, -1, -1), (), 180, True),
        ("lag_{}", range(8, 0, -1), (), 180, False),
        ("Week-{}", range(1, 9), (), 180, True),
        ("Week-{}", range(8, 0, -1), ("--date-format", "integer"), 90, False),
        ("FY-{}", range(2024, 2016, -1), (), 90, False),
    ],
)
def test_periods_that_count_back(run, header, numbers, options, expected, is_warned):
    cells = dict(zip(map(header.format, numbers), range(100, 180, 10), strict=True))
    outcome = run(pd.DataFrame({"shop": ["A"]} | cells), "--levels", "shop", *options)
    np.testing.assert_allclose(outcome.table().forecast, expected)
    assert ("is taken to be the latest period" in outcome.err) == is_warned


def priced(is_marked, spelling):
    return TABLE.assign(sales=TABLE.sales.astype(str).mask(is_marked, TABLE.sales.map(spelling)))


@pytest.mark.parametrize(
    "table",
    [
        priced(TABLE.index == 5, "{} JPY".format),
        priced(TABLE.store == "Rome", "€{}".format),
        priced(TABLE.index == 5, "£{}".format)[:8],
    ],
    ids=["one cell", "one series", "the only series"],
)
def test_a_currency_among_plain_numbers_is_refused(run, table):
    run(table, *LEVELS).assert_refused("column 'sales'", "others name no currency")


@pytest.mark.parametrize("is_marked", [TABLE.index == 0, TABLE.date > "2020-05"])
def test_a_currency_that_may_be_only_a_format_draws_a_warning(run, is_marked):
    outcome = run(priced(is_marked, "${}".format), *LEVELS)
    assert "others name no currency" in outcome.err
    assert outcome.files() == run(TABLE, *LEVELS).files()
