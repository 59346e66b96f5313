"""From a failed game to a small one that fails too. Every cut leaves the game valid."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .answers import solved
from .cases import Case, Fields, Step
from .playing import Result, play
from .wire import Conversation

BUDGET = 1500  # rounds that the port may be asked to play


def shrink(talk: Conversation, failure: Result) -> Result:
    """The smallest failure found, or the result in which the port broke down."""
    best, spent, improved = _cut_after_failure(failure), 0, True
    while improved:
        improved, position, candidates = False, 0, list(_simpler(best.case))
        while position < len(candidates) and spent < BUDGET:
            result = play(talk, solved(candidates[position]))
            spent += len(result.case.steps)
            if result.broken:
                return result
            if result.miscalculated:
                best, improved = _cut_after_failure(result), True
                candidates = list(_simpler(best.case))
            else:
                position += 1
    return best


def _cut_after_failure(result: Result) -> Result:
    assert result.step is not None
    return replace(result, case=_keeping(result.case, list(range(result.step + 1))))


def _keeping(case: Case, rounds: list[int]) -> Case:
    start = dict(case.start)
    if "schedule" in start:
        start["schedule"] = [start["schedule"][t] for t in rounds]
    return replace(case, start=start, steps=tuple(case.steps[t] for t in rounds))


def _without(values: list[Any], dropped: set[int]) -> list[Any]:
    return [v for i, v in enumerate(values) if i not in dropped]


def _simpler(case: Case) -> Iterator[Case]:
    yield from _simpler_settings(case)
    for size in ("d", "m"):
        if case.start.get(size, 1) > 1:
            yield from (_narrower(case, size, j) for j in range(case.start[size]))
    rounds = list(range(len(case.steps)))
    if len(rounds) > 1:
        yield from (_keeping(case, _without(rounds, {t})) for t in rounds)
    for t, step in enumerate(case.steps):
        for simpler in _simpler_steps(step):
            yield replace(case, steps=(*case.steps[:t], simpler, *case.steps[t + 1 :]))


def _simpler_settings(case: Case) -> Iterator[Case]:
    start = case.start
    sizes = {size: start[size] for size in ("d", "m") if size in start}
    if start.get("lam", 1) != 1:
        yield replace(case, start=start | {"lam": 1})
    if "schedule" in start or start.get("regularizer", 1) != 1:
        yield replace(case, start=sizes | {"regularizer": 1})
    if "schedule" in start:
        yield replace(case, start=sizes | {"regularizer": start["schedule"][0]})


def _narrower(case: Case, size: str, j: int) -> Case:
    """The game without column j of X or S (size "d"), or without entry j of x."""
    d, m = case.start.get("d", 1), case.start.get("m", 1)
    weights = {k for k in range(d * m) if (k % d if size == "d" else k // d) == j}

    def minor(Lambda: Any) -> Any:
        if not isinstance(Lambda, list):
            return Lambda
        return [_without(row, weights) for row in _without(Lambda, weights)]

    def narrow(name: str, value: list[Any]) -> list[Any]:
        if name == "x":
            return _without(value, {j}) if size == "m" or case.learner == "VAW" else value
        return [_without(row, {j}) for row in value] if size == "d" else value

    start: Fields = case.start | {size: case.start[size] - 1}
    if "schedule" in start:
        start["schedule"] = list(map(minor, start["schedule"]))
    if "regularizer" in start:
        start["regularizer"] = minor(start["regularizer"])
    steps = (Step({k: narrow(k, v) for k, v in s.inputs.items()}, s.y) for s in case.steps)
    return replace(case, start=start, steps=tuple(steps))


def _simpler_steps(step: Step) -> Iterator[Step]:
    y = step.y or []
    for name in ("X", "S"):
        for i in range(len(step.inputs.get(name, ()))):
            yield Step(step.inputs | {name: _without(step.inputs[name], {i})}, _without(y, {i}))
    for name, value in step.inputs.items():
        yield from (Step(step.inputs | {name: simpler}, y) for simpler in _smaller(value))
    yield from (Step(step.inputs, simpler) for simpler in _smaller(y))


def _smaller(value: Any) -> Iterator[Any]:
    """No entry grows in size, so OGD's step stays stable."""
    if isinstance(value, list):
        for i, entry in enumerate(value):
            yield from ([*value[:i], simpler, *value[i + 1 :]] for simpler in _smaller(entry))
    else:
        yield from (v for v in (0, 1) if v != value and v <= abs(value))
