"""Causes of wrong numbers that are not among the named mistakes: lost digits, or a changed Λ.

A cause is reported only if it reproduces the port's numbers.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .expected import with_expected
from .playing import Result, distance

CLOSER = 100  # A cause must leave less than 1/CLOSER of the port's error unexplained.
_FLOAT32_MAX = float(np.finfo(np.float32).max)


def fitting_cause(result: Result, exact: bool) -> str:
    """A sentence on why the port's numbers are wrong, or "" if no cause fits them."""
    steps, answers = result.case.steps, result.answers
    error = max(distance(steps[index].expected, answer) for index, answer in answers.items())
    return ("" if exact else _lost_digits(result, error)) or _added_regularizer(result, error)


def _lost_digits(result: Result, error: Fraction) -> str:
    """Test whether the answers were printed with too few digits, or computed in float32."""
    steps = result.case.steps
    pairs = [p for i, a in result.answers.items() for p in zip(steps[i].expected, a, strict=True)]
    if any(abs(v) > _FLOAT32_MAX for pair in pairs for v in pair):
        return ""
    true, given = np.array(pairs, dtype=float).T
    if not given.any() or error * 1000 > abs(true).max():
        return ""
    for digits in range(3, 15):
        for style, what in (("g", "significant digits"), ("f", "decimals")):
            if [float(f"{v:.{digits}{style}}") for v in true] == given.tolist():
                return f"the answers are the true ones rounded to {digits} {what}: print 17 digits"

    def are_float32(values: Any) -> bool:
        """Whether each is a float32, printed in full, with 9 digits, or as briefly as it can."""
        singles = zip(values, values.astype(np.float32), strict=True)
        return all(v in (float(s), float(f"{float(s):.9g}"), float(str(s))) for v, s in singles)

    if are_float32(given) and not are_float32(true):
        return "every answer is a float32: the port needs float64"
    return ""


def _added_regularizer(result: Result, error: Fraction) -> str:
    """Test whether the port adds a constant to Λ (a *jitter*), or keeps λ above a floor.

    Only powers of ten are tried, since those are what people choose.
    """
    case = result.case
    name = next((name for name in ("regularizer", "schedule", "lam") if name in case.start), "")
    if not name or case.tier in ("wide", "long"):  # Those take too long to solve so often.
        return ""
    Lambdas = case.start[name] if name == "schedule" else [case.start[name]]
    # Many faults give answers near 0, so a cause must also get those right to their own size.
    largest = max(abs(v) for answer in result.answers.values() for v in answer)
    fits = []
    for size in (10.0**-k for k in range(1, 16)):
        variants: dict[str, list[Any]] = {}
        if not any(isinstance(Lambda, list) for Lambda in Lambdas):
            variants[f"max(λ, {size:g})"] = [max(Lambda, size) for Lambda in Lambdas]
        variants[f"Λ + {size:g} I"] = [_plus(Lambda, size) for Lambda in Lambdas]
        for formula, changed in variants.items():
            start = case.start | {name: changed if name == "schedule" else changed[0]}
            steps = with_expected(replace(case, start=start)).steps
            left = max(distance(steps[i].expected, a) for i, a in result.answers.items())
            fits += [formula] if left * CLOSER < min(error, largest) else []
    return f"the answers are those of the regulariser {' or '.join(fits)}" if fits else ""


def _plus(Lambda: Any, size: float) -> Any:
    if isinstance(Lambda, list):
        return (np.array(Lambda) + size * np.eye(len(Lambda))).tolist()
    return Lambda + size
