"""What must be refused: in every place, in both requests, and as slight as the rule allows."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ...cases import Case, Fields, Step
from ...random_games import as_json
from .base_games import (
    SCHEDULED,
    emptied,
    for_rule,
    game,
    games,
    scaled,
    times,
    unasked,
    with_settings,
    with_steps,
)

_NOT_FINITE = {"nan": "NaN", "infinity": "Infinity", "minus-infinity": "-Infinity"}
_UNITS = {"small": 2.0**-48, "middling": 1, "large": 2.0**41}
# A port may overlook a fault of a relative 1e-12, and these are the faults just above that. The
# one in a matrix is larger, so that a port may take any norm as the matrix's size.
_OF_SCALAR, _OF_MATRIX = 2.0**-39, 2.0**-36


def cases(learner: str) -> Iterator[Case]:
    yield from _bad_inputs(learner)
    yield from _bad_settings(learner)
    if learner in SCHEDULED:
        yield from _bad_regularizers(learner)
        yield from _decreases(learner)


def _with_entry(value: list[Any], place: tuple[int, ...], entry: Any) -> list[Any]:
    changed = np.array(value, dtype=object)
    changed[place] = entry
    return list(changed.tolist())


def _refusals(given: Fields, name: str) -> Iterator[Step]:
    """The requests that hold the bad field `name`."""
    inputs = {k: v for k, v in given.items() if k != "y"}
    yield Step(inputs, given["y"], "update")
    if name != "y":
        yield Step(inputs, None, "predict")


def _not_finite(step: Step) -> Iterator[Step]:
    for name, value in step.given.items():
        for place, word in product(np.ndindex(np.shape(value)), _NOT_FINITE.values()):
            yield from _refusals(step.given | {name: _with_entry(value, place, word)}, name)


def _misshapen(step: Step) -> Iterator[Step]:
    """Requests of a wrong shape. Some would broadcast, and some have the right count of entries."""
    for name, value in step.given.items():
        if name in ("X", "S") and value:
            first, second, *rest = value
            shapes = [[row[:k] for row in value] for k in (0, 1)] + [[row * 2 for row in value]]
            shapes += [[first[:1], second, *rest], [first, [*second, 1], *rest]]
            shapes += [[first, second[:1], [*rest[0], 1]]]
        elif name == "x" or (name == "y" and len(value) > 1):
            shapes = [[], value[:1], [*value, 0]]
        else:
            shapes = [[1]] if name == "y" and not value else []  # VAW's y is always one number.
        for bad in shapes:
            yield from _refusals(step.given | {name: bad}, name)
    if step.inputs.get("S"):  # Here xᵀ ⊗ S has the right width, though neither factor has.
        swapped = {"S": [row * 2 for row in step.inputs["S"]], "x": step.inputs["x"][:1]}
        yield from _refusals(step.given | swapped, "S")


def _bad_inputs(learner: str) -> Iterator[Case]:
    """Games with many bad requests. A growing schedule shows whether a refusal has advanced t."""
    for base in (base for base in games(learner) if "matrix" not in base.id):
        first, second, *rest = base.steps
        zeros = scaled(second, X=0, S=0, x=0, y=0)
        idle = [] if learner in ("VAW", "MetaVAW") else [Step(emptied(second.inputs), [])]
        finite, shaped = "NaN and the infinities are refused", "a wrong shape is refused"
        for name, rule, before, bad in (
            ("not-finite", finite, [first], [*_not_finite(second)]),
            ("not-finite-at-first", finite, [], [*_not_finite(first)]),
            (
                "not-finite-among-zeros",
                finite,
                [first],
                [r for s in (zeros, *idle) for r in _not_finite(s)],
            ),
            (
                "misshapen",
                shaped,
                [first],
                [r for s in (second, zeros, *idle) for r in _misshapen(s)],
            ),
        ):
            # The good prediction first tempts a port to skip the checks for the rest of the round.
            asked = [Step(second.inputs)] if before else []
            steps = (*before, *asked, *bad, second, *rest)
            yield for_rule(with_steps(base, *steps), f"{name}-*", rule, "invalid")


def _bad_settings(learner: str) -> Iterator[Case]:
    base = with_steps(game(learner))
    values = _NOT_FINITE | {"barely-negative": -_UNITS["small"]}
    for name in ("regularizer", "lam", "step", "radius"):
        for fault, value in values.items() if name in base.start else ():
            case = with_settings(base, **{name: value})
            yield for_rule(case, f"{name}-{fault}", f"a {name} of {value} is refused", "invalid")
    if learner == "MetaVAW":
        S = base.start["S"]
        bad = {k: _with_entry(S, (i, i % 2), v) for i, (k, v) in enumerate(_NOT_FINITE.items())}
        bad |= {"short-first-row": [S[0][:1], *S[1:]], "long-last-row": [*S[:-1], [*S[-1], 1]]}
        for fault, M in bad.items():
            rule = "S must be a matrix of finite numbers"
            yield for_rule(with_settings(base, S=M), f"S-{fault}", rule, "invalid")


def refusing_last(learner: str, schedule: list[Any], d: int) -> Case:
    """A game in which the last entry of the schedule is refused, however often it is asked for."""
    base = with_settings(game(learner, len(schedule), d=d, m=1), schedule=schedule)
    *before, last = base.steps
    return with_steps(base, *before, *[*_refusals(last.given, "")] * 2)


def _bad_regularizers(learner: str) -> Iterator[Case]:
    """Each bad Λ is tried as a constant and as Λ_1, and some as Λ_2 after a far smaller Λ_1."""
    good = [[2, 1, 1], [1, 2, 1], [1, 1, 2]]
    matrices = {
        "infinite-diagonal": _with_entry(good, (0, 0), "Infinity"),
        "nan-above": _with_entry(good, (0, 2), "NaN"),
        "nan-below": _with_entry(good, (2, 0), "NaN"),
        "ragged": [good[0], [*good[1], 0], good[2]],
        "extra-row": [*good, [0, 0, 0]],
        "extra-column": [[*row, 0] for row in good],
        "zero-diagonal": [[1, 0, 0], [0, 1, 0], [0, 0, 0]],
        "singular-last": [[1, 0, 1], [0, 1, 1], [1, 1, 2]],
        "negative-definite": times(good, -1),
    }
    for (size, unit), place in zip(_UNITS.items(), [(0, 1), (2, 0), (1, 2)], strict=True):
        matrices[f"barely-asymmetric-{size}"] = times(
            _with_entry(good, place, 1 + _OF_MATRIX), unit
        )
        barely_indefinite = [[1, 0, 0], [0, 1, 1], [0, 1, 1 - _OF_MATRIX]]
        matrices[f"barely-indefinite-{size}"] = times(barely_indefinite, unit)
    rule = "Λ_t is a positive number, or a symmetric positive definite matrix of the right size"
    for name, M in matrices.items():
        constant = with_settings(with_steps(game(learner, d=3, m=1)), regularizer=M)
        yield for_rule(constant, f"regularizer-{name}", rule, "invalid")
    others = {"zero": 0, "negative": -1, "one-by-one": [[2]], "too-small": [[2, 0], [0, 2]]}
    for name, bad in (matrices | others | _NOT_FINITE).items():
        yield for_rule(refusing_last(learner, [bad], 3), f"first-entry-{name}", rule, "invalid")
        if name.startswith(("barely-asymmetric", "nan-", "infinite-", "ragged", "one-by")):
            later = refusing_last(learner, [2.0**-49, bad], 3)
            yield for_rule(later, f"second-entry-{name}", rule, "invalid")


def _decreases(learner: str) -> Iterator[Case]:
    rule = "a schedule that decreases by more than a relative 1e-12 is refused"
    before, hidden = (
        [[2, 1], [1, 2]],
        [[2 + 1 / 2, 3 / 2 + _OF_MATRIX], [3 / 2 + _OF_MATRIX, 2 + 1 / 2]],
    )
    schedules: dict[str, tuple[list[Any], int]] = {
        "after-plateau": ([1, 3, 3, 3, 2], 2),
        "late": ([*range(1, 70), 68], 1),
        "scalar-to-matrix": ([3, [[4, 0], [0, 2]]], 2),
        "in-far-corner": ([2, as_json(np.diag([3] * 11 + [1]))], 12),
    }
    for size, unit in _UNITS.items():
        schedules[f"barely-scalar-{size}"] = times([1, 1 - _OF_SCALAR], unit), 1
        schedules[f"barely-matrix-{size}"] = times([before, hidden], unit), 2
    for name, (schedule, d) in schedules.items():
        case = refusing_last(learner, schedule, d)
        if "barely" in name:  # Only the refusal is at stake, so no digits are asked for.
            case = with_steps(case, *(scaled(step, y=0) for step in case.steps))
        yield for_rule(case, f"decrease-{name}", rule, "invalid")
    case = refusing_last(learner, [1, 3, 2], 2)
    first, second, *refused = case.steps
    for name, start in {"unasked": unasked(first), "after-unasked": first}.items():
        steps = start, unasked(second), *refused
        yield for_rule(with_steps(case, *steps), f"decrease-{name}", rule, "invalid")
