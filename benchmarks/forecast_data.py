"""The real hierarchies that the forecaster is measured on, and the benchmarks' options."""

import argparse
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from multivaw_forecast.employment import load_employment

SEASONS = {"Labour": 12, "TourismLarge": 12, "TourismSmall": 4, "Traffic": 7, "Wiki2": 7}


@dataclass(frozen=True)
class DataSet:
    name: str
    Y: pd.DataFrame  # a row for each date, a column for each node
    S: pd.DataFrame
    season: int


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    arguments.add_argument("--data", type=Path, default=os.environ.get("MULTIVAW_DATA") or None)
    arguments.add_argument("--peer-python", default=sys.executable, help="one that has the peer")
    arguments.add_argument("--cache", type=Path, default=Path("build/peer-forecasts"))
    return arguments


def long(Y: pd.DataFrame, name: str = "y") -> pd.DataFrame:
    return Y.rename_axis(index="ds", columns="unique_id").unstack().rename(name).reset_index()


def published(folder: Path, name: str) -> DataSet:
    """Labour is cut before 2020, as in the paper."""
    S = pd.read_csv(folder / name.lower() / "agg_mat.csv", index_col=0)
    Y = pd.read_csv(folder / name.lower() / "data.csv", index_col=0, parse_dates=True)
    return DataSet(name, Y.loc[:"2019", S.index], S, SEASONS[name])


def data_sets(folder: Path | None) -> Iterator[DataSet]:
    jobs = load_employment()
    Y = pd.DataFrame(jobs.Y, pd.DatetimeIndex(jobs.dates), list(jobs.nodes))
    yield DataSet("Employment", Y, pd.DataFrame(jobs.S, Y.columns, list(jobs.leaves)), 12)
    if folder is None:
        print("No --data or MULTIVAW_DATA: only the embedded data is run.", file=sys.stderr)
        return
    stores = pd.read_csv(folder / "m5/stores.csv", index_col=0, parse_dates=True)
    prefixes = ["", "CA", "TX", "WI", *stores.columns]
    rows = [stores.columns.str.startswith(prefix) for prefix in prefixes]
    S = pd.DataFrame(rows, ["Total", *prefixes[1:]], stores.columns, dtype=float)
    yield DataSet("M5 stores", stores @ S.T, S, 7)
    for name in SEASONS:
        yield published(folder, name)
