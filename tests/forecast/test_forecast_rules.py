"""The five rules of the manual's tables.md: account for everything, and guess only on evidence."""

import io
import re
import shutil
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from forecast_support import long, read, sales, summing, wide
from hypothesis import given, settings
from hypothesis import strategies as st

from multivaw_forecast import Forecaster, TableWarning
from multivaw_forecast.tables.calendars import parse_frequency
from multivaw_forecast.tables.files import read_table
from multivaw_forecast.tables.options import Layout, ReadOptions
from multivaw_forecast.tables.steps import read_panel

SHOP, SHOPS = ("--levels", "shop"), (("shop",),)
DATES = pd.date_range("2023-01-01", periods=12, freq="MS")
TABLE = pd.MultiIndex.from_product([DATES, list("ABC")], names=["date", "shop"]).to_frame(False)
TABLE["guests"] = np.random.default_rng(0).integers(50, 400, len(TABLE))
EXPECTED = TABLE.pivot(index="date", columns="shop", values="guests")
PER_SHOP = TABLE.shop.map({"A": 5, "B": 7, "C": 9})
OTHER = np.random.default_rng(1).integers(3, 9, len(TABLE))


def with_row(label, how="sum", table=TABLE):
    extra = table.groupby("date", as_index=False).guests.agg(how).assign(shop=label)
    return pd.concat([table, extra], ignore_index=True)


def values_in(run, table, chains=SHOPS, **options):
    return read(table if isinstance(table, Path) else run.file(table), chains, **options).to_numpy()


def named_rows(account):
    runs = re.findall(r"\d+(?:-\d+)?", " ".join(re.findall(r"^rows? ([-\d, ]+)", account, re.M)))
    return {n for run in runs for n in range(int(run.split("-")[0]), int(run.split("-")[-1]) + 1)}


@pytest.mark.filterwarnings("ignore::multivaw_forecast.TableWarning")
@settings(max_examples=14, derandomize=True, database=None, deadline=None)
@given(st.data())
def test_a_row_or_column_is_named_exactly_if_the_result_does_not_need_it(tmp_path_factory, data):
    """Whether a row or column is used is found by reading the file again without it."""
    path = tmp_path_factory.mktemp("account") / "table.csv"
    shape = data.draw(st.sampled_from(["long", "across", "summed"]))
    table = TABLE[:9].astype({"date": str, "guests": float})
    table.loc[data.draw(st.lists(st.sampled_from([1, 5]), max_size=1)), "guests"] = np.nan
    if data.draw(st.booleans()):
        table = with_row("Total", table=table)
    if shape == "across":
        table = table.pivot(index="shop", columns="date", values="guests").reset_index()
    extras = {"note": "see", "shop_id": table.shop.map(lambda shop: ord(shop[0]))}
    table = table.assign(
        **{n: extras[n] for n in sorted(data.draw(st.sets(st.sampled_from([*extras]))))}
    )
    level = "shop"
    if shape == "summed":
        table, level = table.assign(town="Oslo").drop(columns="shop_id", errors="ignore"), "town"
    title = data.draw(st.sampled_from(["", "Guests\n"]))

    def reading(table, remembered=()):
        path.write_text(title + table.to_csv(index=False))
        layout = Layout(((level,),), sum_rows=shape == "summed", subtotals=remembered)
        found = read_table(path, ReadOptions(names=[level]))
        panel = read_panel(found, layout, None, None)
        return np.nansum(panel.values), "\n".join(found.left_out), panel.subtotals

    total, account, subtotals = reading(table)
    assert reading(table, subtotals)[:2] == (total, account)
    first = 2 + bool(title)
    unused = {1} if title else set()
    for row in range(len(table)):
        # The other rows keep their verdicts, as they would in a state.
        if reading(table.drop(table.index[row]), subtotals)[0] == total:
            unused.add(first + row)
    assert named_rows(account) == unused
    used = {level, "date", "guests", *DATES.astype(str)}
    assert set(re.findall(r"^column '(.*?)'", account, re.M)) == set(table) - used


