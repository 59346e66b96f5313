"""Fetch the data from where `datasetsforecast`, the paper's source, has it, and lay it out.

Only the addresses are the library's. Its own download has no timeout, and fails on archives that
the audit does not need.
"""

import shutil
import tempfile
import time
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO, Any
from urllib.request import urlopen
from zipfile import ZipFile

from proofs_check.datasets.loading import FILES, DataMissing, load

# Two of our data sets are in one archive, under these folders.
GROUPS = {"labour": "Labour", "tourismlarge": "TourismLarge"}

# A download is given up after so many seconds without a byte, and after so many in all.
SILENCE, TIMEOUT = 30.0, 900.0


def download(data_dir: Path, timeout: float = TIMEOUT) -> None:
    """Add the files that `data_dir` lacks. A file that is already there is never replaced.

    Every data set is tried, and kept if it arrives. `DataMissing` then names those that did not.
    """
    wanted = [
        name
        for name, files in FILES.items()
        if not all((data_dir / file).is_file() for file in files)
    ]
    if not wanted:
        return
    try:
        hierarchical = import_module("datasetsforecast.hierarchical").HierarchicalData
        m5 = import_module("datasetsforecast.m5").M5
    except ImportError as error:
        reason = f"a download needs datasetsforecast, the extra multivaw[download] ({error})"
        raise _by_hand(reason, data_dir, wanted) from error
    data_dir.mkdir(parents=True, exist_ok=True)
    failures = {}
    with tempfile.TemporaryDirectory(dir=data_dir, prefix=".download-") as folder:
        scratch = Path(folder)
        for name in wanted:
            source, file = (m5, "m5.zip") if name == "m5" else (hierarchical, "hierarchical.zip")
            try:
                if not (scratch / file).exists():
                    _fetch(source.source_url, scratch / file, timeout)
                _stage(name, scratch / file, scratch)
                _keep(name, scratch, data_dir)
            except Exception as error:
                # The errors of urllib, http, zipfile, zlib, pandas and `load` share no base class.
                failures[name] = f"the download of {name} failed ({type(error).__name__}: {error})"
    if failures:
        raise _by_hand("; ".join(failures.values()), data_dir, list(failures))


def _fetch(url: str, archive: Path, timeout: float) -> None:
    """Download the archive. It gets its name only once it is whole."""
    deadline, partial = time.monotonic() + timeout, archive.with_suffix(".part")
    with urlopen(url, timeout=min(SILENCE, timeout)) as response, partial.open("wb") as file:
        while block := response.read1(2**20):
            if time.monotonic() > deadline:
                raise TimeoutError(f"not complete after {timeout:g} s")
            file.write(block)
    # This raises if the connection closed early, since that leaves no valid archive.
    ZipFile(partial).close()
    partial.replace(archive)


def _stage(name: str, path: Path, scratch: Path) -> None:
    """Put one data set under `scratch`, and see that it loads."""
    (scratch / name).mkdir()
    with ZipFile(path) as archive:
        if name == "m5":
            _sales_by_store(archive).to_csv(scratch / name / "stores.csv")
        else:
            for file in "data.csv", "agg_mat.csv":
                with (
                    _member(archive, f"{GROUPS[name]}/{file}") as packed,
                    (scratch / name / file).open("wb") as unpacked,
                ):
                    shutil.copyfileobj(packed, unpacked)
    load(name, scratch)


def _keep(name: str, scratch: Path, data_dir: Path) -> None:
    (data_dir / name).mkdir(exist_ok=True)
    for file in FILES[name]:
        if not (data_dir / file).exists():
            (scratch / file).replace(data_dir / file)


def _member(archive: ZipFile, ending: str) -> IO[bytes]:
    for name in archive.namelist():
        if PurePosixPath(name).match(ending):
            return archive.open(name)
    raise FileNotFoundError(f"the archive has no {ending}")


def _sales_by_store(archive: ZipFile) -> Any:
    """M5's sales, with a row for each day and a column for each store."""
    # pandas is slow to load, and only a download needs it.
    import pandas as pd

    parts = []
    for file in "sales_train_evaluation.csv", "sales_test_evaluation.csv":
        with _member(archive, file) as table:
            sales = pd.read_csv(table, usecols=lambda c: c == "store_id" or c[:2] == "d_")
        parts.append(sales.groupby("store_id").sum().T)
    stores = pd.concat(parts)
    with _member(archive, "calendar.csv") as table:
        dates = pd.read_csv(table, usecols=["date"])["date"]
    # The day called d_i is row i of the calendar.
    stores.index = pd.Index([dates[int(day[2:]) - 1] for day in stores.index], name="date")
    return stores


def _by_hand(reason: str, data_dir: Path, names: list[str]) -> DataMissing:
    files = ", ".join(file for name in names for file in FILES[name])
    return DataMissing(
        f"{reason}. To do without it, place {files} in {data_dir} (docs/data.md gives the layout)"
    )
