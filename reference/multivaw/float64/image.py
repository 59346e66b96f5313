"""Least squares on the columns of S, which may have any rank and any units."""

import numpy as np

from .._numbers import Array, column_sizes
from ..paper import pinv


def left_inverse(S: Array) -> Array:
    """The matrix that takes y to a z of least ‖Sz − y‖², so that S z = P_S y."""
    sizes = column_sizes(S)
    return np.asarray(pinv(S / sizes) / sizes[:, None])
