"""The inputs that checks run on, in exact arithmetic, and how a learner plays them."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .arrays import Array, equal, eye, kron, vec


class Inapplicable(ValueError):
    """The case does not meet a hypothesis of the claim."""


@dataclass(frozen=True, eq=False)
class Game:
    """A game of Section 2.1. Each tuple has an entry for each round, and Λ_t is λ or a matrix."""

    Xs: tuple[Array, ...]
    ys: tuple[Array, ...]
    Lambdas: tuple[Fraction | Array, ...]

    @property
    def T(self) -> int:
        return len(self.Xs)

    @property
    def d(self) -> int:
        return int(self.Xs[0].shape[1])

    def Lambda(self, t: int) -> Array:
        """Λ_t as a matrix, for t from 0: Λ_0 = Λ_1."""
        given = self.Lambdas[max(t, 1) - 1]
        return eye(self.d) * given if isinstance(given, Fraction) else given

    @cached_property
    def is_constant(self) -> bool:
        return all(
            given is self.Lambdas[0] or equal(given, self.Lambdas[0]) for given in self.Lambdas
        )

    @property
    def regularizer(self) -> Fraction | Array | Callable[[int], Fraction | Array]:
        """What a learner takes: λ or a matrix if it never changes, and otherwise a function."""
        return self.Lambdas[0] if self.is_constant else lambda t: self.Lambdas[t - 1]

    @property
    def lam(self) -> Fraction:
        lam = Fraction(self.Lambda(1)[0, 0])
        if not (self.is_constant and equal(self.Lambda(1), eye(self.d) * lam)):
            raise Inapplicable("this claim needs the same regularizer λI in every round")
        return lam


@dataclass(frozen=True, eq=False)
class HierarchyGame:
    """A game of Section 4.2. Each tuple has an entry for each round."""

    Ss: tuple[Array, ...]
    xs: tuple[Array, ...]
    ys: tuple[Array, ...]
    lam: Fraction

    @property
    def T(self) -> int:
        return len(self.xs)

    @property
    def d(self) -> int:
        return int(self.Ss[0].shape[1])

    @property
    def m(self) -> int:
        return len(self.xs[0])

    @property
    def is_fixed(self) -> bool:
        return all(S is self.Ss[0] or equal(S, self.Ss[0]) for S in self.Ss)

    @property
    def S(self) -> Array:
        if not self.is_fixed:
            raise Inapplicable("this claim needs the same S in every round")
        return self.Ss[0]

    def vectorised(self, regularizer: Fraction | Array) -> Game:
        """The same game with X_t = x_tᵀ ⊗ S_t (Lemma A.2)."""
        Xs = tuple(kron(x[None], S) for S, x in zip(self.Ss, self.xs, strict=True))
        return Game(Xs, self.ys, (regularizer,) * self.T)


@dataclass(frozen=True, eq=False)
class MatrixGame:
    """A game of Appendix A, with the m × m regulariser Λ̃ of Proposition B.1."""

    Vs: tuple[Array, ...]
    Ws: tuple[Array, ...]
    Ys: tuple[Array, ...]
    Lambda: Array

    @property
    def V(self) -> Array:
        if not all(equal(V, self.Vs[0]) for V in self.Vs):
            raise Inapplicable("this claim needs the same V in every round")
        return self.Vs[0]

    def vectorised(self, regularizer: Array) -> Game:
        Xs = tuple(kron(W.T, V) for V, W in zip(self.Vs, self.Ws, strict=True))
        return Game(Xs, tuple(map(vec, self.Ys)), (regularizer,) * len(Xs))


@dataclass(frozen=True, eq=False)
class Matrices:
    """Two matrices, for claims in which nothing learns."""

    A: Array
    B: Array


Case: TypeAlias = Game | HierarchyGame | MatrixGame | Matrices


def fingerprint(case: Case) -> bytes:
    """A digest that is the same for all cases with the same numbers."""

    def plain(part: Any) -> object:
        if isinstance(part, tuple):
            return list(map(plain, part))
        return np.shape(part), list(map(str, np.ravel(part)))

    content = repr([plain(getattr(case, part.name)) for part in fields(case)])
    return hashlib.blake2b(content.encode(), digest_size=12).digest()


def play(learner: Any, *columns: Iterable[Any]) -> list[Any]:
    """The predictions, as in play(learner, Xs, ys) or play(learner, Ss, xs, ys).

    A learner with a `peek` method is shown y_t early: that is how the audit stages cheating.
    """
    predictions = []
    for *inputs, y in zip(*columns, strict=True):
        if hasattr(learner, "peek"):
            learner.peek(y)
        predictions.append(learner.predict(*inputs))
        learner.update(*inputs, y)
    return predictions


def floats(arrays: Iterable[Any]) -> list[Array]:
    return [np.asarray(a, dtype=float) for a in arrays]
