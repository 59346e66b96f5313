"""The forecaster for data frames, in the conventions of hierarchicalforecast."""

import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

import narwhals as nw
import numpy as np
import pandas as pd

from multivaw_forecast.hierarchy import Hierarchy, from_summing
from multivaw_forecast.online.regret import regrets
from multivaw_forecast.online.run import Run
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.periods import parse_frequency
from multivaw_forecast.results import Columns, backtest_columns, forecast_columns
from multivaw_forecast.state import FrameStyle, load_state, save_state
from multivaw_forecast.tables.frames import eager_frame, table_from_frame
from multivaw_forecast.tables.layout import Layout, read_features, read_panel
from multivaw_forecast.tables.summing import read_summing
from multivaw_forecast.tables.table import text


class Forecaster:
    """Coherent forecasts that learn one period at a time. `docs/forecasting.md` is the manual.

    Frames are pandas or polars, and results are of the kind last passed to `fit` or `update`.

    Args:
        freq: as pandas spells it; inferred if None.
        season: periods in a season; by default the usual one for the frequency.
        features: columns that are known in advance, with one value for each date.
        learn: "change", "deviation" or "level"; "auto" chooses from past losses.
        lam: the regularisation λ; None chooses from past losses.
        gaps: "skip" learns nothing from a missing value; "zero" takes it as 0.
        ended_after: a series missing for so many periods running is no longer forecast.
        backtest_periods: how many of the latest periods `backtest` keeps.
    """

    def __init__(
        self,
        *,
        freq: str | int | None = None,
        season: int | None = None,
        features: Sequence[str] = (),
        learn: str = "auto",
        lam: float | None = None,
        gaps: str = "skip",
        ended_after: int = Settings.ended_after,
        backtest_periods: int | None = None,
    ) -> None:
        if freq is not None:
            parse_frequency(freq)
        names = (features,) if isinstance(features, str) else tuple(features)
        self._settings = Settings(learn, lam, season, names, gaps, ended_after, backtest_periods)
        self._freq = freq
        self._run: Run | None = None
        self._style = FrameStyle()

    def fit(self, Y_df: Any, S_df: Any) -> Self:
        """Start afresh and learn `Y_df` (unique_id, ds, y). Its totals may be left out.

        `S_df` has a column unique_id and a column for each leaf, or is the sparse matrix that
        hierarchicalforecast's `aggregate(..., sparse_s=True)` gives.
        """
        return self._learn(Y_df, _hierarchy_of(S_df), None)

    def update(self, Y_df: Any) -> Self:
        """Learn the periods of `Y_df` that are new. A refused call changes nothing."""
        run = self._fitted()
        return self._learn(Y_df, run.hierarchy, run)

    def predict(self, h: int, X_df: Any = None) -> Any:
        """unique_id, ds and forecast for the next `h` periods. `X_df` has ds and the features."""
        run, known = self._fitted(), {}
        if X_df is not None:
            if not self._settings.features:
                raise ValueError("X_df is given, but the forecaster was made with no features")
            table = table_from_frame(eager_frame(X_df, "X_df"), "X_df")
            known = read_features(table, self._layout(), run.calendar, run.hierarchy)
        return self._frame(forecast_columns(run, h, known, run.calendar.times))

    def backtest(self) -> Any:
        """unique_id, ds, y and forecast: each forecast as it was made, one period ahead."""
        run = self._fitted()
        return self._frame(backtest_columns(run, run.calendar.times))

    def scores(self) -> Any:
        """The backtest's RMSE on its second half, by level, beside two naive forecasts'."""
        return self._frame(self._fitted().record.scores())

    def regret(self) -> Any:
        """The realised regret and its bound, for each fixed choice of `learn` and `lam`."""
        return self._frame(regrets(self._fitted().choices))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Replace the file at `path` in one step: an interrupted save leaves the old one."""
        save_state(Path(path), self._fitted(), self._style)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Go on from a file written by `save` or by `multivaw forecast --state`."""
        run, style = load_state(Path(path))
        forecaster = cls(**asdict(run.settings))
        forecaster._run, forecaster._style = run, style
        return forecaster

    def _fitted(self) -> Run:
        if self._run is None:
            raise ValueError("nothing is learnt yet: call fit or load first")
        return self._run

    def _layout(self) -> Layout:
        return Layout((), "ds", "y", "unique_id", self._settings.features, "integer", self._freq)

    def _learn(self, Y_df: Any, hierarchy: Hierarchy, run: Run | None) -> Self:
        frame = eager_frame(Y_df, "Y_df")
        table = table_from_frame(frame, "Y_df")
        panel = read_panel(table, self._layout(), hierarchy, run.calendar if run else None)
        run = run or Run(hierarchy, panel.calendar, self._settings)
        run.learn(panel)
        kind = frame.schema.get("ds")
        time = "date" if kind == nw.Date else getattr(kind, "time_unit", "us")
        self._run, self._style = run, FrameStyle(frame.implementation.value, time)
        return self

    def _frame(self, columns: Columns) -> Any:
        if self._style.backend == "pandas":
            if isinstance(columns.get("ds"), pd.DatetimeIndex) and self._style.time != "date":
                columns["ds"] = columns["ds"].as_unit(self._style.time)
            return pd.DataFrame(columns)
        backend: Any = self._style.backend
        series = {name: self._series(name, values, backend) for name, values in columns.items()}
        return nw.from_dict(series).to_native()

    def _series(self, name: str, values: Any, backend: Any) -> nw.Series[Any]:
        if isinstance(values, pd.DatetimeIndex):
            instants = values if values.tz is None else values.tz_convert(None)
            times = nw.new_series(name, instants.to_numpy(), backend=backend)
            if self._style.time == "date":
                return times.cast(nw.Date)
            unit: Any = self._style.time
            times = times.cast(nw.Datetime(unit))
            if values.tz is None:
                return times
            return times.dt.replace_time_zone("UTC").dt.convert_time_zone(str(values.tz))
        values = np.asarray(values)
        if values.dtype.kind in "OU":
            return nw.new_series(name, values.tolist(), nw.String, backend=backend)
        series = nw.new_series(name, values, backend=backend)
        return series.fill_nan(None) if values.dtype.kind == "f" else series


def _hierarchy_of(S_df: Any) -> Hierarchy:
    if hasattr(S_df, "row_labels") and hasattr(S_df, "to_sparse"):
        ids, headers = list(map(text, S_df.row_labels)), list(map(text, S_df.col_labels))
        return from_summing(ids, headers, S_df.to_sparse(), "S_df")
    return read_summing(table_from_frame(eager_frame(S_df, "S_df"), "S_df"))
