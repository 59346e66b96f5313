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
from ._mpf import largest_exponent, more_digits, rounded
from ._names import axes
from ._numbers import Array, alike, constant, is_float


class State(NamedTuple):
    zero: Array  # 0, in the number type of the run
    size: int | None = None  # the number of features
    form: Any = None
    Lambda: Array | None = None  # Λ_t of the latest round, if the learner has a schedule
    exponent: int = 0  # of the most extreme mpf so far, which sets the working precision


class Learner:
    _exact: Callable[..., Any]
    _float: Callable[..., Any]

    def __init__(self, *settings: Array) -> None:
        self.t = 1
        zero, *self._settings = alike(np.zeros(()), *settings)
        self._state = State(zero)

    def _ask(self, method: str, size: int, *given: Array) -> Array:
        state, arrays = self._enter(size, *given)
        with more_digits(state.zero, state.exponent):
            answer = getattr(state.form, method)(*arrays)
        return finite(rounded(answer), self.t)

    def _learn(self, size: int, *given: Array) -> None:
        state, arrays = self._enter(size, *given)
        with more_digits(state.zero, state.exponent):
            state.form.update(*arrays)
        self.t, self._state = self.t + 1, state

    def _enter(self, size: int, *given: Array) -> tuple[State, list[Array]]:
        """The state and the arrays of this round, all in one number type."""
        zero, *arrays = alike(self._state.zero, *given)
        exponent = max(self._state.exponent, largest_exponent(zero, *self._settings, *arrays))
        if self._state.form is not None:
            form = self._resumed(zero, exponent)
        else:
            settings = (setting[()] for setting in alike(zero, *self._settings)[1:])
            arguments = self._arguments(size, *settings)
            with more_digits(zero, exponent):
                form = (self._float if is_float(zero) else self._exact)(*arguments)
        return State(zero, size, form, None, exponent), arrays

    def _arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        """What the form's constructor takes."""
        return *settings, size

    def _resumed(self, zero: Array, exponent: int, Lambda: Array | None = None) -> Any:
        old, form = self._state.zero, self._state.form
        if type(zero[()]) is type(old[()]):
            return _copied(form, lambda value: value, Lambda)
        form = form.exact() if is_float(old) else form
        with more_digits(zero, exponent):
            return _copied(form, lambda value: alike(zero, np.asarray(value))[1][()], Lambda)


class Regularized(Learner):
    """Λ_t is fetched and checked in each round, and the form is given only that one."""

    @axes(regularizer="features features")
    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        super().__init__()
        self._schedule = Schedule(regularizer, allow_decreasing)

    def _enter(self, size: int, *given: Array) -> tuple[State, list[Array]]:
        Lambda = self._schedule.at(self.t, size, self._state.Lambda)
        zero, Lambda, *arrays = alike(self._state.zero, Lambda, *given)
        exponent = max(self._state.exponent, largest_exponent(zero, Lambda, *arrays))
        if self._state.form is not None:
            form = self._resumed(zero, exponent, Lambda)
        elif is_float(zero):
            form = self._float(constant(Lambda), size, self._schedule.never_decreases)
        else:
            form = self._exact(constant(Lambda), size)
        return State(zero, size, form, Lambda, exponent), arrays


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
