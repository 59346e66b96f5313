"""The forecaster for data frames, in the conventions of hierarchicalforecast."""

import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Self

import narwhals as nw
import numpy as np
import pandas as pd

from multivaw_forecast.core.hierarchy import Hierarchy, from_summing
from multivaw_forecast.core.messages import some
from multivaw_forecast.core.panel import Features
from multivaw_forecast.online.settings import Settings, percentages, whole_number
from multivaw_forecast.run.results import (
    Columns,
    backtest_columns,
    forecast_columns,
    regret_columns,
    score_columns,
    series_score_columns,
)
from multivaw_forecast.run.run import Run
from multivaw_forecast.storage.conventions import Conventions
from multivaw_forecast.storage.guard import check_jump, locked, save_keeping_previous
from multivaw_forecast.storage.state import load_state
from multivaw_forecast.tables.calendars import Frequency, parse_frequency
from multivaw_forecast.tables.features import read_features
from multivaw_forecast.tables.frames import eager_frame, table_from_frame
from multivaw_forecast.tables.nodes import read_summing
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.steps import read_panel
from multivaw_forecast.tables.table import Column, fold, text


class Forecaster:
    """Coherent forecasts that learn one period at a time. The manual is in `docs/forecaster/`.

    Frames are pandas or polars, and results are of the kind last passed to `fit` or `update`.

    Args:
        freq: as pandas spells it, or one of its offsets; inferred if None.
        season: periods in a season; by default the usual one for the frequency.
        features: columns that are known in advance, shared by the series or each one's own.
        learn: in place of the default learner, the paper's on "change", "deviation" or "level";
            "auto" chooses among those from past losses.
        lam: their regularisation λ; None chooses from past losses. Alone, it implies "auto".
        gaps: "skip" learns nothing from a missing value; "zero" takes it as 0.
        ended_after: a series missing for so many periods running is no longer forecast.
        backtest_periods: how many of the latest periods `backtest` keeps.
        allow_negative: forecast below 0 even a series that never was.
        horizon: the scores also cover forecasts up to so many periods ahead.

    Raises:
        ValueError: on a bad setting here, and on bad input in any method. The message names the
            cause, and the forecaster stays as it was. Doubtful input draws a `TableWarning`.

    Example:
        >>> import pandas as pd
        >>> S_df = pd.DataFrame({"unique_id": ["all", "a", "b"], "a": [1, 1, 0], "b": [1, 0, 1]})
        >>> Y_df = pd.DataFrame({"unique_id": ["a"] * 8 + ["b"] * 8, "ds": [*range(8)] * 2})
        >>> Y_df["y"] = [*range(10, 18)] + [5] * 8
        >>> Forecaster().fit(Y_df, S_df).predict(1).round(1)
          unique_id  ds  forecast
        0       all   8      23.0
        1         a   8      18.0
        2         b   8       5.0
    """

    def __init__(
        self,
        *,
        freq: Frequency | None = None,
        season: int | None = None,
        features: Sequence[str] = (),
        learn: str | None = None,
        lam: float | None = None,
        gaps: str = "skip",
        ended_after: int = Settings.ended_after,
        backtest_periods: int | None = None,
        allow_negative: bool = False,
        horizon: int = 1,
    ) -> None:
        if freq is not None:
            parse_frequency(freq)
        names = (features,) if isinstance(features, str) else tuple(features)
        self._settings = Settings(
            learn, lam, season, names, gaps, ended_after, backtest_periods, allow_negative
        )
        self._horizon = whole_number("the horizon", horizon, 1)
        self._freq = freq
        self._run: Run | None = None
        self._conventions = Conventions()

    def fit(
        self,
        Y_df: Any,
        S_df: Any,
        *,
        id_col: str = "unique_id",
        time_col: str = "ds",
        target_col: str = "y",
        date_format: str | None = None,
        sum_rows: bool = False,
    ) -> Self:
        """Start afresh and learn `Y_df` (unique_id, ds, y). Its totals may be left out.

        `S_df` has a column unique_id and a column for each leaf, or is the sparse matrix that
        hierarchicalforecast's `aggregate(..., sparse_s=True)` gives.

        The names of the columns hold for later calls and for the results, as do `date_format`
        and `sum_rows`, which are the command's options (see `docs/forecaster/tables.md`).
        """
        names = {"id": id_col, "time": time_col, "value": target_col}
        conventions = Conventions(
            fit=names | {"date_format": date_format, "sum_rows": bool(sum_rows)}
        )
        return self._learn(Y_df, _hierarchy_of(S_df, id_col), None, conventions, allow_jump=False)

    def update(self, Y_df: Any, S_df: Any = None, *, allow_jump: bool = False) -> Self:
        """Learn the periods of `Y_df` that are new. A refused call changes nothing.

        Args:
            Y_df: as in `fit`. Periods that were learnt may come again, unchanged.
            S_df: the summing matrix, if it has new series. They start in a new period.
            allow_jump: confirms dates far past the last period, which are refused otherwise.

        Raises:
            ValueError: if a learnt period has changed, or `S_df` drops or regroups a series.
        """
        run = self._fitted()
        hierarchy = run.hierarchy
        if S_df is not None:
            larger = _hierarchy_of(S_df, str(self._layout(self._conventions).id))
            hierarchy.require_part_of(larger, "S_df")
            if len(larger.ids) > len(hierarchy.ids):
                if hierarchy.chains:
                    raise ValueError(
                        "this state was made with --levels: add series with the command"
                    )
                hierarchy = hierarchy.with_same_levels(larger)
        return self._learn(Y_df, hierarchy, run, self._conventions, allow_jump=allow_jump)

    def predict(self, h: int, X_df: Any = None, level: Sequence[float] | None = None) -> Any:
        """unique_id, ds and forecast for the next `h` periods.

        `X_df` has ds and the features, and unique_id if they differ by series. `level=[80]` adds
        the bounds of an 80% interval, forecast-lo-80 and forecast-hi-80. Raises ValueError before
        `fit`, or if a feature is not given for one of those periods.
        """
        run, known, levels = self._fitted(), Features(), percentages(level)
        if X_df is not None:
            if not self._settings.features:
                raise ValueError("X_df is given, but the forecaster was made with no features")
            frame = eager_frame(X_df, "X_df")
            _refuse_categories(frame, self._settings.features)
            table = table_from_frame(frame, "X_df")
            known = read_features(
                table, self._layout(self._conventions), run.calendar, run.hierarchy
            )
        return self._frame(
            forecast_columns(run, run.forecast(h, known, levels), run.calendar.times)
        )

    def backtest(self) -> Any:
        """unique_id, ds, y and forecast: each forecast as it was made, one period ahead."""
        run = self._fitted()
        return self._frame(backtest_columns(run, run.calendar.times))

    def scores(self) -> Any:
        """The backtest's RMSE on its second half, by level, beside two naive forecasts'."""
        return self._frame(score_columns(self._fitted()))

    def series_scores(self) -> Any:
        """As `scores`, for each series."""
        return self._frame(series_score_columns(self._fitted()))

    def regret(self) -> Any:
        """The realised regret and its bound: of the shared θ, or of each fixed choice."""
        return self._frame(regret_columns(self._fitted()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Replace the file at `path` in one step: an interrupted save leaves the old one.

        The file that is replaced stays beside it, with ".previous" added to its name.
        """
        run = self._fitted()
        with locked(Path(path)):
            save_keeping_previous(Path(path), run, self._conventions)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Go on from a file written by `save` or by `multivaw forecast --state`."""
        run, conventions = load_state(Path(path))
        forecaster = cls(**asdict(run.settings), horizon=run.evaluator.horizon)
        forecaster._run, forecaster._conventions = run, conventions
        return forecaster

    def _fitted(self) -> Run:
        if self._run is None:
            raise ValueError("nothing is learnt yet: call fit or load first")
        return self._run

    def _layout(self, conventions: Conventions) -> Layout:
        usual = Layout((), "ds", "y", "unique_id", self._settings.features, frequency=self._freq)
        return replace(usual, **conventions.fit)

    def _learn(
        self,
        Y_df: Any,
        hierarchy: Hierarchy,
        run: Run | None,
        conventions: Conventions,
        *,
        allow_jump: bool,
    ) -> Self:
        frame, layout = eager_frame(Y_df, "Y_df"), self._layout(conventions)
        _refuse_categories(frame, self._settings.features)
        table = table_from_frame(frame, "Y_df")
        panel = read_panel(table, layout, hierarchy, run.calendar if run else None)
        run = run or Run(hierarchy, panel.calendar, self._settings)
        check_jump(run, panel, allowed=allow_jump)
        earlier, run.calendar = run.calendar, panel.calendar
        try:
            run.learn(panel, horizon=self._horizon)
        except ValueError:
            run.calendar = earlier
            raise
        kind = frame.schema.get(str(layout.time))
        time = "date" if kind == nw.Date else getattr(kind, "time_unit", "us")
        ids = _integer_type(table.column(str(layout.id)), hierarchy)
        self._run = run
        self._conventions = replace(
            conventions, backend=frame.implementation.value, time=time, ids=ids
        )
        return self

    def _frame(self, columns: Columns) -> Any:
        """A result as a frame of the user's kind, with the user's column names and types."""
        conventions, layout = self._conventions, self._layout(self._conventions)
        if conventions.ids and "unique_id" in columns:
            columns["unique_id"] = np.asarray(columns["unique_id"]).astype(conventions.ids)
        is_pandas, has_unit = conventions.backend == "pandas", conventions.time != "date"
        if is_pandas and has_unit and isinstance(columns.get("ds"), pd.DatetimeIndex):
            columns["ds"] = columns["ds"].as_unit(conventions.time)
        names = {"unique_id": layout.id, "ds": layout.time, "y": layout.value}
        renamed = {names.get(name) or name: values for name, values in columns.items()}
        if len(renamed) < len(columns):
            raise ValueError(
                f"the results have the columns {some(columns, 12)}: choose other names"
            )
        columns = renamed
        if is_pandas:
            return pd.DataFrame(columns)
        backend: Any = self._conventions.backend
        series = {name: self._series(name, values, backend) for name, values in columns.items()}
        return nw.from_dict(series).to_native()

    def _series(self, name: str, values: Any, backend: Any) -> nw.Series[Any]:
        """One column of a result that is not for pandas. There NaN becomes null."""
        if isinstance(values, pd.DatetimeIndex):
            instants = values if values.tz is None else values.tz_convert(None)
            times = nw.new_series(name, instants.to_numpy(), backend=backend)
            if self._conventions.time == "date":
                return times.cast(nw.Date)
            unit: Any = self._conventions.time
            times = times.cast(nw.Datetime(unit))
            if values.tz is None:
                return times
            zone = str(values.tz).removeprefix("UTC") or "UTC"  # polars spells UTC+01:00 as +01:00
            return times.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
        values = np.asarray(values)
        if values.dtype.kind in "OU":
            return nw.new_series(name, values.tolist(), nw.String, backend=backend)
        series = nw.new_series(name, values, backend=backend)
        return series.fill_nan(None) if values.dtype.kind == "f" else series


def _refuse_categories(frame: nw.DataFrame[Any], features: Sequence[str]) -> None:
    """Refuse categories as a feature, even if they are numbers. A pair of them does no harm."""
    for name, kind in frame.schema.items():
        is_feature = fold(name) in map(fold, features)
        if (
            is_feature
            and kind in (nw.Categorical, nw.Enum)
            and frame[name].drop_nulls().n_unique() > 2
        ):
            raise ValueError(
                f"the feature {name!r} holds categories, and a feature is a quantity. Give each "
                "category a column of 0 and 1, as pandas.get_dummies does, or convert the column "
                "to numbers if they are quantities"
            )


def _integer_type(ids: Column, hierarchy: Hierarchy) -> str | None:
    """The integer type of the ids, or None if they are text or S_df names a total in words."""
    if ids.data.dtype.kind not in "iu" or ids.pool is not None:
        return None
    try:
        as_integers = np.array(hierarchy.ids, dtype=object).astype(ids.data.dtype)
    except (ValueError, OverflowError):
        return None
    return ids.data.dtype.name if list(map(str, as_integers)) == hierarchy.ids else None


def _hierarchy_of(S_df: Any, id_col: str) -> Hierarchy:
    """The hierarchy in a frame, or in the sparse summing matrix of hierarchicalforecast."""
    if hasattr(S_df, "row_labels") and hasattr(S_df, "to_sparse"):
        ids, headers = list(map(text, S_df.row_labels)), list(map(text, S_df.col_labels))
        return from_summing(ids, headers, S_df.to_sparse(), "S_df")
    return read_summing(table_from_frame(eager_frame(S_df, "S_df"), "S_df"), id_col)
