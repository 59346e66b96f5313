"""A forecast of several periods, kept so that each can be compared with its value when that comes.

It is the forecast that a user would have got at its origin. But it is worked out one period at a
time, because the table gives each period's features only with that period.
"""

import copy
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.evaluation.scores import Naive
from multivaw_forecast.evaluation.usual_error import UsualError
from multivaw_forecast.online.clock import Moment
from multivaw_forecast.online.stored import PerNode


class Path(Protocol):
    """A learner's forecasts from one origin."""

    # For each node, row 0 has the share of an error by which its forecast moves, and row 1 the
    # share by which its trend does. The larger they are, the faster its intervals widen.
    gains: Floats

    def forecast(self, step: int, now: Moment) -> Floats:
        """The forecasts of the leaves. Call this for the steps 0, 1, ... in turn."""


class RollingForecast(PerNode):
    """A path under way, with the naive forecasts and usual errors as they were at its origin."""

    ARRAYS = ("live",)
    PARTS = ("path", "naive", "usual")

    def __init__(self, path: Path, naive: Naive, live: Mask, usual: UsualError) -> None:
        """`live` marks the nodes that hold a live leaf at the origin."""
        self.path, self.live = path, live
        self.naive, self.usual = copy.deepcopy((naive, usual))

    def forecast(self, step: int, now: Moment, leaves: NDArray[np.intp]) -> tuple[Floats, Mask]:
        """The leaves' forecasts, and which count: those live at the origin and open now."""
        live = self.live[leaves]
        asked = replace(now, live=live, open=live & now.open)
        return self.path.forecast(step, asked), asked.open
