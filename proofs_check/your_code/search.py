"""`refute` on a class with paper.py's signature."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from multivaw.bounds import Bound

from ..adversaries.refutation import refute
from ..conformance.serving import as_matrices
from ..core.arrays import Array, vec
from .subject import Subject

EFFORT = 0.06  # There are up to eight searches, and the whole run should take under 30 s.


def counterexample(
    subject: Subject, name: str, bound: Callable[..., Bound], is_growing: bool
) -> str | None:
    """A certified game on which the class breaks a bound of MultiVAW, in words, or None."""
    # For `refute`, VAW is the learner of a hierarchy with one node.
    summing = {"MultiVAW": None, "VAW": [[1]], "MultiVAWOHF": "changing"}[name]
    with warnings.catch_warnings():
        # The search tries extreme scales, at which a right class may warn or raise. Such games are
        # set aside. The drawn games have already shown that the class can play.
        warnings.simplefilter("ignore")
        try:
            found = refute(
                partial(_Learner, subject, name),
                bound if summing is None else partial(_in_hierarchy, bound),
                seed=subject.seed,
                effort=EFFORT,
                summing=summing,
                regularizer="growing" if is_growing else "scalar",
            )
        except ValueError as error:
            raise AssertionError(f"{name} could not be put to the search: {error}") from None
    return None if found is None else str(found)


def _in_hierarchy(bound: Callable[..., Bound], *game: Any) -> Bound:
    """The bound with X_t = x_tᵀ ⊗ S_t and θ = vec Θ. If the game has no S_t, they are 1."""
    *Ss, xs, ys, regularizer = game
    if Ss:
        Xs = [np.kron(x[None], S) for S, x in zip(Ss[0], xs, strict=True)]
    else:
        Xs = [x[None] for x in xs]
    stated = bound(Xs, ys, regularizer)
    return replace(stated, penalty=lambda Theta: stated.penalty(vec(np.asarray(Theta))))


class _Learner:
    """The user's class as `refute` calls it. It is made in round 1, when its size is known."""

    def __init__(self, subject: Subject, name: str, regularizer: Any) -> None:
        self.subject, self.name, self.regularizer = subject, name, regularizer
        self.learner: Any = None

    def predict(self, *inputs: Array) -> Any:
        return self._call("predict", inputs)

    def update(self, *given: Array) -> None:
        *inputs, y = given
        self._call("update", (*inputs, y[0] if self.name == "VAW" else y))

    def _call(self, method: str, arguments: tuple[Any, ...]) -> Any:
        try:
            if self.learner is None:
                self.learner = self._started(int(np.prod([a.shape[-1] for a in arguments])))
            return getattr(self.learner, method)(*map(self._numbers, arguments))
        except Exception as error:
            raise ValueError(repr(error)) from error  # `refute` sets this game aside.

    def _started(self, size: int) -> Any:
        constructor = self.subject.classes[self.name]
        if self.name == "VAW":
            return constructor(self._numbers(self.regularizer), size)
        Lambda = as_matrices(self.regularizer, size)
        return constructor(lambda t: self._numbers(Lambda(t)), size)

    def _numbers(self, values: Any) -> Any:
        """The values in the user's arithmetic. `refute` tries floats first, and then Fractions."""
        if not self.subject.exact:
            return np.asarray(values, dtype=float)[()]
        if not isinstance(np.ravel(values)[0], Fraction):
            raise ValueError("this learner takes only Fractions")
        return values
