"""Why a request must be refused, worked out from the rules of docs/specification.md."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.arrays import Array, equal, eye, rational
from ..oracle.exact import is_definite, is_semidefinite
from .cases import Case
from .playing import START


def why_refused(case: Case, index: int) -> str:
    """The first rule that the step with this index breaks, or "" if it breaks none."""
    return next(_of_start(case) if index == START else _of_step(case, index), "")


def _of_start(case: Case) -> Iterator[str]:
    for name, value in case.start.items():
        if name in ("regularizer", "lam", "step"):
            yield from _of_positive(name, value)
        if name in ("S", "radius"):
            yield from _of_numbers(name, value)
    if case.start.get("radius", 0) < 0:
        yield "radius is negative"


def _of_step(case: Case, index: int) -> Iterator[str]:
    given, d, m = case.steps[index].given, case.start.get("d", 1), case.start.get("m", 1)
    for name in ("X", "S", "x", "y"):
        yield from _of_numbers(name, given.get(name, []))
    for name in ("X", "S"):
        if given.get(name) and len(given[name][0]) != d:
            yield f"the rows of {name} have {len(given[name][0])} entries, and d is {d}"
    rows: Any = given.get("X", given.get("S", case.start.get("S", [1])))
    for name, length in {"x": d if case.learner == "VAW" else m, "y": len(rows)}.items():
        if name in given and len(given[name]) != length:
            yield f"{name} has {len(given[name])} entries, and needs {length}"
    if "schedule" in case.start:
        yield from _of_schedule(case.start["schedule"], case.round_of(index), d * m)


def _of_schedule(schedule: list[Any], t: int, size: int) -> Iterator[str]:
    def matrix(value: Any) -> Array:
        return rational(value) if isinstance(value, list) else eye(size) * rational(value)

    name, now = f"the schedule's Λ_{t}", schedule[t - 1]
    yield from _of_positive(name, now)
    if len(matrix(now)) != size:
        yield f"{name} is not {size} × {size}"
    if t > 1 and not is_semidefinite(matrix(now) - matrix(schedule[t - 2])):
        yield f"the schedule decreases: Λ_{t} − Λ_{t - 1} is not positive semidefinite"


def _of_positive(name: str, value: Any) -> Iterator[str]:
    """The faults of a number that must be positive, or a matrix that must be positive definite."""
    yield from _of_numbers(name, value)
    M = rational(value)
    if M.ndim == 0:
        if M <= 0:
            yield f"{name} is not positive"
    elif M.shape != M.T.shape:
        yield f"{name} is not square"
    elif not equal(M, M.T):
        yield f"{name} is not symmetric"
    elif not is_definite(M):
        yield f"{name} is not positive definite"


def _of_numbers(name: str, value: Any) -> Iterator[str]:
    if isinstance(value, list) and len({np.size(row) for row in value}) > 1:
        yield f"the rows of {name} differ in length"
    for entry in np.array(value, dtype=object).flat:
        if isinstance(entry, str):
            yield f"{name} holds {entry}"