def test_the_summary_names_what_is_left_out_in_every_run(run):
    table, state = with_row("Alle").assign(note="see"), ("--state", run.folder / "state")
    last = table.date == DATES[-1]
    for part, rows in ((table[~last], "rows 35-45"), (table[last], "row 5")):
        outcome = run(part, *SHOP, *state)
        assert "column 'note'" in outcome.out
        assert f"{rows} (subtotals: 'Alle')" in outcome.out
        assert "left out 'Alle'" in outcome.err


def test_other_inputs_are_accounted_for_too(run):
    dates = pd.date_range(DATES[0], periods=13, freq="MS")
    prices = pd.DataFrame([(d, s, d.month, "x") for s in "ABCZ" for d in dates])
    prices.columns = ["date", "shop", "price", "note"]
    path = run.file(TABLE.assign(tags=[["a"]] * len(TABLE)), ".parquet")
    out = run(path, *SHOP, "--features", "price", "--features-file", prices).out
    for named in ("column 'tags'", "column 'note'", "rows 41-53 (no such series"):
        assert named in out
    assert "rows 1-2 (above" in run("a\nb\n" + TABLE.to_csv(), *SHOP, "--header-row", 3).out


def test_a_period_with_an_odd_header_and_a_gap_draws_a_warning(run):
    table = EXPECTED.rename(lambda date: f"{date:%Y-%m}").T.assign(**{"2024-01 (p)": [1, "-", 3]})
    assert "ignored the column '2024-01 (p)'" in run(table, *SHOP, "--missing=-").err


@pytest.mark.parametrize(
    "rival",
    [
        {"members": PER_SHOP},
        {"sold_no": OTHER},
        {"share": [f"{n}%" for n in OTHER]},
        {"cases": [f"<{n}" for n in OTHER]},
        {"sales": "#REF!"},
        {"sales": None},
        {"Y": OTHER % 2},
        {"y": PER_SHOP},
    ],
    ids=lambda rival: next(iter(rival)),
)
def test_a_column_with_one_flaw_does_not_hand_the_choice_on(run, rival):
    with pytest.raises(ValueError, match=f"'guests', '{next(iter(rival))}' could each .* --value"):
        values_in(run, TABLE.assign(**rival))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "table",
    [
        TABLE.assign(Y=2023, M=TABLE.date.dt.month),
        TABLE.assign(shop_id=PER_SHOP, street=PER_SHOP.map("{} High".format), notes=None),
        TABLE.assign(DS=np.where(OTHER % 2, "web", "till")),
        TABLE.rename(columns={"guests": "y"}).assign(price=OTHER),
        TABLE.rename(columns={"guests": "Net sales (EUR)"}).assign(members=PER_SHOP),
    ],
)
def test_a_column_is_taken_where_names_and_values_agree(run, table):
    np.testing.assert_array_equal(values_in(run, table), EXPECTED)


def test_the_times_are_not_handed_on_either(run):
    for table in (
        TABLE.assign(shipped=TABLE.date, date=TABLE.date.dt.strftime("le %d/%m de %y")),
        TABLE.assign(DS=OTHER),
    ):
        with pytest.raises(ValueError, match="could each hold the times"):
            values_in(run, table)


def test_serial_numbers_are_not_added_up(run):
    rows = pd.concat([TABLE] * 2).sort_values("date").assign(guests=1, Beleg=range(7000, 7072))
    for table in (rows, rows.drop(columns="guests")):
        run(table, *SHOP, "--sum-rows").assert_refused("--value", "'Beleg' counts like")
    with pytest.warns(TableWarning, match="'guests' never changes"):
        assert (values_in(run, rows.rename(columns={"Beleg": "invoice"}), sum_rows=True) == 2).all()


