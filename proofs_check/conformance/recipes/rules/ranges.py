"""Ordinary games in other units, as large and as small as the specification's range allows.

Multiplying by powers of two changes no rounding. So a port fails these only if it holds a constant
of its own: a cap, a floor, a jitter or an absolute threshold.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...cases import Case, Step
from .base_games import for_rule, game, games, scaled, times, with_steps

SMALLEST, LARGEST = 1e-15, 1e13
_RULE = "numbers from 1e-15 to 1e13 are used as they are, with no cap, floor or jitter"

# A change of units multiplies each field by a power of the new unit. These are the exponents.
_RESPONSES = {"y": 1, "radius": 1}
_SETTINGS = {"regularizer": 2, "schedule": 2, "lam": 2, "step": -2, "radius": -1, "X": 1, "x": 1}
_WEIGHTS = _SETTINGS | {
    "regularizer": -2,
    "lam": -2,
    "step": 2,
    "X": -1,
    "x": -1,
    "y": 2,
    "radius": 3,
}


def _at_limit(case: Case, exponents: dict[str, int], direction: int) -> Case:
    """The game in the largest unit (or the smallest, for -1) that keeps its numbers in range."""
    room = []
    for fields in (case.start, *(step.given for step in case.steps)):
        for name in exponents.keys() & fields.keys():
            sizes, exponent = abs(np.ravel(fields[name])), direction * exponents[name]
            ratio = LARGEST / sizes.max() if exponent > 0 else sizes[sizes > 0].min() / SMALLEST
            room.append(int(np.log2(ratio)) // abs(exponent))
    factors = {name: 2.0 ** (direction * min(room) * k) for name, k in exponents.items()}
    start = {name: times(value, factors.get(name, 1)) for name, value in case.start.items()}
    return with_steps(replace(case, start=start), *(scaled(s, **factors) for s in case.steps))


def cases(learner: str) -> Iterator[Case]:
    every = games(learner)
    first = every[0]
    changes = [("settings-*", base, _SETTINGS) for base in every]
    for base in every if learner == "OGD" else [first]:
        changes += [("responses-*", base, _RESPONSES), ("weights-*", base, _WEIGHTS)]
    if learner == "MetaVAW":
        changes += [("S", first, {"S": 1})]
    if learner == "MultiVAWOHF":
        changes += [("S", first, {"S": 1, "x": -1})]
    for name, base, exponents in changes:
        yield for_rule(_at_limit(base, exponents, 1), f"large-{name}", _RULE)
        yield for_rule(_at_limit(base, exponents, -1), f"small-{name}", _RULE)

    # The faintest features change a prediction only if λ is small or the step is large, and the
    # prediction is then asked for larger features.
    base = _at_limit(every[-1] if learner == "OGD" else first, _SETTINGS, -1)
    questions = [Step(step.inputs) for step in base.steps]
    for name in base.steps[0].inputs:
        faint = _at_limit(base, {name: 1}, -1).steps
        if name == "S":  # Then x has to be ordinary, or the product would leave no trace.
            faint = _at_limit(with_steps(base, *first.steps), {name: 1}, -1).steps
        yield for_rule(with_steps(base, *faint, *questions), f"faint-{name}", _RULE)

    # With one weight, A_t cannot be ill-conditioned. Only updating its inverse loses digits.
    huge = _at_limit(game(learner, 6, d=1, m=1), {"X": 1, "x": 1}, 1)
    if learner == "OGD":
        one_move = with_steps(huge, huge.steps[0], Step(huge.steps[1].inputs))
        huge = replace(one_move, start=huge.start | {"step": 2.0**-44, "radius": 100})
    yield for_rule(huge, "large-features", _RULE, "core" if learner == "OGD" else "hard")
