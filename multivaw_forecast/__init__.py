"""Coherent online forecasts of a hierarchy: `Forecaster` for frames, `backtest` for arrays."""

from typing import TYPE_CHECKING

from multivaw_forecast.engine import backtest
from multivaw_forecast.messages import TableWarning

__all__ = ["Forecaster", "TableWarning", "backtest"]

if TYPE_CHECKING:
    from multivaw_forecast.forecaster import Forecaster
else:

    def __getattr__(name: str) -> type:
        # Those who use only the engine need not wait for pandas to load.
        if name != "Forecaster":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from multivaw_forecast.forecaster import Forecaster

        return Forecaster
