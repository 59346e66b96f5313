"""Fetch the data through `datasetsforecast`, the paper's source, and lay it out for `load`."""

import shutil
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from proofs_check.datasets.loading import FILES, DataMissing, load

# Our name of each group in datasetsforecast.hierarchical, and the folder that it unpacks.
GROUPS = {"labour": "Labour", "tourismlarge": "TourismLarge"}


def download(data_dir: Path) -> None:
    """Add the files that `data_dir` lacks. A file that is already there is never replaced."""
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
        reason = f"--download needs datasetsforecast, the extra multivaw[download] ({error})"
        raise _by_hand(reason, data_dir, wanted) from error
    data_dir.mkdir(parents=True, exist_ok=True)
    # The library takes any folder that exists for a finished download, so each try gets a new one.
    with tempfile.TemporaryDirectory(dir=data_dir, prefix=".download-") as scratch:
        for done, name in enumerate(wanted):
            try:
                _stage(name, Path(scratch), m5 if name == "m5" else hierarchical)
            except Exception as error:  # the library passes on those of requests, zipfile, pandas
                reason = f"the download of {name} failed ({type(error).__name__}: {error})"
                raise _by_hand(reason, data_dir, wanted[done:]) from error
            (data_dir / name).mkdir(exist_ok=True)
            for file in FILES[name]:
                if not (data_dir / file).exists():
                    Path(scratch, "staged", file).replace(data_dir / file)


def _stage(name: str, scratch: Path, source: Any) -> None:
    """Put one data set under `scratch/staged`, and see that it loads."""
    source.download(str(scratch))
    folder = scratch / "staged" / name
    folder.mkdir(parents=True)
    if name == "m5":
        _sales_by_store(scratch / "m5" / "datasets").to_csv(folder / "stores.csv")
    else:
        for file in "data.csv", "agg_mat.csv":
            shutil.copyfile(scratch / "hierarchical" / GROUPS[name] / file, folder / file)
    load(name, scratch / "staged")


def _sales_by_store(folder: Path) -> Any:
    """One row a day and one column a store. Day d_i is row i of the calendar."""
    import pandas as pd  # slow to load, and only a download needs it

    parts = []
    for file in "sales_train_evaluation.csv", "sales_test_evaluation.csv":
        sales = pd.read_csv(folder / file, usecols=lambda c: c == "store_id" or c[:2] == "d_")
        parts.append(sales.groupby("store_id").sum().T)
    stores = pd.concat(parts)
    dates = pd.read_csv(folder / "calendar.csv", usecols=["date"])["date"]
    stores.index = pd.Index([dates[int(day[2:]) - 1] for day in stores.index], name="date")
    return stores


def _by_hand(reason: str, data_dir: Path, names: list[str]) -> DataMissing:
    files = ", ".join(file for name in names for file in FILES[name])
    return DataMissing(
        f"{reason}. To do without it, place {files} in {data_dir} (docs/data.md gives the layout)"
    )
