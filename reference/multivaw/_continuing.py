"""Going on with an algorithm in the middle of a run: as a copy, or in another number type."""

from copy import copy
from typing import Any

import numpy as np

from . import float64, paper
from ._numbers import Array, in_one_type
from ._regularizers import Constant


def copied(algorithm: Any, Lambda: Array) -> Any:
    """A copy that can be updated on its own. If it follows a schedule, `Lambda` is its next Λ_t.

    No algorithm changes an array in place, so the two can share their arrays.
    """
    twin = copy(algorithm)
    match twin:
        case paper.MultiVAW() | paper.MultiVAWOHF() | float64.MultiVAW():
            twin.Lambda = Constant(Lambda)
        case paper.MatrixVAW() | float64.MatrixVAW() | float64.MultiVAWOHF():
            twin.learner = copied(twin.learner, Lambda)
        case paper.MetaVAWByProjection() | float64.MetaVAWByProjection():
            twin.runs = [copy(run) for run in algorithm.runs]
    return twin


def converted(algorithm: Any, zero: Array) -> Any:
    """Convert the numbers in an algorithm of `paper.py` to the type of `zero`, and return it."""

    def convert(*values: Any) -> list[Any]:
        return [in_one_type(zero, np.asarray(value))[1][()] for value in values]

    match a := algorithm:
        case paper.VAW():
            a.A, a.b = convert(a.A, a.b)
        case paper.MultiVAW():
            a.G, a.b = convert(a.G, a.b)
        case paper.MetaVAWByProjection():
            a.S, a.S_dagger = convert(a.S, a.S_dagger)
            a.runs = [converted(run, zero) for run in a.runs]
        case paper.MetaVAW():
            a.S, a.S_dagger, a.A, a.B = convert(a.S, a.S_dagger, a.A, a.B)
        case paper.MultiVAWOHF():
            a.Lambda_before, a.A, a.b = convert(a.Lambda_before, a.A, a.b)
        case paper.OGD():
            a.eta, a.M, a.theta = convert(a.eta, a.M, a.theta)
        case paper.MatrixVAW():
            a.learner = converted(a.learner, zero)
        case paper.WoodburyVAW():
            a.A_inv, a.b = convert(a.A_inv, a.b)
        case paper.KroneckerVAW():
            a.V, a.V_dagger, a.A, a.B = convert(a.V, a.V_dagger, a.A, a.B)
    return algorithm
