"""Any bytes give a table or a ValueError, and a table reads back equal however it is written."""

import bz2
import contextlib
import functools
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from forecast_support import read, sales
from hypothesis import given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore::multivaw_forecast.TableWarning")
SEEDED = settings(derandomize=True, database=None, deadline=None)
TABLE = sales(3)
CELLS = ["", "0", "-1", "1e999", "9" * 30, "2020", "2020.5", "202001", "2020-13", "0001-01-01"]
CELLS += ["9999-12-31", "Mar-01", "d_1", "Q1", "year", "month", "week", "ds", "Total", "$1", "é"]
CELLS += ["2020-01-01T00:00+25:00", "2020-01-01T01:00+01:00", "2020-W53", "²", "٣", '"', "\0"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("readers") / "table"


def as_workbook(table, **options):
    content = io.BytesIO()
    table.to_excel(content, **options)
    return content.getvalue()


def rezipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@functools.cache
def sound(kind):
    text = TABLE.to_csv(index=False).encode()
    makers = {
        "csv": lambda: text,
        "gzip": lambda: gzip.compress(text, mtime=0),
        "bz2": lambda: bz2.compress(text),
        "zip": lambda: rezipped({zipfile.ZipInfo("a"): text}),
        "parquet": TABLE.to_parquet,
        "xlsx": lambda: as_workbook(TABLE),
    }
    return makers[kind]()


def damaged(content, place, noise):
    at = place * len(content) // 1000
    return content[:at] + noise + content[at + len(noise) :]


def read_or_refuse(path, content):
    path.write_bytes(content)
    with contextlib.suppress(ValueError):
        assert np.isfinite(read(path).stack().dropna()).all()


@settings(SEEDED, max_examples=250)
@given(
    st.sampled_from(["csv", "gzip", "bz2", "zip", "parquet", "xlsx", "xml"]),
    st.integers(0, 999),
    st.binary(min_size=1, max_size=8),
)
def test_any_bytes_give_a_table_or_a_value_error(path, kind, place, noise):
    if kind == "xml":  # behind the checksums of the archive
        with zipfile.ZipFile(io.BytesIO(sound("xlsx"))) as book:
            parts = {name: book.read(name) for name in book.namelist()}
        sheet = "xl/worksheets/sheet1.xml"
        read_or_refuse(path, rezipped(parts | {sheet: damaged(parts[sheet], place, noise)}))
    else:
        read_or_refuse(path, damaged(sound(kind), place, noise))
    read_or_refuse(path, noise)


@settings(SEEDED, max_examples=150)
@given(*[st.lists(st.sampled_from(CELLS), min_size=2, max_size=2)] * 3)
def test_any_cells_give_a_table_or_a_value_error(path, header, first, second):
    rows = [["region", "store", *header], ["a", "b", *first], ["a", "b", *second]]
    read_or_refuse(path, "\n".join(map(",".join, rows)).encode())


@settings(SEEDED, max_examples=60)
@given(st.data())
def test_a_table_written_in_any_supported_way_reads_back_equal(path, data):
    def one_of(*choices):
        return data.draw(st.sampled_from(choices))

    label = st.text("aZ7é東 ,;\"'|", max_size=5).map("s{}.".format)
    stores = sorted(data.draw(st.sets(label, min_size=1, max_size=2)))
    dates = pd.date_range(
        data.draw(st.dates().map(lambda d: d.replace(2024))),
        periods=4,
        freq=one_of("D", "W", "MS", "QE"),
    )
    cents = st.integers(-(10**9), 10**9)
    values = [[data.draw(cents) / 100 for _ in stores] for _ in dates]
    expected = pd.DataFrame(values, dates.rename("date"), pd.Index(stores, name="store"))

    table = expected.stack().rename("sales").reset_index().sample(frac=1, random_state=0)
    shape = one_of("long", "across", "parts")
    if shape == "across":
        table = expected.rename(lambda date: f"{date:%Y-%m-%d}").T.reset_index()
    elif shape == "parts":
        date = table.pop("date").dt
        table = table.assign(day=date.day, year=date.year, month=date.month)
    index, kind = one_of(False, True), one_of("csv", "csv", "xlsx", "parquet")
    if kind == "csv":
        sep, decimal = one_of(",", ";", "\t", "|"), one_of(".", ",")
        spelling = one_of("%Y-%m-%d", "%d %b %Y", "%Y%m%d")
        text = table.to_csv(sep=sep, decimal=decimal, index=index, date_format=spelling)
        content = text.encode(one_of("utf-8", "utf-8-sig", "utf-16", "utf-32"))
    elif kind == "xlsx":
        content = as_workbook(table, index=index, engine=one_of("openpyxl", "xlsxwriter"))
    else:
        content = table.to_parquet(index=index)
    pack = one_of(bytes, gzip.compress, bz2.compress, lambda content: rezipped({"a": content}))
    path.write_bytes(pack(content))
    found = read(path, chains=(("store",),))
    assert (list(found.index), list(found)) == (list(dates), stores)
    np.testing.assert_array_equal(found, expected)
