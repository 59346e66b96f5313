"""`Forecaster` with pandas, polars and the real hierarchicalforecast."""

import doctest
import subprocess
import sys

import narwhals as nw
import numpy as np
import pandas as pd
import polars as pl
import pytest
from forecast_support import assert_close, by_node, long, sales, summing, wide
from hierarchicalforecast.evaluation import evaluate
from hierarchicalforecast.utils import aggregate
from utilsforecast.losses import mse

from multivaw_forecast import Forecaster

Y_DF = long(wide(sales()))


@pytest.mark.parametrize("sparse_s", [False, True])
@pytest.mark.parametrize("frame", [pd.DataFrame, pl.from_pandas])
def test_from_aggregate_to_evaluate(frame, sparse_s):
    table = frame(sales(24).rename(columns={"date": "ds", "sales": "y"}).assign(all="All"))
    spec = [["all"], ["all", "region"], ["all", "region", "store"]]
    Y_df, S_df, tags = aggregate(table, spec, sparse_s=sparse_s)
    Y, cut = nw.from_native(Y_df), pd.Timestamp("2021-10-01")
    forecasts = Forecaster().fit(Y.filter(nw.col("ds") < cut).to_native(), S_df).predict(3)
    assert type(forecasts) is type(table)

    joined = nw.from_native(forecasts).join(Y, on=["unique_id", "ds"])
    assert len(joined) == 7 * 3
    scores = nw.from_native(evaluate(joined.to_native(), metrics=[mse], tags=tags))
    assert scores["level"].to_list() == [*tags, "Overall"]
    assert scores["forecast"][-1] == pytest.approx(((joined["y"] - joined["forecast"]) ** 2).mean())
    plain = Forecaster().fit(long(wide(sales(24))[:21]), summing()).predict(3)
    np.testing.assert_allclose(by_node(joined.to_pandas())["All"], by_node(plain)["All"])


@pytest.mark.parametrize(
    "kind", [pl.Date, pl.Datetime("ms"), pl.Datetime("ns", "Europe/Oslo"), pl.Int64], ids=str
)
def test_polars_gets_its_kind_of_time_back_also_after_a_load(kind, tmp_path):
    days = pl.from_pandas(long(wide(sales(freq="D"))))
    times = pl.col("ds").cast(pl.Date).cast(kind)
    Y_df = days.with_columns(times, pl.col("unique_id").cast(pl.Categorical))
    last = Y_df["ds"].max()
    Forecaster().fit(Y_df.filter(pl.col("ds") < last), pl.from_pandas(summing())).save(
        tmp_path / "s"
    )
    forecaster = Forecaster.load(tmp_path / "s")
    forecasts = forecaster.predict(1)
    assert forecasts.schema == {"unique_id": pl.String, "ds": kind, "forecast": pl.Float64}
    assert set(forecasts["ds"]) == {last}
    for result in (forecaster.backtest(), forecaster.scores(), forecaster.regret()):
        assert isinstance(result, pl.DataFrame)


@pytest.mark.parametrize(
    "Y_df",
    [
        Y_DF.sample(frac=1, random_state=0),
        Y_DF.set_index("unique_id"),
        Y_DF.set_index(["ds", "unique_id"]),
        Y_DF.convert_dtypes(),
        Y_DF.convert_dtypes(dtype_backend="pyarrow"),
        Y_DF.astype({"unique_id": "category", "ds": str}),
        Y_DF.assign(ds=Y_DF.ds.dt.date, tags=[["unused"]] * len(Y_DF)),
    ],
)
def test_other_shapes_of_a_pandas_frame(Y_df):
    before = Y_df.copy()
    forecasts = Forecaster().fit(Y_df, summing().set_index("unique_id")).predict(2)
    assert_close(forecasts, Forecaster().fit(Y_DF, summing()).predict(2))
    assert Y_df.equals(before)


