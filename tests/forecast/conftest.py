import pytest
from forecast_support import Command


@pytest.fixture
def run_with_plot(tmp_path):
    return Command(tmp_path)


@pytest.fixture
def run(run_with_plot, monkeypatch):
    """The command without its plot, which takes most of a small run's time."""
    monkeypatch.setattr("multivaw_forecast.command.outputs.plot", lambda *_: None)
    return run_with_plot
