"""Variations of paper.py behind the signatures, and the refusals, of the public classes."""

from collections.abc import Callable
from typing import Any

import numpy as np

import multivaw
from multivaw import paper

from ..core.arrays import Array, rational

Constructor = Callable[..., Any]


class Mistaken:
    """A wrong learner with the interface of a public class.

    The forecasts come from the *variation*, which `start` makes once the first features show its
    size. The `reference` gets every call too, but only so that bad input is refused.
    """

    def __init__(self, reference: Any, start: Constructor) -> None:
        self.reference, self.start, self.variation = reference, start, None

    def predict(self, *features: Any) -> Any:
        if self.reference:
            self.reference.predict(*features)
        arrays = _numbers(*features)
        return self.begun(*arrays).predict(*arrays)

    def update(self, *inputs: Any) -> None:
        if self.reference:
            self.reference.update(*inputs)
        *arrays, y = _numbers(*inputs)
        variation = self.variation = self.begun(*arrays)
        variation.update(*arrays, y)

    def begun(self, *features: Array) -> Any:
        return self.variation or self.start(*features)


class Peeker(Mistaken):
    """Shows the variation y_t early. Where nobody shows it one, y_(t−1) is still in the buffer."""

    buffer: Array = np.zeros(0, dtype=int)

    def peek(self, y: Any) -> None:
        self.buffer = np.atleast_1d(*_numbers(y))

    def update(self, *inputs: Any) -> None:
        super().update(*inputs)
        self.peek(inputs[-1])

    def begun(self, *features: Array) -> Any:
        variation = super().begun(*features)
        getattr(variation, "core", variation).buffer = self.buffer
        return variation


class OneRow:
    """VAW, as a MultiVAW with X_t = x_tᵀ."""

    def __init__(self, core: Any) -> None:
        self.core = core

    def predict(self, x: Array) -> Any:
        return self.core.predict(x[None])[0]

    def update(self, x: Array, y: Any) -> None:
        self.core.update(x[None], np.array([y]))


class Vectorised:
    """MultiVAW-OHF, as a MultiVAW with X_t = x_tᵀ ⊗ S_t."""

    def __init__(self, core: Any) -> None:
        self.core = core

    def features(self, S: Array, x: Array) -> Array:
        return np.kron(x[None], S)

    def predict(self, S: Array, x: Array) -> Any:
        return self.core.predict(self.features(S, x))

    def update(self, S: Array, x: Array, y: Array) -> None:
        self.core.update(self.features(S, x), y)


def regularized(
    name: str,
    core: Constructor,
    around: Constructor = lambda core: core,
    behind: type[Mistaken] = Mistaken,
) -> Constructor:
    """A stand-in for the public class `name`, whose first argument is a regulariser.

    `core` is the wrong MultiVAW, `around` adapts it to the inputs of that class, and `behind` wraps
    the result.
    """

    def construct(regularizer: Any, *, allow_decreasing: bool = False) -> Mistaken:
        def start(*features: Array) -> Any:
            d = int(np.prod([array.shape[-1] for array in features]))

            def Lambda(t: int) -> Any:
                given = regularizer(t) if callable(regularizer) else regularizer
                given = _numbers(features[-1], given)[1]
                return given if np.ndim(given) else given * paper.eye(d)

            return around(core(Lambda, d))

        return behind(
            getattr(multivaw, name)(regularizer, allow_decreasing=allow_decreasing), start
        )

    return construct


def with_settings(
    name: str, variation: Constructor, behind: type[Mistaken] = Mistaken
) -> Constructor:
    """A stand-in for MetaVAW(S, lam) or for OGD(step, radius), as `name` says."""

    def construct(*settings: Any) -> Mistaken:
        return behind(
            getattr(multivaw, name)(*settings),
            lambda x: variation(*_numbers(x, *settings)[1:], x.shape[-1]),
        )

    return construct


def trusting(constructor: Constructor) -> Constructor:
    """The same learner without the reference beside it, for input that is known to be valid."""

    def construct(*settings: Any, **options: Any) -> Any:
        learner = constructor(*settings, **options)
        learner.reference = None
        return learner

    return construct


def _numbers(*values: Any) -> list[Any]:
    """The values in one number type: Fractions if any of them is exact, and otherwise floats."""
    arrays = list(map(np.asarray, values))
    exact = any(array.dtype == object for array in arrays)
    return [(rational(array) if exact else array.astype(float))[()] for array in arrays]
