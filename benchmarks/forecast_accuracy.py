"""The accuracy of `Forecaster` beside AutoETS with MinT, as Markdown tables.

    python benchmarks/forecast_accuracy.py --peer-python PATH [--data DIR] [--cache DIR]

Both are scored on the second half of each data set, over all nodes: one period ahead, and 1 to
`season` periods ahead from origins one season apart. The peer takes about half an hour of CPU, so
its forecasts are cached. The manual's example with statsforecast is run too.
"""

import contextlib
import re
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from forecast_data import DataSet, data_sets, long, parser
from forecast_peer import LEVEL, Floats, Forecasts, origins, peer

from multivaw_forecast import Forecaster, TableWarning
from multivaw_forecast.command.example import write_example

MANUAL = Path(__file__).parents[1] / "docs" / "forecasting.md"
TITLES = (
    *("one period ahead", "up to a season ahead", "the same, given AutoETS"),
    *("MASE", "peer's MASE", f"{LEVEL}% covers", "peer's", "interval score"),
)


def ours(data: DataSet, base: Forecasts | None = None) -> Forecasts:
    """With `base`, the peer's forecasts before reconciliation are a feature."""
    Y, season, half = data.Y, data.season, len(data.Y) // 2

    def with_base(rows: pd.DataFrame, name: str, start: int) -> pd.DataFrame:
        made = base[name][start : start + len(rows)] if base else np.zeros(rows.shape)
        return long(rows).assign(ets=made.T.ravel())

    def wide(frame: pd.DataFrame, name: str = "forecast") -> Floats:
        return np.asarray(frame.pivot(index="ds", columns="unique_id", values=name)[Y.columns])

    forecaster, ahead = Forecaster(features=["ets"] if base else []), []
    forecaster.fit(with_base(Y[:half], "base", 0), data.S)
    for t in origins(len(Y), season):
        future = with_base(Y[t : t + season], "base_ahead", t - half).drop(columns="y")
        ahead.append(forecaster.predict(season, future if base else None, level=[LEVEL]))
        forecaster.update(with_base(Y[t : t + season], "base", t))
    forecaster.update(with_base(Y[-season:], "base", len(Y) - season))
    names = {"ahead": "forecast", "lo": f"forecast-lo-{LEVEL}", "hi": f"forecast-hi-{LEVEL}"}
    made = {key: wide(pd.concat(ahead), name) for key, name in names.items()}
    return made | {"one_step": wide(forecaster.backtest())[half - len(Y) :]}


def measures(data: DataSet, made: Forecasts) -> Floats:
    """Two squared errors, the mean absolute scaled error, coverage, and the interval score."""
    first, second = np.split(data.Y.to_numpy(), [len(data.Y) // 2])
    y, lo, hi = second[: len(made["ahead"])], made["lo"], made["hi"]
    squares = np.sum((made["one_step"] - second) ** 2), np.sum((made["ahead"] - y) ** 2)
    scale = np.abs(first[data.season :] - first[: -data.season]).mean(axis=0)
    scaled = np.abs(made["ahead"] - y).mean(axis=0)[scale > 0] / scale[scale > 0]
    outside = np.maximum(0, np.maximum(lo - y, y - hi))
    score = np.sum(hi - lo + 2 / (1 - LEVEL / 100) * outside)
    return np.array([*squares, scaled.mean(), np.mean(outside == 0), score])


def row(name: str, figures: Floats) -> str:
    cells = (f"{figure:.2f}" if figure >= 0.01 else "< 0.01" for figure in figures)
    return "| " + " | ".join([name, *cells]) + " |"


def run_the_manuals_example(peer_python: str) -> None:
    section = MANUAL.read_text(encoding="utf-8").split("### Other models' forecasts")[1]
    theirs, mine = re.findall(r"```python\n(.*?)```", section, re.DOTALL)[:2]
    python = Path(peer_python).absolute()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_example(Path("demo"))
        subprocess.run([python, "-c", theirs], check=True)
        subprocess.run([sys.executable, "-c", mine], check=True, stdout=subprocess.DEVNULL)
    print("\nThe manual's example with statsforecast runs.")


def main() -> None:
    options = parser(__doc__).parse_args()
    warnings.simplefilter("ignore", TableWarning)  # Labour's headers
    print("Squared errors and the interval score are divided by the peer's. Lower is better.\n")
    print("| data, nodes × periods | " + " | ".join(TITLES) + " |\n" + "| --- " * 9 + "|")
    rows = []
    for data in data_sets(options.data):
        arrays = data.Y.to_numpy(float), data.S.to_numpy(float)
        theirs = peer(*arrays, data.season, options.peer_python, options.cache)
        us, given, them = (measures(data, f) for f in (ours(data), ours(data, theirs), theirs))
        ratios = us / them
        rows.append([*ratios[:2], given[1] / them[1], us[2], them[2], us[3], them[3], ratios[4]])
        size = f"{data.name}, {data.Y.shape[1]} × {len(data.Y)}"
        print(row(size, np.array(rows[-1])), flush=True)
    means = np.exp(np.log(rows).mean(axis=0))
    means[5:7] = np.mean(rows, axis=0)[5:7]
    means[7] = np.median(rows, axis=0)[7]  # the peer's intervals can explode
    print(row("all", means))
    print("\nThe last row has geometric means, but mean coverage and the median interval score.")
    run_the_manuals_example(options.peer_python)


if __name__ == "__main__":
    main()
