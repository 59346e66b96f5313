"""Tables as people export them: each is read rightly, or the message names the doubt."""

import bz2
import datetime
import gzip
import io
import lzma
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from forecast_support import LEVELS, read, sales, summing, wide
from openpyxl.utils.datetime import MAC_EPOCH

from multivaw_forecast import TableWarning

TABLE = sales(14, start="2023-01-01", freq="MS")
CLEAN = TABLE.to_csv(index=False)
DATE, NUMBER = TABLE.date.dt, TABLE.groupby("store").ngroup() + 101
NO_DATE = TABLE.drop(columns="date")
EXPECTED = TABLE.pivot(index="date", columns="store", values="sales")
PIVOT = TABLE.pivot(index=["region", "store"], columns="date", values="sales")
YEARS = TABLE.assign(Year=DATE.year, month=DATE.strftime("%b"))


def across(spelling):
    return PIVOT.rename(columns=lambda date: date.strftime(spelling))


def priced(spelling, sep=","):
    return TABLE.assign(sales=TABLE.sales.map(spelling.format)).to_csv(index=False, sep=sep)


def from_r(table, sep):
    rows = table.astype({"date": str}).rename(lambda row: str(row + 1))
    return rows.to_csv(sep=sep, quoting=2, index_label=False)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(table, **options):
    content = io.BytesIO()
    table.to_excel(content, **options)
    return content.getvalue()


def assert_right(values, expected=EXPECTED):
    pd.testing.assert_frame_equal(
        values, expected, check_names=False, check_freq=False, check_index_type=False
    )


