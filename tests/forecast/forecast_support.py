"""Small tables, and the command run on them as a user would."""

import contextlib
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from multivaw_forecast import Forecaster
from multivaw_forecast.cli import main
from multivaw_forecast.tables.files import read_table
from multivaw_forecast.tables.options import Layout, ReadOptions
from multivaw_forecast.tables.steps import read_panel

STORES = [("North", "Oslo"), ("North", "Tromsø"), ("South", "Rome"), ("South", "Bari")]
LEVELS = ("--levels", "region,store")


def sales(periods=18, stores=STORES, start="2020-01-31", freq="ME", seed=0):
    """A long table: date, region, store, sales."""
    rng = np.random.default_rng(seed)
    dates, t = pd.date_range(start, periods=periods, freq=freq), np.arange(periods)
    parts = []
    for k, (region, store) in enumerate(stores, 1):
        y = 700 * k + 9 * t + 80 * np.sin(t * np.pi / 6) + rng.normal(0, 20, periods)
        parts.append(pd.DataFrame({"date": dates, "region": region, "store": store, "sales": y}))
    return pd.concat(parts, ignore_index=True).round({"sales": 2})


def summing():
    """The summing matrix of STORES, with plain names."""
    leaves = [store for _, store in STORES]
    rows = np.vstack([[[1, 1, 1, 1], [1, 1, 0, 0], [0, 0, 1, 1]], np.eye(4, dtype=int)])
    S_df = pd.DataFrame(rows, columns=leaves)
    S_df.insert(0, "unique_id", ["All", "North", "South", *leaves])
    return S_df


def wide(table, totals=True):
    leaves = table.pivot(index="date", columns="store", values="sales")
    return leaves @ summing().set_index("unique_id").T if totals else leaves


def long(wide_table):
    named = wide_table.rename_axis(index="ds", columns="unique_id")
    return named.unstack().rename("y").reset_index()


def stores(freq, start="2024", **leaves):
    """A wide table of the named leaves."""
    table = pd.DataFrame(leaves)
    return table.set_axis(pd.date_range(start, None, len(table), freq))


def from_leaves(table):
    """Y_df and S_df for a wide table of leaves, under the one total All."""
    S_df = pd.DataFrame(np.vstack([np.ones(table.shape[1]), np.eye(table.shape[1])]))
    return long(table), S_df.set_axis(table.columns, axis=1).assign(unique_id=["All", *table])


def forecasts_of(table, horizon, **options):
    return by_node(Forecaster(**options).fit(*from_leaves(table)).predict(horizon))


def by_node(frame, column="forecast"):
    return frame.pivot(index="ds", columns="unique_id", values=column)


def read(path, chains=(("region", "store"),), **options):
    """What the command would learn from the file: times × stores."""
    layout = Layout(chains, **options)
    panel = read_panel(read_table(path, ReadOptions(names=layout.names())), layout, None, None)
    stores = [panel.hierarchy.keys[node][-1] for node in panel.nodes]
    return pd.DataFrame(panel.values, panel.calendar.times(panel.periods), stores).sort_index(
        axis=1
    )


def assert_close(one, other, rtol=1e-9):
    pd.testing.assert_frame_equal(one, other, rtol=rtol, atol=1e-9, check_dtype=False)


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    folder: Path

    def table(self, name="forecast"):
        assert self.status == 0, self.err
        as_text = {"keep_default_na": False, "na_values": {"y": [""]}, "dtype": {"unique_id": str}}
        return pd.read_csv(self.folder / f"{name}.csv", **as_text)

    def files(self):
        assert self.status == 0, self.err
        return {path.name: path.read_bytes() for path in sorted(self.folder.glob("*.csv"))}

    def assert_refused(self, *phrases):
        assert self.status == 2, self.out
        for phrase in phrases:
            assert phrase in self.err
        assert not self.folder.exists()


class Command:
    """Writes frames, text or bytes to files, and runs `multivaw forecast` on them."""

    def __init__(self, folder):
        self.folder, self.count = folder, 0

    def file(self, content, suffix=".csv"):
        self.count += 1
        path = self.folder / f"input{self.count}{suffix}"
        if isinstance(content, pd.DataFrame):
            content = content.reset_index() if content.index.name else content
            writer = {".csv": "to_csv", ".xlsx": "to_excel", ".parquet": "to_parquet"}[suffix]
            getattr(content, writer)(path, index=False)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def __call__(self, table, *options):
        path = table if isinstance(table, Path) else self.file(table)
        options = [self.file(o) if isinstance(o, pd.DataFrame) else o for o in options]
        self.count += 1
        folder, out, err = self.folder / f"out{self.count}", io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = main(list(map(str, ["forecast", path, "--out", folder, *options])))
        return Outcome(status, out.getvalue(), err.getvalue(), folder)
