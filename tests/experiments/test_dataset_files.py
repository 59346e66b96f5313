"""Loading and downloading, on small made-up files in the layout of datasetsforecast."""

import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from proofs_check.datasets import DataMissing, download, load

DATA = """,['All'],"['a', 'x']","['b', 'x']"
2019-11-01,3.5,1,2.5
2019-12-01,7,3,4
2020-01-01,11,5,6
"""
# As in the published Labour file, the column headers name the wrong leaves.
SUMMING = ""","['b', 'x']","['a', 'x']"
['All'],1.0,1.0
"['a', 'x']",1.0,0.0
"['b', 'x']",0.0,1.0
"""
STORES = "date,CA_1,CA_2,TX_1\n2011-01-29,1,2,4\n2011-01-30,8,16,32\n2011-01-31,0,0,1\n"
KEYS = "item_id,dept_id,cat_id,store_id,state_id"
M5_ARCHIVE = {
    "calendar.csv": "date,wm_yr_wk\n2011-01-29,1\n2011-01-30,1\n2011-01-31,1\n",
    "sales_train_evaluation.csv": f"{KEYS},d_1,d_2\ni,d,c,CA_1,CA,1,3\nj,d,c,CA_1,CA,0,5\n"
    "i,d,c,TX_1,TX,4,32\ni,d,c,CA_2,CA,2,16\n",
    "sales_test_evaluation.csv": f"{KEYS},d_3\ni,d,c,TX_1,TX,1\ni,d,c,CA_2,CA,0\ni,d,c,CA_1,CA,0\n",
}


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def hierarchy(folder, name="labour", data=DATA, summing=SUMMING):
    write(folder / name, {"data.csv": data, "agg_mat.csv": summing})
    return load(name, folder)


def test_labour_is_cut_before_2020_and_has_the_paper_features(tmp_path):
    labour = hierarchy(tmp_path)
    assert labour.nodes == ("['All']", "['a', 'x']", "['b', 'x']")
    assert_array_equal(labour.Y, [[3.5, 1, 2.5], [7, 3, 4]])
    assert_array_equal(labour.S, [[1, 1], [1, 0], [0, 1]])
    assert_array_equal(labour.X, np.c_[[1, 2], np.eye(12)[[10, 11]]])
    assert len(hierarchy(tmp_path, "tourismlarge").Y) == 3


def test_order_of_rows_a_byte_order_mark_and_blank_lines_change_nothing(tmp_path):
    def resaved(text):
        header, *rows = text.splitlines()
        return "\ufeff" + "\r\n\r\n".join([header, rows[1], rows[0], rows[2], ",,"])

    other = hierarchy(tmp_path, data=resaved(DATA), summing=resaved(SUMMING))
    np.testing.assert_equal(vars(other), vars(hierarchy(tmp_path)))


def test_m5_gets_its_total_states_and_weekdays(tmp_path):
    write(tmp_path / "m5", {"stores.csv": STORES})
    m5 = load("m5", tmp_path)
    assert m5.nodes == ("Total", "CA", "TX", "CA_1", "CA_2", "TX_1")
    assert_array_equal(m5.Y[0], [7, 3, 4, 1, 2, 4])
    assert_array_equal(m5.X, np.c_[[1, 2, 3], np.eye(7)[[5, 6, 0]]])  # Saturday to Monday


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"data": DATA.replace("2.5", "n/a")}, r"data.csv, line 2, column .*b.*'n/a' is no number"),
        ({"data": DATA.replace("2.5", "inf")}, "line 2.*no number"),
        ({"data": DATA.replace(",7,3", ",7")}, "line 3: 3 cells under 4 headers"),
        ({"data": DATA.replace("2019-11-01", "01/11/2019")}, "'01/11/2019'.*no date"),
        ({"data": DATA.replace("2019-11", "2019-10")}, "2019-12-01 follows 2019-10-01"),
        ({"data": DATA.replace("2019-11", "2019-12")}, "2019-12-01 follows 2019-12-01"),
        ({"data": DATA.replace("2020", "2022").replace("2019", "2021")}, "no month before 2020"),
        ({"data": DATA.replace("'b'", "'a'")}, "appears 2 times"),
        ({"data": DATA.replace("All", "Sum")}, "All.* only one of them"),
        ({"data": DATA.replace(",", ";")}, "comma-separated"),
        ({"data": DATA.encode("utf-16")}, "UTF-8"),
        ({"data": ""}, "header"),
        ({"summing": SUMMING.replace("0.0", "2")}, "agg_mat.csv, row .*a.*neither 0 nor 1"),
        ({"summing": SUMMING.replace("1.0,1.0", "1,0")}, "no total"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(tmp_path, files, message):
    with pytest.raises(ValueError, match=message):
        hierarchy(tmp_path, **files)


def test_absent_data_says_what_to_place_where(tmp_path):
    with pytest.raises(DataMissing, match=r"DIR.m5.stores\.csv.*--download"):
        load("m5", None)
    write(tmp_path / "labour", {"data.csv": DATA})
    with pytest.raises(DataMissing) as missing:
        load("labour", tmp_path)
    assert str(tmp_path / "labour" / "agg_mat.csv") in str(missing.value)
    with pytest.raises(ValueError, match="choose from employment"):
        load("traffic", tmp_path)


@pytest.fixture
def library(monkeypatch):
    """Stands in for datasetsforecast: it writes what its archives unpack to."""

    def hierarchical(directory):
        for group in "Labour", "TourismLarge":
            files = {"data.csv": DATA, "agg_mat.csv": SUMMING}
            write(Path(directory, "hierarchical", group), files)

    fake = SimpleNamespace(
        HierarchicalData=SimpleNamespace(download=hierarchical),
        M5=SimpleNamespace(download=lambda to: write(Path(to, "m5", "datasets"), M5_ARCHIVE)),
    )
    for module in "datasetsforecast.hierarchical", "datasetsforecast.m5":
        monkeypatch.setitem(sys.modules, module, fake)
    return fake


def test_download_lays_the_data_out_and_never_replaces_a_file(tmp_path, library):
    folder = tmp_path / "new" / "data"
    download(folder)
    assert sorted(path.name for path in folder.iterdir()) == ["labour", "m5", "tourismlarge"]
    assert (folder / "m5" / "stores.csv").read_text() == STORES
    (folder / "labour" / "data.csv").write_text(DATA.replace("3.5", "9"))
    (folder / "labour" / "agg_mat.csv").unlink()
    shutil.rmtree(folder / "tourismlarge")
    library.M5.download = None  # M5 is there, so it must not be fetched again
    download(folder)
    assert load("labour", folder).Y[0, 0] == 9
    assert load("tourismlarge", folder).Y[0, 0] == 3.5


@pytest.mark.parametrize("failure", ["offline", "another layout"])
def test_a_failed_download_keeps_what_arrived_and_names_the_rest(tmp_path, library, failure):
    def broken(directory):
        write(Path(directory, "m5", "datasets"), {"calendar.csv": "date\n"})
        if failure == "offline":
            raise ConnectionError("no route")

    library.M5.download = broken
    with pytest.raises(DataMissing, match=r"m5 failed.*place m5/stores\.csv, tourismlarge"):
        download(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["labour"]


def test_download_without_the_library_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "datasetsforecast.hierarchical", None)
    with pytest.raises(DataMissing, match=r"multivaw\[download\].*place labour/data\.csv"):
        download(tmp_path)