SAME = {
    "index and 202301": lambda: NO_DATE.assign(Periode=DATE.strftime("%Y%m")).to_csv(),
    "index saved twice": lambda: TABLE.reset_index(names="Unnamed: 0").to_csv(),
    "identifiers": lambda: TABLE.assign(StoreID=NUMBER, order_no=TABLE.index * 3),
    "constant for each series": lambda: TABLE.assign(area=NUMBER, opened="2001-05-06"),
    "parts beside the date": lambda: TABLE.assign(year=DATE.year, month=DATE.month),
    "year and month": lambda: NO_DATE.assign(
        Month=DATE.month, Year=DATE.year, Quarter=DATE.quarter
    ),
    "Jahr and Monat": lambda: NO_DATE.assign(Jahr=1.0 * DATE.year, Monat=DATE.month),
    "month names": lambda: YEARS.drop(columns="date"),
    "year, month, day": lambda: NO_DATE.assign(year=DATE.year, month=DATE.month, day=1),
    "a value named time": lambda: TABLE.rename(columns={"sales": "time"}),
    "a value named NO2": lambda: TABLE.rename(columns={"sales": "NO2"}),
    "references": lambda: TABLE.assign(ref=[f"{2000 + row}-{row + 44}" for row in TABLE.index]),
    "decimal years": lambda: NO_DATE.assign(time=(DATE.year + (DATE.month - 1) / 12).round(3)),
    "Jan-23": lambda: TABLE.assign(date=DATE.strftime("%b-%y")),
    "across": lambda: PIVOT.to_csv(),
    "across, Jan-23": lambda: across("%b-%y").to_csv(),
    "across, 202301": lambda: across("%Y%m").to_csv(),
    "across, from R": lambda: across("X%Y.%m.%d").to_csv(),
    "across, backwards": lambda: PIVOT.iloc[:, ::-1].assign(opened="2001-05-06").to_csv(),
    "across, years down": lambda: YEARS.pivot(
        index=["region", "store", "Year"], columns="month", values="sales"
    ).to_csv(),
    "across, merged": lambda: workbook(PIVOT),
    "merged": lambda: workbook(TABLE.set_index(["date", "region", "store"]).sort_index()),
    "dollars": lambda: priced("${:,.2f}"),
    "reais": lambda: priced("R$ {:.2f}"),
    "euros": lambda: priced("{:.2f}\u00a0€", ";").replace(".", ","),
    "a code": lambda: priced("CHF {:.2f}"),
    "write.table": lambda: from_r(TABLE, " "),
    "write.table with commas": lambda: from_r(TABLE, ","),
    "periods in Parquet": lambda: TABLE.assign(date=DATE.to_period("M")).to_parquet(),
    "an index of periods": lambda: NO_DATE.set_axis(DATE.to_period("M")).to_parquet(),
    "gzip": lambda: gzip.compress(CLEAN.encode("utf-16")),
    "bz2": lambda: bz2.compress(CLEAN.encode()),
    "xz": lambda: lzma.compress(TABLE.to_parquet()),
    "zip from a Mac": lambda: zipped(**{"a/": "", "a/b.csv": CLEAN, "__MACOSX/a/._b.csv": "x"}),
    "zipped workbook": lambda: zipped(book=workbook(TABLE)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAME)
def test_other_shapes_hold_the_same_values(run, name):
    assert_right(read(run.file(SAME[name]())))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (NO_DATE.assign(Zeit=DATE.year * 12 + DATE.month).to_csv(), "which of .* holds the times"),
        (TABLE.assign(week=TABLE.index % 5), "'date', 'week' could each hold the times"),
        (NO_DATE.assign(Zeit=TABLE.index % 14, opened="2001-05-06"), "holds the times"),
        (TABLE.drop(columns="sales").assign(store_id=NUMBER), "holds the values"),
        (TABLE.assign(sales=TABLE.sales.map("{} kg".format), price=TABLE.index), "'sales', 'pr"),
        (TABLE.assign(sales=TABLE.sales.map("{}%".format), area=NUMBER), "holds the values"),
        (priced("${}").replace("$", "£", 1), "row 3.* another currency"),
        (CLEAN.replace(".", ","), "5 cells"),
        (TABLE[:14].to_csv(index=False).replace(".", ","), "5 cells"),
        (across("%b").iloc[:, :12].to_csv(), "'Jan' has no year"),
        (PIVOT.iloc[:, [0, 1, 1, 2]].to_csv(), "the same period"),
        (PIVOT.iloc[[0, 1, 2, 0]].to_csv(), "row 5.* duplicate of row 2.* --sum-rows"),
        (TABLE.assign(region=TABLE.region.mask(TABLE.region.duplicated())), "the label above"),
        (EXPECTED.to_csv(), "a column for each series needs --summing"),
        (zipped(a=CLEAN, b=CLEAN), "holds 2 files"),
        (zipped(mimetype="", content=""), "OpenDocument"),
        (gzip.compress(CLEAN.encode())[:-20], "not a readable"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_doubt_is_named(run, table, cause):
    with pytest.raises(ValueError, match=cause):
        read(run.file(table))


def test_a_running_index_is_the_time_only_if_all_else_is_a_series(run):
    table, options = wide(TABLE).reset_index(drop=True), ("--summing", summing())
    assert set(run(table.to_csv(), *options).table().ds) == {14}
    run(table.assign(Zeit=table.index + 7).to_csv(), *options).assert_refused("'Zeit'", "--time")
    assert set(run(table.assign(Zeit=1).to_csv(), *options, "--time", "").table().ds) == {14}


def test_numbered_columns_count_periods(run):
    days = PIVOT.set_axis([f"d_{t}" for t in range(1, 15)], axis=1)
    assert_right(
        read(run.file(days.assign(id=list("abcd")).to_csv())), EXPECTED.set_axis(range(1, 15))
    )
    state = ("--state", run.folder / "state")
    run(days.iloc[:, :13].to_csv(), *LEVELS, *state).table()
    assert set(run(days.iloc[:, 13:].to_csv(), *LEVELS, *state).table().ds) == {15}


def test_a_column_that_is_no_period_is_not_dropped_silently(run):
    with pytest.warns(TableWarning, match="ignored the column '2023-O5'"):
        read(run.file(across("%Y-%m").rename(columns={"2023-05": "2023-O5"}).to_csv()))


def with_sums(by, **labels):
    sums = TABLE.groupby(["date", *by], as_index=False).sales.sum()
    return sums.assign(**labels)


@pytest.mark.parametrize(
    "rows",
    [
        lambda: [with_sums([], region="Insgesamt", store="Insgesamt")],
        lambda: [with_sums(["region"], store="合計"), with_sums([], region="全体", store="全体")],
        lambda: [with_sums(["region"], store=""), with_sums([], region="", store="")],
        lambda: [with_sums(["region"], store="", region=lambda sums: sums.region + " Ergebnis")],
        lambda: [with_sums(["region"], store="Tous", sales=lambda sums: sums.sales.round())[3:]],
    ],
    ids=["grand total", "two levels", "blank labels", "beside its group", "rounded"],
)
def test_subtotals_are_left_out_in_any_language(run, rows):
    with pytest.warns(TableWarning, match="left out .* subtotal"):
        assert_right(read(run.file(pd.concat([TABLE, *rows()]))))


@pytest.mark.parametrize("periods", [1, 14])
def test_a_pivot_table_loses_its_margins(run, periods):
    table = TABLE[TABLE.date.isin(EXPECTED.index[:periods])].astype({"date": str})
    pivot = table.pivot_table("sales", "store", "date", "sum", margins=True, margins_name="Σ")
    with pytest.warns(TableWarning, match="left out 'Σ'"):
        values = read(run.file(pivot.to_csv()), chains=(("store",),), frequency="MS")
    assert_right(values, EXPECTED[:periods])


def test_series_that_may_add_up_by_chance_are_kept_with_a_warning(run):
    table = (np.outer(EXPECTED.Oslo, [1, 2, 3]) / 7).round()
    table = pd.DataFrame(table, EXPECTED.index, pd.Index(list("abc"), name="store"))
    with (
        pytest.warns(TableWarning, match="'b' nearly always equals the mean"),
        pytest.warns(TableWarning, match="'c' equals the sum of its siblings"),
    ):
        assert_right(read(run.file(table.T.to_csv()), chains=(("store",),)), table)


def test_a_state_remembers_the_subtotals_that_one_period_cannot_show(run):
    table = pd.concat([TABLE, with_sums([], region="Alle", store="Alle")])
    last, state = table.date == table.date.max(), ("--state", run.folder / "state")
    run(table[~last], *LEVELS, *state).table()
    resumed = run(table[last], *LEVELS, *state).table()
    pd.testing.assert_frame_equal(resumed, run(TABLE, *LEVELS).table())


@pytest.mark.parametrize(("freq", "period"), [("D", "D"), ("W", "W"), ("MS", "M"), ("QS", "Q")])
def test_transactions_are_added_up_on_request(run, freq, period):
    rng = np.random.default_rng(0)
    table = TABLE.sample(300, replace=True, random_state=0)
    table["date"] = pd.Timestamp("2023-02-08") + pd.to_timedelta(rng.integers(10**7, size=300), "s")
    path = run.file(table)
    for options in ({}, {"frequency": freq}):
        with pytest.raises(ValueError, match="--sum-rows"):
            read(path, **options)
    with pytest.warns(TableWarning, match="added up by period"):
        values = read(path, frequency=freq, sum_rows=True)
    starts = table.date.dt.to_period(period).dt.start_time
    assert_right(values, table.groupby([starts, "store"]).sales.sum().unstack())


def test_the_command_adds_up_rows(run):
    halves = pd.concat([TABLE.assign(sales=TABLE.sales / 2)] * 2)
    assert run(halves, *LEVELS, "--sum-rows").files() == run(TABLE, *LEVELS).files()


def with_formulas(column, result):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*TABLE, "note"])
        for i, row in enumerate(TABLE.astype({"date": str}).itertuples(index=False), 1):
            sheet.write_row(i, 0, row)
            sheet.write_formula(i, column, f"={row.sales}", None, result(row))
    return content.getvalue()


