"""Read the data sets, and give them the features of the paper's Section 5.2."""

import csv
from collections import Counter
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Floats

Dates = NDArray[np.datetime64]

NAMES = ("employment", "labour", "m5", "tourismlarge")
FILES = {
    "labour": ("labour/data.csv", "labour/agg_mat.csv"),
    "m5": ("m5/stores.csv",),
    "tourismlarge": ("tourismlarge/data.csv", "tourismlarge/agg_mat.csv"),
}
CREDITS = {
    "labour": "Australian Bureau of Statistics, as prepared by Rangapuram et al. (2021)",
    "m5": "Walmart's sales in the M5 competition, summed by store",
    "tourismlarge": "Tourism Research Australia, as prepared by Rangapuram et al. (2021)",
}
HOW_TO_FETCH = "run `make data`, add `--data DIR --download`, or set MULTIVAW_DATA"
MONTHLY, DAILY = 12, 7  # the length of the season

# datasetsforecast drops the later months, which leaves the paper's T = 503.
LABOUR_END = np.datetime64("2020-01-01")


class DataMissing(FileNotFoundError):
    """A data set is not there. The message says what to place where."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """One real hierarchy, with the paper's features.

    Y is T × n, with the total in column 0, and S is n × d. Each row of X holds t = 1..T, and then
    the one-hot month or weekday.
    """

    name: str
    Y: Floats
    S: Floats
    X: Floats
    nodes: tuple[str, ...]
    dates: Dates
    season: int
    credit: str


def load(name: str, data_dir: Path | None = None) -> Dataset:
    """Read one of `NAMES`. Raises `DataMissing` if it is absent, `ValueError` if malformed."""
    if name not in NAMES:
        raise ValueError(f"unknown data set {name!r}: choose from {', '.join(NAMES)}")
    if name == "employment":
        # Imported here, so that the audit loads the forecaster and pandas only if it needs them.
        try:
            from multivaw_forecast.employment import load_employment
        except ImportError as error:
            raise DataMissing(
                f"the employment data needs the package {error.name}: install it"
            ) from None
        jobs = load_employment()
        return _dataset(name, jobs.Y, jobs.S, jobs.nodes, jobs.dates, MONTHLY, jobs.credit)
    paths = _paths(name, data_dir)
    if name == "m5":
        dates, stores, sales = _read_series(paths[0], DAILY)
        nodes, S = _store_hierarchy(paths[0], stores)
        return _dataset(name, sales @ S.T, S, nodes, dates, DAILY, CREDITS[name])
    dates, columns, values = _read_series(paths[0], MONTHLY)
    nodes, S = _read_summing(paths[1])
    for label in sorted(set(nodes) ^ set(columns)):
        raise ValueError(
            f"{label!r} must be both a column of {paths[0]} and a row of {paths[1]}, "
            "but it is only one of them"
        )
    Y = values[:, [columns.index(node) for node in nodes]]
    if name == "labour":
        Y, dates = Y[dates < LABOUR_END], dates[dates < LABOUR_END]
        if not len(Y):
            raise ValueError(f"{paths[0]} has no month before {LABOUR_END}")
    return _dataset(name, Y, S, nodes, dates, MONTHLY, CREDITS[name])


def _dataset(
    name: str, Y: Floats, S: Floats, nodes: tuple[str, ...], dates: Dates, season: int, credit: str
) -> Dataset:
    if season == MONTHLY:
        phase = dates.astype("datetime64[M]").astype(int) % 12
    else:
        phase = (dates.astype(int) + 3) % 7  # 1970-01-01 was a Thursday; Monday is 0
    X = np.column_stack([np.arange(1.0, len(Y) + 1), np.eye(season)[phase]])
    return Dataset(name, np.ascontiguousarray(Y), S, X, nodes, dates, season, credit)


def _paths(name: str, data_dir: Path | None) -> list[Path]:
    paths = [Path("DIR" if data_dir is None else data_dir) / file for file in FILES[name]]
    absent = [str(path) for path in paths if data_dir is None or not path.is_file()]
    if absent:
        raise DataMissing(
            f"the {name} data is missing: {HOW_TO_FETCH}. The audit looks for "
            f"{' and '.join(absent)} (docs/data.md gives the layout)"
        )
    return paths


def _read_table(path: Path) -> tuple[tuple[str, ...], tuple[str, ...], Floats]:
    """The row labels, the column labels and the numbers of a CSV file."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file)
            rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except (UnicodeError, csv.Error) as error:
        raise ValueError(f"{path} is not a CSV file in UTF-8: {error}") from error
    if len(rows) < 2 or len(rows[0][1]) < 2:
        raise ValueError(
            f"{path} must be comma-separated, with a header on its first line and numbers below"
        )
    header = [label.strip() for label in rows[0][1]]
    values = np.empty((len(rows) - 1, len(header) - 1))
    for numbers, (line, row) in zip(values, rows[1:], strict=True):
        if len(row) != len(header):
            raise ValueError(f"{path}, line {line}: {len(row)} cells under {len(header)} headers")
        numbers[:] = [_number(cell) for cell in row[1:]]
        for column in np.flatnonzero(~np.isfinite(numbers)) + 1:
            raise ValueError(
                f"{path}, line {line}, column {header[column]!r}: {row[column]!r} is no number"
            )
    return tuple(row[0].strip() for _, row in rows[1:]), tuple(header[1:]), values


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _check_unique(path: Path, labels: tuple[str, ...]) -> None:
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{path}: {label!r} appears {count} times")


