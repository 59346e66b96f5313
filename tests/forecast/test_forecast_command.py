"""The command from end to end, with its plot."""

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from forecast_support import LEVELS, by_node, sales

from multivaw_forecast.cli import main


def test_the_example_runs_offline(run_with_plot, tmp_path):
    assert main(["example", str(tmp_path)]) == main(["example", str(tmp_path)]) == 0
    S_path = tmp_path / "summing.csv"
    outcome = run_with_plot(tmp_path / "employment.csv", "--summing", S_path, "--horizon", 12)
    assert list(outcome.table()) == ["unique_id", "ds", "forecast"]
    forecasts, S = by_node(outcome.table()), pd.read_csv(S_path, index_col=0)
    assert list(forecasts.index[[0, -1]]) == ["2016-01-01", "2016-12-01"]
    np.testing.assert_allclose(forecasts[S.index], forecasts[S.columns] @ S.T)
    assert outcome.out.startswith("Forecast 2016-01-01 to 2016-12-01:")
    assert "regret " not in outcome.out
    assert matplotlib.image.imread(outcome.folder / "forecast.png").std() > 0.05


@pytest.mark.parametrize(
    "table",
    [
        sales(1, [("$\\frac{", "$東京")]),
        sales(3, freq="h").assign(date=lambda table: table.date.dt.tz_localize("UTC")),
    ],
    ids=["one period, odd labels", "a time zone"],
)
def test_odd_tables_are_plotted(run_with_plot, table):
    outcome = run_with_plot(table, *LEVELS, "--freq", "h")
    assert (outcome.status, "warning" in outcome.err) == (0, False)
    assert (outcome.folder / "forecast.png").stat().st_size > 1000


def test_no_input_is_overwritten(tmp_path, capsys):
    for name in ("series.csv", "summing.csv"):
        sales().to_csv(tmp_path / name, index=False)
    assert main(["forecast", str(tmp_path / "series.csv"), *LEVELS, "--out", str(tmp_path)]) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert main(["example", str(tmp_path)]) == 2
    assert {path.read_text() for path in tmp_path.iterdir()} == {sales().to_csv(index=False)}


def test_bad_usage_exits_with_2(run, tmp_path):
    run(tmp_path / "none.csv", *LEVELS).assert_refused("none.csv: No such file")
    run(tmp_path, *LEVELS).assert_refused("not a regular file")
    run(sales(), *LEVELS, "--lam", -1).assert_refused("positive")
    run(sales(), "--levels", "store,store").assert_refused("two roles")
    for options in ((), (*LEVELS, "--horizon", 0), (*LEVELS, "--summing", "S.csv")):
        with pytest.raises(SystemExit, match="2"):
            run(sales(), *options)
