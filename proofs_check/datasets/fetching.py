"""Fetch the data from where `datasetsforecast`, the paper's source, has it, and lay it out.

Only the addresses are the library's. Its own download has no timeout, and fails on archives that
the audit does not need.
"""

import shutil
import sys
import tempfile
import time
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from typing import IO, Any
from urllib.error import HTTPError, URLError
from urllib.request import urlopen
from zipfile import BadZipFile, ZipFile

from proofs_check.datasets.loading import FILES, DataMissing, load

# These are the addresses that datasetsforecast 1.1.0 reads.
_HIERARCHIES = "https://nixtla-public.s3.amazonaws.com/hierarchical-data/datasets.zip"
ADDRESSES = {
    "labour": _HIERARCHIES,
    "m5": "https://github.com/Nixtla/m5-forecasts/raw/main/datasets/m5.zip",
    "tourismlarge": _HIERARCHIES,
}
# Two of our data sets are in one archive, under these folders.
GROUPS = {"labour": "Labour", "tourismlarge": "TourismLarge"}

# An attempt is given up after so many seconds without a byte, and an archive after so many in all.
SILENCE, TIMEOUT = 30.0, 900.0
# After a failure that may pass, these are the seconds to wait before each further attempt.
PAUSES = (2.0, 6.0, 18.0, 54.0)
_FETCH_ERRORS = (OSError, HTTPException, BadZipFile)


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
    data_dir.mkdir(parents=True, exist_ok=True)
    failures: dict[str, Exception] = {}
    for url in dict.fromkeys(ADDRESSES[name] for name in wanted):
        names = [name for name in wanted if ADDRESSES[name] == url]
        failures |= _add_from_archive(url, names, data_dir, timeout)
    if failures:
        reasons = "; ".join(
            f"the download of {name} failed ({type(error).__name__}: {error})"
            for name, error in failures.items()
        )
        files = ", ".join(file for name in failures for file in FILES[name])
        raise DataMissing(
            f"{reasons}. To do without it, place {files} in {data_dir} "
            "(docs/data.md gives the layout)"
        )


def _add_from_archive(
    url: str, names: list[str], data_dir: Path, timeout: float
) -> dict[str, Exception]:
    """Add the data sets of one archive, and return the error of each that could not be added."""
    failures = {}
    with tempfile.TemporaryDirectory(dir=data_dir, prefix=".download-") as folder:
        scratch = Path(folder)
        try:
            _fetch_patiently(url, scratch / "archive.zip", timeout)
        except _FETCH_ERRORS as error:
            return dict.fromkeys(names, error)
        for name in names:
            try:
                _stage(name, scratch / "archive.zip", scratch)
                _keep(name, scratch, data_dir)
            except Exception as error:
                # The errors of zipfile, zlib, pandas and `load` share no base class.
                failures[name] = error
    return failures


def _fetch_patiently(url: str, archive: Path, timeout: float) -> None:
    """Download the archive, and try again after a failure that may pass."""
    deadline = time.monotonic() + timeout
    for usual_pause in PAUSES:
        try:
            return _fetch(url, archive, deadline, timeout)
        except _FETCH_ERRORS as error:
            pause = max(usual_pause, _pause_asked_for(error))
            if not _may_pass(error) or time.monotonic() + pause >= deadline:
                raise
            print(f"{url}: {error}. Trying again in {pause:g} s.", file=sys.stderr, flush=True)
            time.sleep(pause)
    return _fetch(url, archive, deadline, timeout)


def _may_pass(error: Exception) -> bool:
    """Whether the server is busy or the connection broke. A full disk, say, will not pass."""
    if isinstance(error, HTTPError):
        return error.code in (408, 429) or error.code >= 500
    cause = error.reason if isinstance(error, URLError) else error
    return isinstance(cause, ConnectionError | TimeoutError | HTTPException | BadZipFile)


def _pause_asked_for(error: Exception) -> float:
    seconds = error.headers.get("Retry-After", "") if isinstance(error, HTTPError) else ""
    return float(seconds) if seconds.isdecimal() else 0.0


def _fetch(url: str, archive: Path, deadline: float, timeout: float) -> None:
    with urlopen(url, timeout=min(SILENCE, timeout)) as response, archive.open("wb") as file:
        while block := response.read1(2**20):
            if time.monotonic() > deadline:
                raise TimeoutError(f"not complete after {timeout:g} s")
            file.write(block)
    # This raises if the connection closed early, since that leaves no valid archive.
    ZipFile(archive).close()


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
