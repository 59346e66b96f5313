"""The exact predictions, and the tolerance that their conditioning allows a float64 port.

The rule is derived in docs/conformance.md. All of it is rational, so it is the same everywhere.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from ..core.arrays import rational
from ..oracle.exact import characteristic, projector, to_flint
from .cases import Case, Fields

ROUNDINGS = fmpq(2**11, 2**53)  # the error allowed, for each unit of sensitivity


def solved(case: Case) -> Case:
    """The case, with an expected value and a tolerance for each prediction."""
    if not case.steps:
        return case
    kinds = {"OGD": _Descent, "MetaVAW": _Projected}
    oracle, steps = kinds.get(case.learner, _LeastSquares)(case), []
    for step in case.steps:
        if not step.refuse:
            X = oracle.features(step.inputs)
            if step.asked:
                prediction, squared_sensitivity = oracle.predict(X)
                expected = tuple(Fraction(int(v.p), int(v.q)) for v in prediction.entries())
                step = replace(step, expected=expected, tolerance=_tolerance(squared_sensitivity))
            if step.y is not None and step.ends_round:
                oracle.update(X, step.y)
        steps.append(step)
    return replace(case, steps=tuple(steps), is_solved=True)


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
    return int(case.start.get("d", 1) * case.start.get("m", 1))


def _regularizer(given: Any, size: int) -> fmpq_mat:
    return _matrix(
        given if isinstance(given, list) else (np.eye(size, dtype=object) * given).tolist(), size
    )


def _number(v: float) -> fmpq:
    return fmpq(*v.as_integer_ratio())


def _matrix(rows: list[Any], columns: int) -> fmpq_mat:
    return fmpq_mat(len(rows), columns, [_number(v) for row in rows for v in row])


def _squares(M: fmpq_mat) -> fmpq:
    return _dot(M, M)


def _dot(M: fmpq_mat, N: fmpq_mat) -> fmpq:
    return sum((u * v for u, v in zip(M.entries(), N.entries(), strict=True)), fmpq(0))


def _scaled_squares(M: fmpq_mat, A: fmpq_mat) -> fmpq:
    """‖DM‖², where D² is the diagonal of A: the size of M, whatever the units of the features."""
    return sum((A[j, j] * v * v for j, row in enumerate(M.tolist()) for v in row), fmpq(0))


class _Oracle:
    def __init__(self, case: Case) -> None:
        self.start, self.t, self.size = case.start, 1, _weights(case)

    def features(self, inputs: Fields) -> fmpq_mat:
        if "S" not in inputs:
            return _matrix(inputs["X"] if "X" in inputs else [inputs["x"]], self.size)
        S, x = inputs["S"], inputs["x"]
        entries = [_number(x_k) * _number(s) for row in S for x_k in x for s in row]
        return fmpq_mat(len(S), self.size, entries)

    def predict(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        """ŷ_t, and the square of its sensitivity to rounding."""
        raise NotImplementedError

    def update(self, X: fmpq_mat, y: list[Any]) -> None:
        raise NotImplementedError


class _LeastSquares(_Oracle):
    """Equations (3) and (4), for any number of columns of responses."""

    def __init__(self, case: Case, responses: int = 1) -> None:
        super().__init__(case)
        self.looks_ahead = case.learner != "FTRL"
        self.gram, self.b = fmpq_mat(self.size, self.size), fmpq_mat(self.size, responses)
        self.squared_responses = fmpq(0)

    def regularizer(self) -> fmpq_mat:
        start = self.start
        given = start["schedule"][self.t - 1] if "schedule" in start else start["regularizer"]
        return _regularizer(given, self.size)

    def predict(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        A = self.regularizer() + self.gram
        A = A + X.transpose() * X if self.looks_ahead else A
        inverse = A.inv()
        theta, W = inverse * self.b, inverse * X.transpose()
        residual = self.squared_responses - _dot(self.b, theta)
        leverage = _dot(X.transpose(), W)
        size = self.squared_responses + _scaled_squares(theta, A)
        return X * theta, _scaled_squares(W, A) * residual + (1 + leverage) * size

    def update(self, X: fmpq_mat, y: list[Any]) -> None:
        Y = fmpq_mat(X.nrows(), self.b.ncols(), list(map(_number, y)))
        self.gram, self.b = self.gram + X.transpose() * X, self.b + X.transpose() * Y
        self.t, self.squared_responses = self.t + 1, self.squared_responses + _squares(Y)


class _Projected(_LeastSquares):
    """Equation (5)."""

    def __init__(self, case: Case) -> None:
        S = rational(case.start["S"])
        super().__init__(replace(case, start={"m": case.start["m"]}), len(S))
        self.start = {"regularizer": case.start["lam"]}
        self.projector = to_flint(projector(S))
        # The two lowest coefficients that are not 0 have the ratio Σ 1/σ² = ‖S†‖².
        lowest = [c for c in characteristic(S.T @ S) if c] + [Fraction(0)]
        ratio = lowest[1] / lowest[0]
        self.squared_condition = _squares(to_flint(S)) * fmpq(*ratio.as_integer_ratio())

    def predict(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        base, sensitivity = super().predict(X)
        of_projection = self.squared_condition * _squares(base)
        return self.projector * base.transpose(), sensitivity + of_projection


class _Descent(_Oracle):
    """A step enlarges an earlier error by at most 2η‖X‖² − 1, so with η‖X‖² ≤ 1 errors only add.

    In the cases of overflow, a huge move ends at ±M, whatever its error.
    """

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.theta, self.moved = fmpq_mat(self.size, 1), fmpq(0)
        self.saturates = any(step.may_overflow for step in case.steps)

    def predict(self, X: fmpq_mat) -> tuple[fmpq_mat, fmpq]:
        return X * self.theta, _squares(X) * self.t * self.moved

    def update(self, X: fmpq_mat, y: list[Any]) -> None:
        step, radius = _number(self.start["step"]), _number(self.start["radius"])
        Y = _matrix([[v] for v in y], 1)
        move = 4 * step**2 * _squares(X) * _squares(Y)
        growth = 1 if self.saturates else max(fmpq(1), 2 * step * _squares(X) - 1) ** 2
        self.moved = growth * (self.moved + _squares(self.theta))
        self.moved += min(move, radius**2) if self.saturates else move
        free = self.theta - X.transpose() * (X * self.theta - Y) * (2 * step)
        self.theta = fmpq_mat(self.size, 1, [max(-radius, min(radius, v)) for v in free.entries()])
        self.t += 1
