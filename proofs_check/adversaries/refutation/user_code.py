"""Reading what somebody's learner and bound return, and naming whose fault an error is."""

import math
import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from multivaw.bounds import Bound

from ...core.arrays import Array

T = TypeVar("T")
FLOAT64 = float(np.finfo(float).eps)


class Refused(ValueError):
    """The learner or the bound has no answer on this game. It may have one on others."""


class Excluded(Exception):
    """The bound returned None: this game is outside its hypotheses."""


def parts_of(stated: Any) -> tuple[Callable[[Array], Any], Any, list[Any]]:
    """The penalty, the factor and the growth of what a bound returned.

    A function of θ counts as a penalty alone. So does a subclass of Bound, since it may compute its
    value in another way.
    """
    if stated is None:
        raise Excluded
    if not callable(stated):
        raise ValueError(
            f"the bound returned a {type(stated).__name__}, but must return a "
            "multivaw.bounds.Bound or a function of θ, such as `lambda theta: value`"
        )
    if type(stated) is not Bound:
        return stated, 0, []
    factor = real(stated.factor, "the bound's factor")
    growth = [real(v, "the bound's growth") for v in np.ravel(stated.growth)]
    if math.inf in (factor, *growth) or min(growth, default=0) <= -1:
        raise Refused("the bound's log term is not finite")
    return stated.penalty, factor, growth


def value_at(penalty: Callable[[Array], Any], theta: Array) -> Any:
    """The penalty at θ, checked to be a real number or +∞."""
    with blamed("the bound at θ"):
        value = penalty(theta)
    return real(value, "the bound at θ")


def real(value: Any, name: str) -> Any:
    """The value, if it is a real number or +∞. An error calls it by `name`."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    if not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a real number, not {value!r:.60}")
    if value != value or value == -math.inf:
        raise Refused(f"{name} is {value}")
    return value


def checked_forecast(forecast: Array, rows: int, name: str) -> Array:
    """The forecast as a vector, if it has a finite entry for each row."""
    if forecast.size != rows or forecast.ndim > 2:
        raise ValueError(f"{name} has shape {forecast.shape}, but needs one entry for each row")
    if forecast.dtype.kind != "f" or not np.isfinite(forecast).all():
        for v in forecast.flat:
            if real(v, name) == math.inf:
                raise Refused(f"{name} is inf")
    return forecast.reshape(rows)


def epsilon(value: Any) -> float:
    """The ε of the number's type, and 0 for an exact number."""
    if isinstance(value, numbers.Rational):
        return 0.0
    return max(FLOAT64, float(np.finfo(value.dtype).eps) if hasattr(value, "dtype") else 0)


def fraction(value: Any) -> Fraction:
    """A real number of any type, such as NumPy's or SymPy's, as a Fraction."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return Fraction(float(value))


def fractions(values: Array) -> Array:
    return np.array([fraction(v) for v in values], dtype=object)


@contextmanager
def blamed(name: str) -> Iterator[None]:
    """Put `name` into any error that the user's code raises.

    ValueError and ArithmeticError are the usual ways to turn input down. They become Refused, which
    costs only this game.
    """
    try:
        yield
    except Exception as error:
        kind = Refused if isinstance(error, ValueError | ArithmeticError) else ValueError
        raise kind(f"{name} raised {type(error).__name__}: {error}") from error


def first_of(first: Callable[[], T], second: Callable[[], T]) -> T:
    """The result of `first`, or else of `second`. If both raise ValueError, the first error stands.

    It serves for code that may take only floats, or only Fractions.
    """
    try:
        return first()
    except ValueError:
        with suppress(ValueError):
            return second()
        raise
