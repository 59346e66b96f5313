"""A fingerprint of each period learnt, to tell rows that come again from rows that changed."""

import zlib

import numpy as np

from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.online.stored import Stored

# Values that went through a spreadsheet, which keeps 15 digits, must still count as unchanged.
TOLERANCE = 1e-13


def weights_of(names: list[str] | tuple[str, ...]) -> Floats:
    """A weight between 1 and 2 that depends on the name alone."""
    return 1 + np.array([zlib.crc32(name.encode()) for name in names], dtype=np.float64) / 2**32


def fingerprint(values: Floats, weights: Floats) -> Floats:
    """The weighted count, sum and absolute sum of the values that are there."""
    there = ~np.isnan(values)
    terms = weights[there] * values[there]
    return np.array([weights[there].sum(), terms.sum(), np.abs(terms).sum()])


def alike(one: Floats, other: Floats) -> bool:
    """Whether two fingerprints agree. A sum can cancel, so the absolute sum sets its tolerance."""
    return bool((np.abs(one - other) <= TOLERANCE * one[[0, 2, 2]]).all())


class Fingerprints(Stored):
    """For each period, empty ones included, a fingerprint of its values and one of its features."""

    ARRAYS = ("values", "features")

    def __init__(self) -> None:
        self.values: list[Floats] = []
        self.features: list[Floats] = []