WEEKS, MONTHS = [*range(40, 53), *range(1, 15)], [*range(4, 13), 1, 2, 3]


@pytest.mark.parametrize(
    ("times", "start", "last"),
    [
        ({"week": WEEKS}, 40, "66"),
        ({"week": [f"2019-W{week:02}" for week in WEEKS]}, 40, "2020-03-30"),
        ({"year": [2022] * 12 + [2023] * 12, "month": MONTHS * 2}, 4, "2024-03-01"),
        ({"period": [202400 + month for month in MONTHS[:10]]}, 4, "2025-01-01"),
        ({"year": 2022, "quarter": ["Q3", "Q4", "Q1", "Q2"]}, 7, "2023-04-01"),
    ],
)
def test_a_year_that_starts_late_is_asked_about_and_then_followed(run, times, start, last):
    table = pd.DataFrame(times).assign(shop="A", sales=lambda table: table.index + 1.5)
    for rows in (table, table[::-1]):
        run(rows, *SHOP).assert_refused(f"--year-start {start}.", "--year-start 1")
    found = read(run.file(table), SHOPS, year_start=start)
    assert (list(found.A), str(found.index[-1])[:10]) == (list(table.sales), last)
    assert list(read(run.file(table), SHOPS, year_start=1).A) != list(table.sales)


def test_weeks_that_wrap_across_the_columns_go_on_from_the_last(run):
    table = pd.DataFrame({"shop": ["A"]} | {f"W{week}": 7 + t for t, week in enumerate(WEEKS)})
    run(table, *SHOP).assert_refused("'W1' comes after 'W52'")
    assert set(run(table, *SHOP, "--year-start", 40).table().ds) == {67}


def test_other_orders_are_sorted(run):
    months = TABLE.assign(date=TABLE.date.dt.strftime("%Y-%m"))
    late = months.drop(index=range(0, 18, 3)).sort_values("shop", kind="stable")
    with warnings.catch_warnings(action="error"):
        for table in (months.sample(frac=1, random_state=0), late):
            np.testing.assert_array_equal(values_in(run, table)[:, 1:], EXPECTED[["B", "C"]])
    with pytest.warns(TableWarning, match="sorted as they are written"):
        np.testing.assert_array_equal(values_in(run, pd.concat([TABLE[18:], TABLE[:18]])), EXPECTED)


def off_once(table):
    return table.assign(guests=table.guests + 90 * (table.index == 40))


@pytest.mark.parametrize("summed", [False, True], ids=["as a level", "with --sum-rows"])
@pytest.mark.parametrize(
    "table",
    [
        off_once(with_row("Z")),
        with_row("Z").drop([4, 9]),
        with_row("Z", "mean").round({"guests": 0}),
        pd.concat([with_row("Z"), with_row("M", "mean")[36:]]),
    ],
    ids=["off once", "siblings with gaps", "a mean", "beside a mean"],
)
def test_what_is_nearly_a_subtotal_draws_a_warning_that_the_user_can_settle(run, table, summed):
    options = ("--levels", "town", "--sum-rows") if summed else SHOP
    table = table.assign(town="Oslo")
    warned = run(table, *options)
    assert re.search(r"Z' .*--subtotal", warned.err)
    kept = run(table, *options, "--not-subtotal", "z")
    assert ("Z'" in kept.err, kept.files()) == (False, warned.files())
    without = run(table[table.shop != "Z"], *options).files()
    assert run(table, *options, "--subtotal", "Z").files() == without


@pytest.mark.parametrize("label", ["Gesamt", "999", ""])
def test_rows_of_totals_are_not_added_to_their_parts(run, label):
    table = with_row(label, table=TABLE.assign(shop="no. " + TABLE.index.astype(str)))
    with pytest.warns(TableWarning, match="left out .* subtotal"):
        found = values_in(
            run, table.assign(town="Oslo"), (("town",),), sum_rows=True, value="guests"
        )
    np.testing.assert_array_equal(found[:, 0], EXPECTED.sum(axis=1))


