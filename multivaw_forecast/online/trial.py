"""Forecasts several periods ahead, made as the user's are and then held against the values.

A trial starts every `length` periods. It is worked out a period at a time, as features arrive.
"""

import copy
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from multivaw_forecast.online.clock import Moment
from multivaw_forecast.online.scores import Naive
from multivaw_forecast.online.stored import Mask, PerNode
from multivaw_forecast.online.usual_error import UsualError
from multivaw_forecast.panel import Floats


class Path(Protocol):
    """A learner's forecasts from one origin."""

    gains: Floats  # 2 × nodes: the shares of an error that go into the level and the trend

    def forecast(self, step: int, now: Moment) -> Floats:
        """The leaves, for steps 0, 1, ... in turn."""


class Trial(PerNode):
    ARRAYS = ("live",)
    PARTS = ("path", "naive", "usual")

    def __init__(self, path: Path, naive: Naive, live: Mask, usual: UsualError) -> None:
        """Everything is as at the origin. `live` is by node."""
        self.path, self.live = path, live
        self.naive, self.usual = copy.deepcopy((naive, usual))

    def forecast(self, step: int, now: Moment, leaves: NDArray[np.intp]) -> tuple[Floats, Mask]:
        """The leaves' forecasts, and which of them count: those forecast then and now."""
        live = self.live[leaves]
        asked = replace(now, live=live, open=live & now.open)
        return self.path.forecast(step, asked), asked.open
