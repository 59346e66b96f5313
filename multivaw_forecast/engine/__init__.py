"""MetaVAW, MultiVAW-OHF, FTRL and OGD at speed. `docs/forecaster/engine.md` is the manual.

Throughout, S is n × d (nodes × leaves), and there are T rounds, m features and L values of λ. A
flag `vaw` is True for VAW, which counts a round's features before it forecasts that round, and
False for ridge regression (FTRL), which does not.

A call goes from `interface` to a `runner`, which gives each round to one of these learners:

    fixed      MetaVAW, MultiVAW-OHF and FTRL with one S, as scalar `regressions`
    on_tree    MultiVAW-OHF and FTRL with gaps in a tree, by the `passes` over it
    dense      the same with any other changing S_t
    ogd        online gradient descent

A learner runs under a `watch` or a `tree_watch`, which warns if rounding may have spoilt a
forecast. `rounding` explains how, and defines the words twin, watch, blur, swamp and inflation.
"""

from multivaw_forecast.engine.hindsight import best_linear
from multivaw_forecast.engine.interface import Engine, backtest
from multivaw_forecast.engine.leafwise import Leafwise
from multivaw_forecast.engine.limits import SizeError, check_size
from multivaw_forecast.engine.projection import Projection
from multivaw_forecast.engine.rounding import AccuracyWarning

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