def test_predict_and_a_refused_call_change_nothing():
    table = wide(sales())
    forecaster = Forecaster().fit(long(table[:12]), summing())
    forecaster.predict(5)
    with pytest.raises(ValueError, match="differ from what was learnt"):
        forecaster.update(long(table + 1))
    with pytest.raises(ValueError, match="row 126, column 'ds': a duplicate of row 0"):
        forecaster.fit(pd.concat([Y_DF, Y_DF]), summing())
    expected = Forecaster().fit(Y_DF, summing()).predict(2)
    assert_close(forecaster.update(Y_DF).predict(2), expected)
    assert_close(forecaster.fit(Y_DF, summing()).predict(2), expected)


def test_the_backtest_can_be_cut_to_the_latest_periods():
    short, whole = (Forecaster(backtest_periods=n).fit(Y_DF, summing()) for n in (4, None))
    assert_close(by_node(short.backtest()), by_node(whole.backtest())[-4:])
    assert_close(short.scores(), whole.scores())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Forecaster().predict(1), "fit or load"),
        (lambda: Forecaster(lam=float("nan")), "lam must be"),
        (lambda: Forecaster(learn="all"), "learn must be"),
        (lambda: Forecaster(season=0), "season must be"),
        (lambda: Forecaster().fit(Y_DF, np.eye(4)), "S_df must be"),
        (lambda: Forecaster().fit(Y_DF[:0], summing()), "no rows"),
        (lambda: Forecaster().fit(Y_DF[Y_DF.unique_id == "All"], summing()), "totals only"),
        (lambda: Forecaster().fit(Y_DF.drop(columns="y"), summing()), "no column 'y'"),
        (lambda: Forecaster().fit(Y_DF.assign(y=np.inf), summing()), "row 0, column 'y'"),
        (lambda: Forecaster().fit(Y_DF.assign(ds=pd.NaT), summing()), "the date is blank"),
        (lambda: Forecaster().fit(Y_DF, summing()).predict(1.5), "whole number"),
        (lambda: Forecaster().fit(Y_DF, summing()).predict(1, Y_DF), "no features"),
    ],
)
def test_bad_calls_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_library_reads_times_as_the_command_does():
    months = Y_DF[Y_DF.ds < "2021"].assign(ds=lambda Y: 100 * Y.ds.dt.year + Y.ds.dt.month)
    assert set(Forecaster().fit(months, summing()).predict(1).ds) == {pd.Timestamp("2021-01-01")}
    counted = Forecaster().fit(months[months.ds < 202012], summing(), date_format="integer")
    assert set(counted.update(months).predict(1).ds) == {202013}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.from_pandas])
def test_integer_ids_and_the_names_of_columns_come_back(frame, tmp_path):
    numbers = {name: 10 * k for k, name in enumerate(summing().unique_id)}
    names = {"unique_id": "item", "ds": "when", "y": "sold"}
    Y_df, S_df = (
        table.assign(unique_id=table.unique_id.map(numbers).astype("int32")).rename(columns=names)
        for table in (Y_DF, summing().rename(columns=lambda name: str(numbers.get(name, name))))
    )
    early = frame(Y_df[Y_df.when < "2021"])
    columns = {"id_col": "item", "time_col": "when", "target_col": "sold"}
    Forecaster().fit(early, frame(S_df), **columns).save(tmp_path / "state")
    forecaster = Forecaster.load(tmp_path / "state").update(frame(Y_df))
    assert list(forecaster.backtest().columns)[:4] == ["item", "when", "sold", "forecast"]
    found = nw.from_native(forecaster.predict(1))
    assert found.schema["item"] == nw.Int32
    plain = Forecaster().fit(Y_DF, summing()).predict(1)
    expected = dict(zip(plain.unique_id.map(numbers), plain.forecast, strict=True))
    assert dict(zip(found["item"], found["forecast"], strict=True)) == pytest.approx(expected)


def test_the_package_loads_no_frames_readers_or_plots():
    script = "import sys; from multivaw_forecast import backtest; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "multivaw_forecast.engine" in loaded
    assert not {"pandas", "narwhals", "matplotlib", "openpyxl", "pyarrow"} & set(loaded)


def test_the_example_in_the_docstring():
    results = doctest.testmod(sys.modules[Forecaster.__module__])
    assert results.attempted > 0
    assert results.failed == 0
