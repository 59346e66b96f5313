"""Forecasts several periods ahead, made as the user's are and then held against the values.

A new one starts when the last has run out. Each is worked out a period at a time, because the
features of its later periods are not known at its origin.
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

    # These two rows hold each node's shares of an error that go into its level and its trend.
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
