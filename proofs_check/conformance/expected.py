"""The exact predictions, and the tolerance that their conditioning allows a float64 port.

A prediction's *sensitivity* says how far rounding the inputs can move it. docs/conformance.md
derives it. It is computed on rationals, so a tolerance is the same on every machine.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ..core.arrays import Array, rational
from ..oracle.definitions import ExactOGD, LeastSquares, ohf_features
from ..oracle.exact import characteristic, from_flint, projector, to_flint, to_fmpq
from .cases import Case, Fields

ROUNDINGS = fmpq(2**11, 2**53)  # This error is allowed for each unit of sensitivity.


def with_expected(case: Case) -> Case:
    """The case, with an expected value and a tolerance for each prediction."""
    if not case.steps:
        return case
    kinds: dict[str, Any] = {"OGD": _Descent, "MetaVAW": _Projected}
    oracle, steps = kinds.get(case.learner, _LeastSquares)(case), []
    for step in case.steps:
        if not step.refuse:
            X = features(case, step.inputs)
            if step.asked:
                prediction, squared_sensitivity = oracle.answer(X)
                expected = tuple(from_flint(prediction).flat)
                step = replace(step, expected=expected, tolerance=_tolerance(squared_sensitivity))
            if step.y is not None and step.ends_round:
                oracle.update(X, to_flint(_array(step.y, -1)))
        steps.append(step)
    return replace(case, steps=tuple(steps), has_expected=True)


def _tolerance(squared_sensitivity: fmpq) -> float:
    """The least power of two that is at least ROUNDINGS × sensitivity."""
    square = ROUNDINGS**2 * squared_sensitivity
    if square == 0:
        return 0.0
    exponent = (square.p.bit_length() - square.q.bit_length()) // 2 - 1
    while fmpq(4) ** exponent < square:
        exponent += 1
    return math.ldexp(1, min(exponent, 1023))


def has_singular_growth(case: Case, t: int) -> bool:
    """Whether the case has a schedule in which Λ_t − Λ_(t−1) is singular."""
    if t < 2 or "schedule" not in case.start:
        return False
    before, now = (_regularizer(Lambda, _weights(case)) for Lambda in case.Lambdas[t - 2 : t])
    return bool((now - before).det() == 0)


def _weights(case: Case) -> int:
    """The length of θ."""
    return int(case.start.get("d", 1) * case.start.get("m", 1))


def _array(values: list[Any], *shape: int) -> Array:
    """The shape has to be given, since JSON cannot say how wide a matrix with no rows is."""
    return np.array(values, dtype=object).reshape(shape)


def _regularizer(given: Any, size: int) -> fmpq_mat:
    is_matrix = isinstance(given, list)
    return to_flint(_array(given, size, size) if is_matrix else np.eye(size, dtype=object) * given)


def features(case: Case, inputs: Fields) -> fmpq_mat:
    """X_t, whichever inputs the learner takes."""
    if "S" in inputs:
        return ohf_features(_array(inputs["S"], -1, case.start["d"]), _array(inputs["x"], -1))
    return to_flint(_array(inputs["X"] if "X" in inputs else inputs["x"], -1, _weights(case)))


def _squares(M: fmpq_mat) -> fmpq:
    return _dot(M, M)


def _dot(M: fmpq_mat, N: fmpq_mat) -> fmpq:
    return sum((u * v for u, v in zip(M.entries(), N.entries(), strict=True)), fmpq(0))


def _scaled_squares(M: fmpq_mat, A: fmpq_mat) -> fmpq:
    """‖DM‖², where D² is the diagonal of A: the size of M, whatever the units of the features."""
    return sum((A[j, j] * v * v for j, row in enumerate(M.tolist()) for v in row), fmpq(0))


# Each class below adds `answer` to an exact learner. That method returns the prediction ŷ_t, and
# the square of its sensitivity to rounding.


class _LeastSquares(LeastSquares):
    """MultiVAW, VAW, MultiVAWOHF and FTRL."""

    def __init__(self, case: Case, responses: int = 1) -> None:
        size, Lambdas = _weights(case), case.Lambdas or [case.start["lam"]]
        entry = cache(lambda index: _regularizer(Lambdas[index], size))
        super().__init__(
            size,
            lambda t: entry(t - 1 if "schedule" in case.start else 0),
            sees_features=case.learner != "FTRL",
            responses=responses,
        )
        self.squared_responses = fmpq(0)

    def answer(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        A, theta = self.A(X), self.weights(X)
        W = A.solve(X.transpose())
        residual = self.squared_responses - _dot(self.b, theta)
        leverage = _dot(X.transpose(), W)
        size = self.squared_responses + _scaled_squares(theta, A)
        return X * theta, _scaled_squares(W, A) * residual + (1 + leverage) * size

    def update(self, X: fmpq_mat, y: fmpq_mat) -> None:
        super().update(X, y)
        self.squared_responses += _squares(y)


class _Projected(_LeastSquares):
    """MetaVAW, equation (5). The responses of a round are one row, with a column for each node."""

    def __init__(self, case: Case) -> None:
        S = rational(case.start["S"])
        super().__init__(case, responses=len(S))
        self.projector = to_flint(projector(S))
        # In the characteristic polynomial of SᵀS, the two lowest coefficients that are not 0 have
        # the ratio Σ 1/σ² = ‖S†‖².
        lowest = [c for c in characteristic(S.T @ S) if c] + [Fraction(0)]
        self.squared_condition = _squares(to_flint(S)) * to_fmpq(lowest[1] / lowest[0])

    def answer(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        base, sensitivity = super().answer(X)
        return base * self.projector, sensitivity + self.squared_condition * _squares(base)

    def update(self, X: fmpq_mat, y: fmpq_mat) -> None:
        super().update(X, y.transpose())


class _Descent(ExactOGD):
    """OGD. A step multiplies an earlier error by at most max(1, 2η‖X‖² − 1).

    `moved` sums the squared sizes of all that has been rounded so far. In the cases of overflow, a
    huge step is clipped to ±M whatever its error, so it counts as no more than M.
    """

    def __init__(self, case: Case) -> None:
        super().__init__(_weights(case), case.start["step"], case.start["radius"])
        self.t, self.moved = 1, fmpq(0)
        self.saturates = any(step.may_overflow for step in case.steps)

    def answer(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        return X * self.theta, _squares(X) * self.t * self.moved

    def update(self, X: fmpq_mat, y: fmpq_mat) -> None:
        move = 4 * self.step**2 * _squares(X) * _squares(y)
        growth = 1 if self.saturates else max(fmpq(1), 2 * self.step * _squares(X) - 1) ** 2
        self.moved = growth * (self.moved + _squares(self.theta))
        self.moved += min(move, self.radius**2) if self.saturates else move
        self.t += 1
        super().update(X, y)
