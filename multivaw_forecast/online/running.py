"""The arithmetic of running means over series of any size, zeros included."""

import numpy as np
from numpy.typing import ArrayLike

from multivaw_forecast.panel import Floats

ROUNDING = 1e-7  # of a series' size: a smaller error is none


def rate(memory: float | Floats, count: Floats) -> Floats:
    """Of a running mean in which the first values, when every forecast guesses, count little."""
    return np.maximum(1 - memory, 3 / (count + 3))


def quotient(above: ArrayLike, below: Floats) -> Floats:
    """0 where `below` is not positive."""
    return np.asarray(above / np.where(below > 0, below, np.inf))
