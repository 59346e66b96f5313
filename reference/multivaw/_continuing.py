"""Going on with an algorithm in the middle of a run: as a copy, or in another number type."""

from copy import copy
from typing import Any

import numpy as np

from . import float64, paper
from ._numbers import Array, in_one_type, is_float
from ._regularizers import Constant


def copied(algorithm: Any, settings: list[Array]) -> Any:
    """A copy for the round that has these settings, which can be updated on its own.

    Only one setting can change between rounds: the Λ_t of an algorithm that takes t ↦ Λ_t.
    No algorithm changes an array in place, so the copy shares the arrays of the original.
    """
    twin = copy(algorithm)
    match twin:
        case paper.MultiVAW() | paper.MultiVAWOHF() | float64.MultiVAW() | float64.MatrixVAW():
            twin.Lambda = Constant(*settings)
        case paper.MatrixVAW():
            twin.learner = copied(twin.learner, settings)
        case paper.MetaVAWByProjection() | float64.MetaVAWByProjection():
            twin.runs = [copy(run) for run in algorithm.runs]
    return twin


def converted(algorithm: Any, zero: Array) -> Any:
    """An algorithm in the same state that can take numbers of the type of `zero`.

    The argument must be a copy, since it may be changed.
    """
    if is_float(zero):
        return algorithm
    a = algorithm.to_paper() if hasattr(algorithm, "to_paper") else algorithm
    # A state of Fractions can stay as it is, because its sums and products with mpf or SymPy
    # numbers are of those types. But mpmath neither subtracts an mpf from a Fraction nor compares
    # the two, which these two algorithms would ask of it.
    match a:
        case paper.OGD():
            _, a.theta, M = in_one_type(zero, a.theta, np.asarray(a.M))
            a.M = M[()]
        case paper.WoodburyVAW():
            _, a.A_inv = in_one_type(zero, a.A_inv)
    return a
