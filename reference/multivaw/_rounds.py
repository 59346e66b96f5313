"""What the public learners share: which code runs a round, and how a refusal changes nothing.

A *form* does the arithmetic. It is a class of `paper.py`, or its namesake in `float64/` for as long
as every number is a float. Each call works on a copy of the form, which `update` then keeps.
"""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ._checks import Regularizer, Schedule, finite
from ._numbers import Array, alike, constant, is_float


class State(NamedTuple):
    zero: Array  # 0, in the number type of the run
    size: int | None = None  # the number of features
    form: Any = None
    Lambda: Array | None = None  # Λ_t of the latest round, if the learner has a schedule


class Learner:
    _exact: Callable[..., Any]
    _float: Callable[..., Any]

    def __init__(self, *settings: Array) -> None:
        self.t = 1
        zero, *self._settings = alike(np.zeros(()), *settings)
        self._state = State(zero)

    def _ask(self, method: str, size: int, *given: Array) -> Array:
        state, arrays = self._enter(size, *given)
        return finite(getattr(state.form, method)(*arrays), self.t)

    def _learn(self, size: int, *given: Array) -> None:
        state, arrays = self._enter(size, *given)
        state.form.update(*arrays)
        self.t, self._state = self.t + 1, state

    def _enter(self, size: int, *given: Array) -> tuple[State, list[Array]]:
        """The state and the arrays of this round, all in one number type."""
        zero, *arrays = alike(self._state.zero, *given)
        if self._state.form is not None:
            return State(zero, size, self._resumed(zero)), arrays
        start = self._float if is_float(zero) else self._exact
        settings = (setting[()] for setting in alike(zero, *self._settings)[1:])
        return State(zero, size, start(*self._arguments(size, *settings))), arrays

    def _arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        """What the form's constructor takes."""
        return *settings, size

    def _resumed(self, zero: Array, Lambda: Array | None = None) -> Any:
        old, form = self._state.zero, self._state.form
        if type(zero[()]) is type(old[()]):
            return _copied(form, lambda value: value, Lambda)
        form = form.exact() if is_float(old) else form
        return _copied(form, lambda value: alike(zero, np.asarray(value))[1][()], Lambda)


class Regularized(Learner):
    """Λ_t is fetched and checked in each round, and the form is given only that one."""

    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        super().__init__()
        self._schedule = Schedule(regularizer, allow_decreasing)

    def _enter(self, size: int, *given: Array) -> tuple[State, list[Array]]:
        Lambda = self._schedule.at(self.t, size, self._state.Lambda)
        zero, Lambda, *arrays = alike(self._state.zero, Lambda, *given)
        if self._state.form is not None:
            form = self._resumed(zero, Lambda)
        elif is_float(zero):
            form = self._float(constant(Lambda), size, self._schedule.never_decreases)
        else:
            form = self._exact(constant(Lambda), size)
        return State(zero, size, form, Lambda), arrays


def _copied(part: Any, convert: Callable[[Any], Any], Lambda: Array | None) -> Any:
    """No form changes an array in place, so the copy may share them."""
    if isinstance(part, int):
        return part
    if isinstance(part, partial):
        return part if Lambda is None else constant(Lambda)
    if isinstance(part, list):
        return [_copied(run, convert, Lambda) for run in part]
    if not hasattr(part, "predict"):
        return convert(part)
    form = copy(part)
    vars(form).update({name: _copied(v, convert, Lambda) for name, v in vars(part).items()})
    return form
