"""The arithmetic of running means over series of any size, zeros included."""

import numpy as np
from numpy.typing import ArrayLike

from multivaw_forecast.core.arrays import Floats

# An error below this share of a series' size is only rounding, and counts as none.
ROUNDING = 1e-7


def rate(memory: float | Floats, count: Floats) -> Floats:
    """The share of the next value that a running mean takes in, after `count` values.

    It starts high, so that the first errors, when every forecast is a guess, are soon forgotten.
    """
    return np.maximum(1 - memory, 3 / (count + 3))


def quotient(above: ArrayLike, below: Floats) -> Floats:
    """`above / below`, but 0 where `below` is not positive."""
    positive = below > 0
    divisor = below if positive.all() else np.where(positive, below, np.inf)
    return np.asarray(np.divide(above, divisor))