@pytest.mark.filterwarnings("ignore::multivaw_forecast.TableWarning")
def test_a_transaction_with_a_blank_note_is_no_subtotal(run):
    rows = pd.concat([TABLE.assign(note=note) for note in ("", "gift")]).assign(guests=1)
    assert (values_in(run, rows, sum_rows=True) == 2).all()


@pytest.mark.parametrize(("label", "is_kept"), [("Total Cereal", True), ("All shops", False)])
def test_one_match_drops_only_a_label_that_can_mean_nothing_else(run, label, is_kept):
    with pytest.warns(TableWarning, match=label):
        found = read(run.file(with_row(label, table=TABLE[:3])), SHOPS, frequency="MS")
    assert (label in found) == is_kept


def test_a_remembered_subtotal_is_checked_against_each_new_period(run):
    table, state = with_row("Alle"), ("--state", run.folder / "state")
    run(table[table.date < DATES[-2]], *SHOP, *state).table()
    table.loc[table.shop == "Alle", "guests"] = 7
    outcome = run(table[table.date == DATES[-2]], *SHOP, *state)
    assert re.search("left out 'Alle'.* does not bear that out.* --not-subtotal", outcome.err)
    assert "Total/Alle" not in set(outcome.table().unique_id)
    last = table[table.date == DATES[-1]]
    run(last, *SHOP, *state, "--subtotal", "A").assert_refused("'A' was learnt as a series")
    assert "Total/Alle" in set(run(last, *SHOP, *state, "--not-subtotal", "Alle").table().unique_id)


def test_a_released_state_with_a_wrong_subtotal_goes_on(run):
    """Commit 391c1fc saved it after six months. In the last, All Sorts equalled A + B + C."""
    state = shutil.copy(Path(__file__).with_name("format-2-subtotal.state"), run.folder / "state")
    table = with_row("All Sorts").query("shop != 'All Sorts' or date >= '2023-06'")
    table.loc[(table.shop == "All Sorts") & (table.date > "2023-06"), "guests"] = 20
    outcome = run(table[table.date < DATES[-2]], *SHOP, "--state", state)
    assert re.search("left out 'All Sorts'.* does not bear that out", outcome.err)
    run(table[table.date < DATES[-1]], *SHOP, "--state", state, "--not-subtotal", "All Sorts")
    outcome = run(table, *SHOP, "--state", state)
    assert "'Total/All Sorts' before 2023-11-01" in outcome.out
    forecasts = outcome.table().set_index("unique_id").forecast
    assert forecasts["Total/All Sorts"] == pytest.approx(20, rel=0.1)


def spelt(early, late):
    cells = [(early if row < 20 else late).format(n) for row, n in enumerate(TABLE.guests)]
    return TABLE.assign(guests=cells)


def formatted(run, early, late):
    book = openpyxl.load_workbook(path := run.file(TABLE, ".xlsx"))
    for row in range(len(TABLE)):
        book.active.cell(row + 2, 3).number_format = early if row < 20 else late
    book.save(path)
    return path


def test_mixed_units_are_refused(run):
    texts = [spelt("{}", "{} K$"), spelt("{} €", "{} M€"), spelt("{} TSD", "{}")]
    formats = [('"$"0', "[$€-407] 0"), ("General", "0%"), ('0 "kg"', '0 "t"')]
    for table in (*texts, *(formatted(run, *pair) for pair in formats)):
        with pytest.raises(ValueError, match=r"column 'guests': another currency, unit or scale"):
            values_in(run, table)


def test_one_unit_may_be_written_in_several_ways(run):
    texts = [spelt("{}", "${}"), spelt("{} K$", "{} K$")]
    formats = [('_("$"* #,##0_)', "[$$-409]0;[Red]0"), ("0.00E+00", '0,"K"'), ("0", '0\\ "€"')]
    for table in (*texts, *(formatted(run, *pair) for pair in formats)):
        np.testing.assert_array_equal(values_in(run, table), EXPECTED)


