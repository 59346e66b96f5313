"""The same table, saved as people save it, gives the same result or a message with the cause."""

import sys
import unicodedata

import openpyxl
import pandas as pd
import pytest
from forecast_support import LEVELS, assert_close, long, sales, summing, wide

TABLE = sales(14)
CLEAN = TABLE.to_csv(index=False)


def with_dates(spelling, table=TABLE):
    return table.assign(date=table.date.dt.strftime(spelling)).to_csv(index=False)


def with_numbers(spell, table=TABLE, sep=";"):
    return table.assign(sales=table.sales.map(spell)).to_csv(index=False, sep=sep)


def with_cell(column, cell, row=5):
    table = TABLE.astype(str)
    table.loc[row - 2, column] = cell
    return table


SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n  \n,,,\n", 3),
    "title": "Sales, all stores\n\nExported:,2021-03-01\n" + CLEAN,
    "padded title": "Sales,,,\n,,,\n" + CLEAN,
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "header case": CLEAN.replace("date,region,store,sales", "Date,REGION,Store ,Sales"),
    "index column": TABLE.to_csv(),
    "notes column": TABLE.assign(notes="see, this").to_csv(index=False),
    "shuffled": TABLE.sample(frac=1, random_state=0).iloc[:, ::-1].to_csv(index=False),
    "decimal comma": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal comma": TABLE.to_csv(index=False, decimal=","),
    "thousands commas": with_numbers("{:,.2f}".format, sep=","),
    "thousands points": with_numbers(lambda y: f"{y:_.2f}".replace(".", ",").replace("_", ".")),
    "thousands spaces": with_numbers(lambda y: f"{y:_.2f}".replace("_", "\u00a0")),
    "wide digits": with_numbers(lambda y: "".join(chr(ord(c) + 0xFEE0) for c in str(y))),
    "exponents": with_numbers("{:.8E}".format),
} | {
    spelling: with_dates(spelling)
    for spelling in (
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%B %d, %Y"),
        *("%d-%b-%y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日"),
    )
}


@pytest.fixture
def clean(run, cache={}):  # noqa: B006
    if not cache:
        cache.update(run(CLEAN, *LEVELS).files())
    return cache


@pytest.mark.parametrize("name", SAME)
def test_other_spellings_give_the_same_files(run, clean, name):
    assert run(SAME[name], *LEVELS).files() == clean


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_other_formats_give_the_same_files(run, clean, suffix):
    assert run(run.file(TABLE, suffix), *LEVELS).files() == clean
    categories = TABLE.astype({"region": "category", "sales": str})
    assert run(run.file(categories, suffix), *LEVELS).files() == clean


def test_a_code_page_is_asked_for_and_not_guessed(run, clean):
    content = CLEAN.encode("cp1252")
    run(content, *LEVELS).assert_refused("row 16", "--encoding")
    assert run(content, *LEVELS, "--encoding", "cp1252").files() == clean
    run(content, *LEVELS, "--encoding", "rot13").assert_refused("not a known text encoding")


@pytest.mark.parametrize(("mark", "other"), [".,", ",."])
def test_three_digits_after_a_mark_are_ambiguous(run, mark, other):
    whole = TABLE.assign(sales=TABLE.sales.round())
    content = with_numbers(lambda y: f"{y:_.0f}".replace("_", mark), whole)
    run(content, *LEVELS).assert_refused("row 16, column 'sales'", "--decimal")
    assert run(content, *LEVELS, "--decimal", other).files() == run(whole, *LEVELS).files()


@pytest.mark.parametrize("negative", ["\u2212{}", "({})", "{}-"])
def test_spellings_of_a_negative_number(run, negative):
    expected = run(TABLE.assign(sales=-TABLE.sales), *LEVELS).files()
    assert run(with_numbers(negative.format), *LEVELS).files() == expected


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_day_and_month_are_told_apart_only_by_evidence(run, spelling):
    year, longer = sales(12, start="2020", freq="MS"), sales(14, start="2020", freq="MS")
    content = with_dates(spelling, year)
    run(content, *LEVELS).assert_refused("row 3", "'%d/%m/%Y'", "'%m/%d/%Y'", "--date-format")
    assert run(content, *LEVELS, "--date-format", spelling).files() == run(year, *LEVELS).files()
    assert run(with_dates(spelling, longer), *LEVELS).files() == run(longer, *LEVELS).files()


def test_spreadsheet_day_numbers_need_their_option(run, clean):
    table = TABLE.assign(date=(TABLE.date - pd.Timestamp("1899-12-30")).dt.days)
    run(table, *LEVELS).assert_refused("--date-format excel")
    assert run(table, *LEVELS, "--date-format", "excel").files() == clean


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        *(("sales", cell, "not a number") for cell in ("n/a", "ca. 12", "inf", "#DIV/0!", "1_0")),
        *(("sales", cell, "not a number") for cell in ("12%", "1.2.3", "2²", "-", "TRUE")),
        ("sales", "12,5", "decimal mark"),
        ("sales", "1e200", "limit"),
        ("region", "", "blank"),
        ("store", " ", "blank"),
        ("date", "", "blank"),
        ("date", "2020-04-31", "not a date"),
        ("date", "today", "not a date"),
        ("date", "2020-04-15", "off the calendar"),
        ("date", "2020-01-31", "duplicate of row"),
    ],
)
def test_a_bad_cell_is_refused_with_its_row_and_column(run, suffix, column, cell, cause):
    row = 4 if suffix == ".parquet" else 5  # Parquet has no header row
    outcome = run(run.file(with_cell(column, cell), suffix), *LEVELS)
    outcome.assert_refused(f"row {row}, column '{column}'", cause)