def test_zeros_that_stand_for_formulas_are_refused_where_they_are_used(run):
    for column in range(4):
        with pytest.raises(ValueError, match=f"row 2, column {'ABCD'[column]}.* never computed"):
            read(run.file(with_formulas(column, lambda row: 0)))
    assert_right(read(run.file(with_formulas(4, lambda row: 0)), value="sales"))
    assert_right(read(run.file(with_formulas(3, lambda row: row.sales))))
    with pytest.warns(TableWarning, match="formulas in column 'D' show 0"):
        read(run.file(with_formulas(3, lambda row: row.sales * (row.store != "Oslo"))))


def test_zeros_that_a_spreadsheet_computed_are_values(run):
    with zipfile.ZipFile(io.BytesIO(with_formulas(3, lambda row: 0))) as book:
        parts = {n: book.read(n).replace(b' fullCalcOnLoad="1"', b"") for n in book.namelist()}
    with warnings.catch_warnings(action="ignore", category=TableWarning):
        assert_right(read(run.file(zipped(**parts))), EXPECTED * 0)


def edited(run, table, edit):
    book = openpyxl.load_workbook(path := run.file(table, ".xlsx"))
    edit(book.active)
    book.save(path)
    return path


def test_day_numbers_count_from_the_epoch_of_the_workbook(run):
    table = TABLE.assign(date=(TABLE.date - datetime.datetime(1904, 1, 1)).dt.days)
    path = edited(run, table, lambda sheet: setattr(sheet.parent, "epoch", MAC_EPOCH))
    assert_right(read(path, date_format="excel"))


def test_a_merged_value_is_not_counted_twice(run):
    with pytest.raises(ValueError, match=r"row 4, column 'sales'.* merged"):
        read(edited(run, TABLE, lambda sheet: sheet.merge_cells("D3:D4")))


def test_formatted_empty_cells_are_not_padded_out(run, monkeypatch):
    def format_far_cells(sheet):
        for row in range(1, 200):
            sheet.cell(row, 16_384).number_format = "0.0"

    path = edited(run, TABLE, format_far_cells)
    monkeypatch.setattr("multivaw_forecast.tables.rows.MAX_TABLE_CELLS", TABLE.size)
    assert_right(read(path))


def test_a_workbook_that_inflates_is_refused_before_it_is_parsed(run):
    content = zipped(**{"[Content_Types].xml": "", "xl/sheet.xml": "<row/>" * 2_000_000})
    run(content, *LEVELS).assert_refused("too large", "100 times its size")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda content: zipped(a=content)])
def test_the_size_limit_holds_once_unpacked(run, monkeypatch, pack):
    monkeypatch.setattr("multivaw_forecast.tables.files.MAX_TEXT_BYTES", len(CLEAN) - 1)
    run(pack(CLEAN.encode()), *LEVELS).assert_refused("too large", "unpacked")


def test_reading_shows_progress_even_where_there_are_no_rows(run, monkeypatch):
    monkeypatch.setattr("multivaw_forecast.core.progress.SECONDS_BETWEEN_LINES", 0)
    run(gzip.compress(b"\n" * 50_000), *LEVELS).assert_refused("unpacking", "(100%)", "reading")