def _read_series(path: Path, season: int) -> tuple[Dates, tuple[str, ...], Floats]:
    labels, columns, values = _read_table(path)
    _check_unique(path, columns)
    dates = np.array([_date(path, label) for label in labels], dtype="datetime64[D]")
    order = np.argsort(dates)
    dates, values = dates[order], values[order]
    unit, period = ("M", "month") if season == MONTHLY else ("D", "day")
    for t in np.flatnonzero(np.diff(dates.astype(f"datetime64[{unit}]").astype(int)) != 1):
        raise ValueError(
            f"{path}: {dates[t + 1]} follows {dates[t]}, not one row for each {period}"
        )
    return dates, columns, values


def _date(path: Path, label: str) -> date:
    try:
        return date.fromisoformat(label)
    except ValueError:
        raise ValueError(f"{path}: {label!r} in the first column is no date (YYYY-MM-DD)") from None


def _read_summing(path: Path) -> tuple[tuple[str, ...], Floats]:
    """The nodes, total first, and S. Column headers are not read: Labour's are wrong."""
    nodes, _, S = _read_table(path)
    _check_unique(path, nodes)
    for row, column in np.argwhere((S != 0) & (S != 1)):
        raise ValueError(f"{path}, row {nodes[row]!r}: {S[row, column]:g} is neither 0 nor 1")
    if not S.all(axis=1).any():
        raise ValueError(f"{path} has no total: no row is all ones")
    total = int(S.all(axis=1).argmax())
    order = [total, *(row for row in range(len(S)) if row != total)]
    return tuple(nodes[row] for row in order), S[order]


def _store_hierarchy(path: Path, stores: tuple[str, ...]) -> tuple[tuple[str, ...], Floats]:
    """Total, states, stores: our reading of the paper's n = 14 and d = 10."""
    state_of_store = [store.rpartition("_")[0] for store in stores]
    if "" in state_of_store:
        store = stores[state_of_store.index("")]
        raise ValueError(f"{path}: column {store!r} is not named like CA_1, by state and number")
    states = sorted(set(state_of_store))
    by_state = [[own == state for own in state_of_store] for state in states]
    S = np.vstack([np.ones(len(stores)), by_state, np.eye(len(stores))])
    return ("Total", *states, *stores), S