def test_a_column_of_several_currencies_draws_a_warning(run):
    with pytest.warns(TableWarning, match="'currency' has 'eur', 'usd'"):
        values_in(run, TABLE.assign(currency=np.where(TABLE.shop == "A", "USD", "EUR")))


def test_a_point_that_may_mark_thousands_is_asked_about(run):
    table = TABLE.assign(guests=[f"{5 * n:_}".replace("_", ".") for n in TABLE.guests])
    run(table, *SHOP).assert_refused("--decimal")
    expected = run(TABLE.assign(guests=5 * TABLE.guests), *SHOP).files()
    assert run(table, *SHOP, "--decimal", ",").files() == expected


@pytest.mark.parametrize(("cell", "is_advised"), [("8%", False), ("ca. 9", False), ("n/a", True)])
def test_missing_is_advised_only_for_a_cell_with_no_amount(run, cell, is_advised):
    outcome = run(spelt("{}", cell), *SHOP)
    assert (outcome.status, "--missing" in outcome.err) == (2, is_advised)


def test_a_last_period_that_may_be_partial_draws_a_warning(run):
    options = (*SHOP, "--sum-rows", "--freq", "MS", "--state", run.folder / "state")
    assert "partial" not in run(TABLE[:-3], *options).err
    assert "may be partial" in run(TABLE[-3:], *options).err
    short = TABLE.assign(guests=TABLE.guests // np.where(TABLE.date == DATES[-1], 9, 1))
    assert "may be partial" in run(short, *SHOP).err


def test_results_get_a_byte_order_mark_on_request(run):
    table = TABLE.replace({"shop": {"A": "Zürich"}})
    plain, marked = run(table, *SHOP).files(), run(table, *SHOP, "--bom").files()
    assert plain["forecast.csv"].startswith(b"unique_id")
    assert marked == {name: b"\xef\xbb\xbf" + content for name, content in plain.items()}


def test_a_hidden_sheet_is_read_only_by_name(run):
    with pd.ExcelWriter(path := run.folder / "book.xlsx", engine="openpyxl") as book:
        TABLE.to_excel(book, sheet_name="Now", index=False)
        TABLE[:9].to_excel(book, sheet_name="Old", index=False)
        book.sheets["Old"].sheet_state = "hidden"
    assert re.search(r"sheet 'Old'.*\n12 periods", run(path, *SHOP).out)
    assert re.search(r"sheet 'Now'.*\n3 periods", run(path, *SHOP, "--sheet", "Old").out)


def test_a_strict_workbook_has_its_cause_named(run):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006"
    content = io.BytesIO()
    with zipfile.ZipFile(run.file(TABLE, ".xlsx")) as book, zipfile.ZipFile(content, "w") as strict:
        for name in book.namelist():
            part = book.read(name).replace(usual, b"purl.oclc.org/ooxml/spreadsheetml")
            strict.writestr(name, part)
    run(content.getvalue(), *SHOP).assert_refused("Strict Open XML", "Save it as")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("15T", "15min"), ("1H30T", "90min"), ("100L", "100ms"), ("5U", "5us"), ("A", "YE")),
        *(("AS", "YS"), ("2A-JUN", "2YE-JUN"), ("AS-APR", "YS-APR"), ("BM", "BME")),
        *(("BQ", "BQE"), ("BQ-NOV", "BQE-NOV"), ("BA", "BYE"), ("BAS", "BYS")),
    ],
)
def test_the_old_frequencies_of_pandas_are_understood(old, new):
    times = pd.date_range("2023-01-27", periods=4, freq=new)
    table = long(wide(sales(1)).set_axis(times[:1]))
    assert parse_frequency(old) == parse_frequency(new)
    found = Forecaster(freq=old).fit(table, summing()).predict(3).ds.unique()
    assert list(found) == list(times[1:])