def test_rows_are_numbered_as_in_an_editor(run):
    content = 'Title\n\n"two\nlines"\n' + with_cell("sales", "x").to_csv(index=False)
    run(content, *LEVELS).assert_refused("row 9, column 'sales'")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("date,region,store,sales\n", "no rows"),
        (CLEAN + "2021-03-31,North", "row 58: 2 cells"),
        (CLEAN + "2021-03-31,North,Oslo,12,5\n", "row 58: 5 cells"),
        (CLEAN + '2021-03-31,"North,Oslo,12\n', "row 58: broken quotes"),
        (CLEAN + "Total,,,99\n", "'Total' is not a date"),
        (CLEAN + CLEAN, "row 58, column 'date'"),
        (CLEAN.replace("store", "shop"), "no column 'store'"),
        (TABLE.assign(price=TABLE.sales / 9), "--value"),
        (TABLE.assign(shipped=TABLE.date), "--time"),
        (TABLE.assign(store=None), "column 'store': the label is blank"),
        (with_dates("%d.%m.%y", sales(start="1968")), "century"),
        (TABLE.assign(sales=None), "has no values"),
        (TABLE.iloc[:, [0, 1, 2, 2, 3]], "2 columns are named 'store'"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"PAR1 cut short", "not a readable Parquet"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
    ],
    ids=lambda value: str(value)[-20:].encode("ascii", "replace").decode(),
)
def test_a_broken_table_is_refused_with_the_cause(run, content, cause):
    run(content, *LEVELS).assert_refused(cause)


@pytest.mark.parametrize("word", ["n/a", "-999"])
def test_a_declared_word_is_an_empty_cell(run, word):
    expected = run(with_cell("sales", ""), *LEVELS).files()
    assert run(with_cell("sales", word), *LEVELS, f"--missing={word}").files() == expected


def test_composed_and_decomposed_accents_are_one_label(run):
    content = CLEAN.replace("Rome", "Évry")
    mixed = content.replace("Évry", unicodedata.normalize("NFD", "Évry"), 3)
    assert run(mixed, *LEVELS).files() == run(content, *LEVELS).files()


def test_the_sheet_with_the_table_is_found_and_two_are_ambiguous(run, clean, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["read me"]}).to_excel(book, sheet_name="Notes", index=False)
        TABLE.to_excel(book, sheet_name="Now", index=False, startrow=2, startcol=1)
    assert run(path, *LEVELS).files() == clean
    with pd.ExcelWriter(path, mode="a", engine="openpyxl") as book:
        TABLE[:9].to_excel(book, sheet_name="Old", index=False)
    run(path, *LEVELS).assert_refused("'Now', 'Old'", "--sheet")
    assert run(path, *LEVELS, "--sheet", "now").files() == clean


def test_dates_that_a_spreadsheet_half_converted_are_refused(run):
    table = sales(60, start="2020", freq="D")
    as_text = table.date.dt.strftime("%d/%m/%Y")
    swapped = pd.to_datetime(as_text, format="%m/%d/%Y", errors="coerce")
    path = run.file(
        table.assign(date=as_text.astype(object).mask(swapped.notna(), swapped)), ".xlsx"
    )
    run(path, *LEVELS, "--date-format", "%d/%m/%Y").assert_refused(
        "row 14", "other cells hold dates"
    )


def test_a_formula_that_was_never_computed_is_no_gap(run):
    path = run.file(TABLE, ".xlsx")
    book = openpyxl.load_workbook(path)
    book.active["D7"] = "=D6+1"
    book.save(path)
    run(path, *LEVELS).assert_refused("row 7, column D", "formula")


def test_parquet_without_pyarrow_says_what_to_install(run, monkeypatch):
    path = run.file(TABLE, ".parquet")
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    run(path, *LEVELS).assert_refused("pip install pyarrow")


def test_wide_and_long_tables_agree_in_any_order(run):
    table, S_df = wide(TABLE), summing()
    expected = run(table, "--summing", S_df).files()
    shuffled = S_df.sample(frac=1, random_state=1).iloc[:, ::-1]
    unnamed = table.reset_index().rename(columns={"date": ""})[::-1]
    for other in (unnamed, unnamed.iloc[:, ::-1], unnamed.iloc[:, [1, 2, 0, 3, 4, 5, 6, 7]]):
        assert run(other, "--summing", shuffled).files() == expected
    renamed = long(table).set_axis(["series", "when", "amount"], axis=1)
    unnamed_ids = shuffled.rename(columns={"unique_id": ""})
    unnamed_ids.insert(0, "remarks", list("abcdefg"))
    assert run(renamed, "--summing", unnamed_ids).files() == expected
    leaves_only = run(wide(TABLE, totals=False), "--summing", S_df)
    assert_close(leaves_only.table(), run(table, "--summing", S_df).table())


def test_a_wide_table_must_fit_its_summing_matrix(run):
    table, options = wide(TABLE), ("--summing", summing())
    run(table.rename(columns={"Oslo": "Olso"}), *options).assert_refused("'Olso'", "'Oslo'")
    run(table.iloc[:, [0, 3, 3, 4, 5, 6]], *options).assert_refused("two columns are named 'Oslo'")
    run(table.iloc[[0, 1, 2, 1]], *options).assert_refused("row 5", "duplicate of row 3")
    run(long(table).replace("Bari", "Pisa"), *options).assert_refused("row 86", "'Pisa'")
    assert "ignored the column 'price'" in run(table.assign(price=1), *options).err
