"""Accuracy and CPU time of `Forecaster` beside AutoETS with MinT, as a Markdown table.

    python benchmarks/forecast_accuracy.py [--data DIR] [--peer-python PATH]

The peer needs statsforecast and hierarchicalforecast, and may live in an environment of its own.
Both sides are scored on the second half of each data set, over all nodes: one period ahead, and
1 to `season` periods ahead from origins one season apart. AutoETS is chosen and fitted on the
first half, as are MinT's weights; after that its states follow the data and its parameters stay.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Result = tuple[Floats, Floats, float]  # one period ahead, a season ahead, seconds for the first


@dataclass(frozen=True)
class DataSet:
    name: str
    Y: pd.DataFrame  # a row for each date, a column for each node
    S: pd.DataFrame
    season: int


def origins(periods: int, season: int) -> range:
    return range(periods // 2, periods - season + 1, season)


def data_sets(folder: Path | None) -> Iterator[DataSet]:
    from multivaw_forecast.employment import load_employment

    jobs = load_employment()
    Y = pd.DataFrame(jobs.Y, pd.DatetimeIndex(jobs.dates), list(jobs.nodes))
    yield DataSet("Employment", Y, pd.DataFrame(jobs.S, Y.columns, list(jobs.leaves)), 12)
    if folder is None:
        print("No --data or MULTIVAW_DATA: only the embedded data is run.", file=sys.stderr)
        return

    def dated(name: str) -> pd.DataFrame:
        return pd.read_csv(folder / name, index_col=0, parse_dates=True)

    for name in ("Labour", "TourismLarge"):
        S = pd.read_csv(folder / name.lower() / "agg_mat.csv", index_col=0)
        yield DataSet(name, dated(f"{name.lower()}/data.csv").loc[:"2019", S.index], S, 12)
    stores = dated("m5/stores.csv")
    prefixes = ["", "CA", "TX", "WI", *stores.columns]
    rows = [stores.columns.str.startswith(prefix) for prefix in prefixes]
    S = pd.DataFrame(rows, ["Total", *prefixes[1:]], stores.columns, dtype=float)
    yield DataSet("M5 stores", stores @ S.T, S, 7)


def ours(data: DataSet) -> Result:
    from multivaw_forecast import Forecaster, TableWarning

    def long(Y: pd.DataFrame) -> pd.DataFrame:
        return Y.rename_axis(index="ds", columns="unique_id").unstack().rename("y").reset_index()

    def wide(frame: pd.DataFrame) -> Floats:
        table = frame.pivot(index="ds", columns="unique_id", values="forecast")
        return np.asarray(table[data.Y.columns])

    warnings.simplefilter("ignore", TableWarning)  # Labour's headers
    T, season, whole = len(data.Y), data.season, long(data.Y)
    start = time.process_time()
    backtest = Forecaster().fit(whole, data.S).backtest()
    seconds = time.process_time() - start
    forecaster, ahead = Forecaster().fit(long(data.Y[: T // 2]), data.S), []
    for origin in origins(T, season):
        ahead.append(
            wide(forecaster.update(long(data.Y[origin - season : origin])).predict(season))
        )
    return wide(backtest)[T // 2 - T :], np.concatenate(ahead), seconds


def ets_with_mint(Y: Floats, S: Floats, season: int) -> Result:
    from hierarchicalforecast.methods import MinTrace
    from statsforecast.models import AutoETS

    T, half, series = len(Y), len(Y) // 2, np.ascontiguousarray(Y.T)
    AutoETS(season_length=season).fit(series[0, :half])  # any compiling is not timed
    start = time.process_time()
    models = [AutoETS(season_length=season).fit(y[:half]) for y in series]
    pairs = list(zip(models, series, strict=True))
    fitted = np.array([model.forward(y, 1, fitted=True)["fitted"] for model, y in pairs])

    def reconciled(base: Floats) -> Floats:
        past = {"y_insample": series[:, :half], "y_hat_insample": fitted[:, :half]}
        return np.asarray(MinTrace("mint_shrink").fit_predict(S=S, y_hat=base, **past)["mean"].T)

    one_step = reconciled(fitted[:, half:])
    seconds = time.process_time() - start
    ahead = np.hstack(
        [[m.forward(y[:t], season)["mean"] for m, y in pairs] for t in origins(T, season)]
    )
    # Fitted values count as forecasts only if they are what the past alone gives.
    np.testing.assert_allclose(ahead[:, 0], fitted[:, half], rtol=1e-6, atol=1e-6)
    return one_step, reconciled(ahead), seconds


def peer(data: DataSet, python: str) -> Result:
    S = data.S.to_numpy()
    units = np.flatnonzero(S.sum(axis=1) == 1)
    leaves = [units[S[units, j] == 1][-1] for j in range(S.shape[1])]
    order = np.r_[np.setdiff1d(np.arange(len(S)), leaves), leaves]  # MinTrace wants S = [A; I]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "exchange.npz")
        np.savez(path, Y=data.Y.to_numpy()[:, order], S=S[order], season=data.season)
        subprocess.run([python, __file__, "--as-peer", str(path)], check=True)
        with np.load(path) as result:
            one_step, ahead, seconds = result.values()
    return one_step[:, np.argsort(order)], ahead[:, np.argsort(order)], float(seconds)


def rows_for(data: DataSet, python: str | None) -> Iterator[str]:
    Y, T, season = data.Y.to_numpy(), len(data.Y), data.season
    starts = np.repeat(origins(T, season), season)
    one, far = np.arange(T // 2, T), T // 2 + np.arange(len(starts))

    def errors(one_step: Floats, ahead: Floats) -> Floats:
        return np.array([np.sum((one_step - Y[one]) ** 2), np.sum((ahead - Y[far]) ** 2)])

    naive = np.minimum(errors(Y[one - 1], Y[starts - 1]), errors(Y[one - season], Y[far - season]))
    results = {"Forecaster": ours(data)} | (
        {"AutoETS + MinT": peer(data, python)} if python else {}
    )
    for method, (one_step, ahead, seconds) in results.items():
        near, distant = errors(one_step, ahead) / naive
        size = f"{data.name}, {Y.shape[1]} × {T}"
        yield f"| {size} | {method} | {near:.2f} | {distant:.2f} | {seconds:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("MULTIVAW_DATA") or None)
    parser.add_argument("--peer-python", help="a Python that has the peer; without it, no peer")
    parser.add_argument("--as-peer", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.as_peer:
        given = dict(np.load(options.as_peer))
        np.savez(options.as_peer, *ets_with_mint(given["Y"], given["S"], int(given["season"])))
        return
    if not options.peer_python:
        print("No --peer-python: AutoETS with MinT is not run.", file=sys.stderr)
    print("Squared error ÷ the better naive forecast's; lower is better.\n")
    print("| data, nodes × periods | method | one period ahead | up to a season ahead | CPU s |")
    print("| --- | --- | --- | --- | --- |")
    for data in data_sets(options.data):
        print("\n".join(rows_for(data, options.peer_python)), flush=True)


if __name__ == "__main__":
    main()
