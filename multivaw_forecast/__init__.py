"""Coherent online forecasts of a hierarchy: `Forecaster` for frames, `backtest` for arrays."""

import importlib
from typing import TYPE_CHECKING

from multivaw_forecast.core.messages import TableWarning

__all__ = ["Forecaster", "TableWarning", "backtest"]

if TYPE_CHECKING:
    from multivaw_forecast.engine import backtest
    from multivaw_forecast.forecaster import Forecaster
else:

    def __getattr__(name: str) -> object:
        # The engine's users need not wait for pandas, and the command catches Ctrl-C early.
        module = {"Forecaster": "forecaster", "backtest": "engine", "engine": "engine"}.get(name)
        if module is None:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        loaded = importlib.import_module(f"{__name__}.{module}")
        return loaded if name == module else getattr(loaded, name)
