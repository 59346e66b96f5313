"""What the public learners share: checking a round's input, and choosing who does its arithmetic.

A public learner holds no formula. Its *algorithm* does: an object of a class of `paper.py` or, for
as long as every number has been a float, of the class of the same name in `float64/`. Its
*settings* are the checked arguments of its constructor, such as S and λ.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, ClassVar

import numpy as np

from ._axes import Axes
from ._continuing import converted, copied
from ._mpf import for_keeping, largest_exponent, widened
from ._numbers import Array, in_one_type, is_float
from ._regularizers import Constant, Regularizer, Schedule


class Learner:
    """The base of every public learner. Its attribute `t` is the present round, from 1."""

    # Each learner names its two algorithms, and the axes of each argument of `update`.
    _in_paper: Callable[..., Any]
    _in_float64: Callable[..., Any]
    _argument_axes: ClassVar[dict[str, str]]

    def __init__(self, axes: Axes, *settings: Array) -> None:
        self.t = 1
        self._axes = axes
        # The first update fixes the number of features, and only then is there an algorithm.
        self._algorithm: Any = None
        # This zero records the number type of the run, and takes part in each conversion.
        self._zero, *self._settings = in_one_type(np.zeros(()), *settings)
        # The exponent of the largest or smallest mpf so far sets mpmath's working precision.
        self._exponent = 0

    @contextmanager
    def _round(self, *, keep: bool = False, **arguments: Any) -> Iterator[tuple[Any, ...]]:
        """Give the block a copy of the algorithm and the checked arguments, in one number type.

        The learner itself changes only if `keep` is set and the block succeeds. That is why a
        forecast or a refusal leaves no trace, and why `copy.copy` gives an independent learner.
        """
        axes = copy(self._axes)
        arrays = axes.checked_round(self._argument_axes, self.t, **arguments)
        size = self._size(axes.lengths)
        zero, *numbers = in_one_type(self._zero, *self._present_settings(size, axes), *arrays)
        settings, arrays = numbers[: -len(arrays)], numbers[-len(arrays) :]
        exponent = max(self._exponent, largest_exponent(zero, *numbers))
        if self._algorithm is None:
            algorithm = self._new_algorithm(size, settings, zero, exponent)
        else:
            algorithm = copied(self._algorithm, settings)
        wide_zero, *arrays = widened([zero, *arrays], zero, exponent)
        algorithm = converted(widened(algorithm, zero, exponent), wide_zero)
        yield algorithm, *arrays
        if keep:
            self.t, self._algorithm, self._axes = self.t + 1, for_keeping(algorithm, zero), axes
            self._zero, self._settings, self._exponent = zero, settings, exponent

    def _new_algorithm(self, size: int, settings: list[Array], zero: Array, exponent: int) -> Any:
        """The algorithm before its first round, in the number type of `zero`."""
        # The rank of S is decided here, so this line must run at the caller's own precision.
        arguments = self._constructor_arguments(size, *(setting[()] for setting in settings))
        build = self._in_float64 if is_float(zero) else self._in_paper
        return build(*widened(list(arguments), zero, exponent))

    def _size(self, lengths: dict[str, int]) -> int:
        """The order of the matrix A_t, from the lengths of the axes."""
        return lengths["features"]

    def _present_settings(self, size: int, axes: Axes) -> list[Array]:
        """The settings of this round. Only a regulariser can differ from that of the last."""
        return self._settings

    def _constructor_arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        """What the constructor of the algorithm takes."""
        return *settings, size


class ScheduledLearner(Learner):
    """A learner whose one setting is Λ_t, which is fetched and checked in each round."""

    def __init__(self, regularizer: Regularizer, *, allow_decreasing: bool = False) -> None:
        super().__init__(Axes())
        self._schedule = Schedule(regularizer, allow_decreasing, self._axes)

    def _present_settings(self, size: int, axes: Axes) -> list[Array]:
        previous = self._settings[0] if self._settings else None
        return [self._schedule.at(self.t, size, previous, axes)]

    def _constructor_arguments(self, size: int, *settings: Any) -> tuple[Any, ...]:
        (Lambda,) = settings
        if is_float(Lambda):
            return Constant(Lambda), size, self._schedule.never_decreases
        return Constant(Lambda), size
