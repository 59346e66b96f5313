"""The accuracy of `Forecaster` beside AutoETS with MinT, as the tables of the forecaster's manual.

    python benchmarks/forecast_accuracy.py [PART ...] --peer-python PATH [--data DIR] [--cache DIR]

Both are scored on the second half of each data set, over all nodes: one period ahead, and 1 to
`season` periods ahead from origins one season apart. The peer is slow, so
its forecasts are cached. While you change the learner, run only the parts `tuning` and `published`:
a choice made with `held-out` in view would spoil that part.
"""

import contextlib
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from forecast_data import PARTS, DataSet, chosen_parts, long, part_of_data
from forecast_peer import LEVEL, Floats, Forecasts, origins, peer

from multivaw_forecast import Forecaster, TableWarning
from multivaw_forecast.command.example import write_example
from multivaw_forecast.core.arrays import Mask
from multivaw_forecast.default_learner import correction

MANUAL = Path(__file__).parents[1] / "docs" / "forecaster" / "forecasting.md"
# Each is a squared error. `Forecaster` is divided by the peer, and then by itself without the step.
RATIOS = ("next ÷ peer", "season ÷ peer", "next ÷ no step", "season ÷ no step")
COVERAGE = f"{LEVEL}% covers"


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


def without_the_step(data: DataSet) -> Forecasts:
    """So large a λ holds θ at 0, which makes every correction of the MultiVAW step 0."""
    with mock.patch.object(correction, "LAM", 1e300):
        return ours(data)


def scores(data: DataSet, made: Forecasts) -> Floats:
    """The squared errors one period and up to a season ahead, and the interval score."""
    second = data.Y.to_numpy()[len(data.Y) // 2 :]
    y, lo, hi = second[: len(made["ahead"])], made["lo"], made["hi"]
    outside = np.maximum(0, np.maximum(lo - y, y - hi))
    interval_score = np.sum(hi - lo + 2 / (1 - LEVEL / 100) * outside)
    squares = np.sum((made["one_step"] - second) ** 2), np.sum((made["ahead"] - y) ** 2)
    return np.array([*squares, interval_score])


def covered(data: DataSet, made: Forecasts) -> Iterator[tuple[str, Mask]]:
    """For each group of forecasts, whether each of its intervals held the value."""
    first, second = np.split(data.Y.to_numpy(), [len(data.Y) // 2])
    y = second[: len(made["ahead"])]
    inside = (made["lo"] <= y) & (y <= made["hi"])
    yield "all", inside.ravel()
    for scope, axis in (("the data set", None), ("its series", 0)):
        low, high = np.quantile(made["ahead"], [1 / 3, 2 / 3], axis=axis)
        thirds = (made["ahead"] > low).astype(int) + (made["ahead"] > high)
        for k, size in enumerate(("smallest", "middle", "largest")):
            yield f"the {size} third of the forecasts in {scope}", inside[thirds == k]
    kinds = np.searchsorted([0, 0.25, 0.6], (first == 0).mean(axis=0))
    for k, often in enumerate(("never", "up to 25%", "25% to 60%", "over 60%")):
        yield f"series that were 0: {often}", inside[:, kinds == k].ravel()


def compare(
    data: DataSet, theirs: Forecasts, given: bool
) -> tuple[dict[str, float], dict[str, Mask]]:
    """One row of the table, and the coverage by group. `given` adds AutoETS as a feature."""
    made = ours(data)
    us, them, plain = (scores(data, each) for each in (made, theirs, without_the_step(data)))
    row = dict(zip(RATIOS, np.r_[us[:2] / them[:2], us[:2] / plain[:2]], strict=True))
    if given:
        row["season ÷ peer, given AutoETS"] = scores(data, ours(data, theirs))[1] / them[1]
    groups = dict(covered(data, made))
    return row | {COVERAGE: groups["all"].mean(), "interval score ÷ peer": us[2] / them[2]}, groups


def with_summary(table: pd.DataFrame) -> pd.DataFrame:
    """Add geometric means. The interval score takes the median, since the peer's can explode."""
    summary = np.exp(np.log(table).mean())
    summary[COVERAGE], summary.iloc[-1] = table[COVERAGE].mean(), table.iloc[:, -1].median()
    return pd.concat([table, pd.DataFrame({"all": summary, "largest": table.max()}).T])


def print_markdown(corner: str, table: pd.DataFrame) -> None:
    cells = table.map(lambda figure: "" if np.isnan(figure) else f"{figure:.2f}")
    rows = [[corner, *table], ["---"] * (1 + table.shape[1]), *cells.itertuples()]
    print(*("| " + " | ".join(row) + " |" for row in rows), "", sep="\n", flush=True)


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
    options = chosen_parts(__doc__)
    warnings.simplefilter("ignore", TableWarning)  # Labour's headers draw one.
    coverage = {}
    for part in options.parts:
        published, rows, groups = part == "published", {}, []
        for data in part_of_data(part, options.data):
            arrays = data.Y.to_numpy(float), data.S.to_numpy(float)
            theirs = peer(*arrays, data.season, options.peer_python, options.cache)
            name = f"{data.name}, {data.Y.shape[1]} × {len(data.Y)}"
            rows[name], inside = compare(data, theirs, given=published)
            groups.append(inside)
        table = with_summary(pd.DataFrame(rows).T)
        print_markdown(f"{part}, nodes × periods", table)
        with_step, gain = table.loc["all", list(RATIOS)].to_numpy().reshape(2, 2)
        print("Without the step, ÷ peer: {:.2f} and {:.2f}.\n".format(*with_step / gain))
        pooled = {name: np.concatenate([each[name] for each in groups]) for name in groups[0]}
        coverage[part] = {name: pd.Series(each).mean() for name, each in pooled.items()}
    print_markdown(COVERAGE, pd.DataFrame(coverage))
    if options.parts == PARTS:
        run_the_manuals_example(options.peer_python)


if __name__ == "__main__":
    main()
