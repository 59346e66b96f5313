"""Loading and downloading, on small made-up files in the layout of datasetsforecast."""

import io
import runpy
import shutil
import sys
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from proofs_check.datasets import DataMissing, download, fetching, load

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
    with pytest.raises(DataMissing, match=r"make data.*--download.*DIR.m5.stores\.csv"):
        load("m5", None)
    write(tmp_path / "labour", {"data.csv": DATA})
    with pytest.raises(DataMissing) as missing:
        load("labour", tmp_path)
    assert str(tmp_path / "labour" / "agg_mat.csv") in str(missing.value)
    with pytest.raises(ValueError, match="choose from employment"):
        load("traffic", tmp_path)


def zipped(files):
    with ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def groups(*names):
    files = {"data.csv": DATA, "agg_mat.csv": SUMMING}
    return {f"{group}/{file}": text for group in names for file, text in files.items()}


@pytest.fixture
def server(monkeypatch):
    """A local server, which stands in for the real ones.

    `answers` holds, for each path, an archive, an HTTP status or the name of a failure. A list of
    these is given out in turn. The pauses between attempts are noted, and not waited for.
    """
    answers = {"/h": zipped(groups("Labour", "TourismLarge")), "/m5": zipped(M5_ARCHIVE)}
    asked, pauses, over = [], [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            answer = answers[self.path]
            if isinstance(answer, list):
                answer = answer.pop(0)
            if answer == "hang up":
                return
            if answer == "silence":
                over.wait()
                return
            self.send_response(answer if isinstance(answer, int) else 200)
            if answer == 429:
                self.send_header("Retry-After", "40")
            self.end_headers()
            with suppress(OSError):
                while answer == "trickle" and not over.wait(0.01):
                    self.wfile.write(b"P")
                self.wfile.write(answer if isinstance(answer, bytes) else b"")

        def log_message(self, *arguments):
            """Keep the output of a test clean."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as local:
        threading.Thread(target=local.serve_forever, args=[0.01]).start()
        address = f"http://127.0.0.1:{local.server_port}"
        paths = {"labour": "/h", "m5": "/m5", "tourismlarge": "/h"}
        monkeypatch.setattr(fetching, "ADDRESSES", {n: address + p for n, p in paths.items()})
        clock = SimpleNamespace(monotonic=time.monotonic, sleep=pauses.append)
        monkeypatch.setattr(fetching, "time", clock)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield SimpleNamespace(answers=answers, asked=asked, pauses=pauses)
        over.set()
        local.shutdown()


def kept(folder):
    return sorted(path.name for path in folder.iterdir())


def test_download_lays_the_data_out_and_never_replaces_a_file(tmp_path, server):
    folder = tmp_path / "new" / "data"
    download(folder)
    assert kept(folder) == ["labour", "m5", "tourismlarge"]
    assert (folder / "m5" / "stores.csv").read_text() == STORES
    (folder / "labour" / "data.csv").write_text(DATA.replace("3.5", "9"))
    (folder / "labour" / "agg_mat.csv").unlink()
    shutil.rmtree(folder / "tourismlarge")
    download(folder)
    assert load("labour", folder).Y[0, 0] == 9
    assert load("tourismlarge", folder).Y[0, 0] == 3.5
    assert server.asked == ["/h", "/m5", "/h"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (404, "404"),
        ("silence", "timed out"),
        ("trickle", "not complete after 2 s"),
        (zipped(M5_ARCHIVE)[:-30], "BadZipFile"),
        (zipped({"calendar.csv": "date\n"}), "has no sales_train"),
    ],
    ids=["gone", "silence", "trickle", "cut short", "another layout"],
)
def test_one_failed_download_costs_no_other(tmp_path, server, answer, cause):
    server.answers["/m5"] = answer
    with pytest.raises(DataMissing, match=rf"m5 failed.*{cause}.*place m5/stores\.csv in"):
        download(tmp_path, timeout=2)
    assert kept(tmp_path) == ["labour", "tourismlarge"]


def test_a_failure_that_may_pass_is_tried_again(tmp_path, server, capsys):
    whole = server.answers["/h"]
    server.answers["/h"] = [503, 429, "hang up", whole[:-30], whole]
    download(tmp_path)
    assert kept(tmp_path) == ["labour", "m5", "tourismlarge"]
    assert server.pauses == [2, 40, 18, 54]  # the server asked for 40
    assert "503: Service Unavailable. Trying again in 2 s." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("status", "timeout", "attempts"),
    [(503, 900, 5), (404, 900, 1), (429, 30, 1)],
    ids=["always busy", "gone", "asks for too long a pause"],
)
def test_an_archive_is_given_up_once_for_all_its_data(tmp_path, server, status, timeout, attempts):
    server.answers["/h"] = status
    with pytest.raises(DataMissing, match=rf"labour failed.*{status}.*tourismlarge failed"):
        download(tmp_path, timeout)
    assert server.asked == ["/h"] * attempts + ["/m5"]


def test_a_malformed_data_set_is_not_kept_and_spares_the_rest_of_its_archive(tmp_path, server):
    server.answers["/h"] = zipped(groups("Labour", "TourismLarge") | {"Labour/data.csv": "?"})
    server.answers["/m5"] = 404
    with pytest.raises(DataMissing, match=r"labour failed.*m5 failed"):
        download(tmp_path)
    assert kept(tmp_path) == ["tourismlarge"]


def make_data(folder, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["datasets", str(folder)])
    with pytest.raises(SystemExit) as end:
        runpy.run_module("proofs_check.datasets", run_name="__main__")
    return end.value.code


def test_the_command_goes_on_from_a_failed_download(tmp_path, server, monkeypatch, capsys):
    server.answers["/m5"] = 404
    assert make_data(tmp_path / "data", monkeypatch) == 2
    assert "m5 failed" in capsys.readouterr().err
    server.answers["/m5"] = zipped(M5_ARCHIVE)
    for _ in range(2):
        assert make_data(tmp_path / "data", monkeypatch) == 0
        assert "m5: 6 series, 3 rounds" in capsys.readouterr().out
    assert server.asked == ["/h", "/m5", "/m5"]
    (tmp_path / "data/m5/stores.csv").write_text("?")
    assert make_data(tmp_path / "data", monkeypatch) == 2
    assert "stores.csv must be comma-separated" in capsys.readouterr().err
