"""MetaVAW, MultiVAW-OHF, FTRL and OGD at speed. `docs/engine.md` is the manual."""

from multivaw_forecast.engine.hindsight import best_linear
from multivaw_forecast.engine.leafwise import Leafwise
from multivaw_forecast.engine.limits import SizeError, check_size
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.rounding import AccuracyWarning
from multivaw_forecast.engine.stateful import Engine, backtest

__all__ = [
    "AccuracyWarning",
    "Engine",
    "Leafwise",
    "Projection",
    "SizeError",
    "backtest",
    "best_linear",
    "check_size",
]
