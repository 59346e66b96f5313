"""Games in float64 with Λ = λI, which are quick to change and to play."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.arrays import Array, rational
from ..core.games import Game, HierarchyGame, floats
from .surrogate import Floats


@dataclass(frozen=True, eq=False)
class Trial:
    Xs: tuple[Floats, ...]
    ys: tuple[Floats, ...]
    lam: float

    @property
    def T(self) -> int:
        return len(self.Xs)

    @property
    def d(self) -> int:
        return int(self.Xs[0].shape[1])

    @property
    def growth(self) -> float:
        """Σ‖X_t‖²_F / λ: how much there is to learn. A_T has a condition of at most 1 + this."""
        return float(np.sum(np.vstack(self.Xs) ** 2)) / self.lam

    def exact(self) -> Game:
        """Each float as the shortest decimal that rounds to it."""
        Xs, ys = (tuple(map(decimals, arrays)) for arrays in (self.Xs, self.ys))
        return Game(Xs, ys, (Fraction(str(self.lam)),) * self.T)


def trial(Xs: Iterable[Any], ys: Iterable[Any], lam: Any) -> Trial:
    return Trial(tuple(floats(Xs)), tuple(floats(ys)), float(lam))


def from_game(game: Game | HierarchyGame) -> Trial:
    """With λ from the corner of Λ_1. An empty round becomes a row of zeros, which changes no
    loss and which any learner takes."""
    if isinstance(game, HierarchyGame):
        game = game.vectorised(game.lam)
    Xs = (X if len(X) else np.zeros((1, game.d)) for X in game.Xs)
    return trial(Xs, (y if len(y) else [0] for y in game.ys), game.Lambda(1)[0, 0])


def decimals(values: Floats) -> Array:
    return rational(values.astype(str))


def rounded(values: Any, digits: int) -> Floats:
    """To this many significant digits of the largest entry."""
    values = np.asarray(values, dtype=float)
    largest = abs(values).max(initial=0) or 1.0
    places = digits - 1 - int(np.floor(np.log10(largest)))
    return np.array([round(v, places) + 0.0 for v in values.ravel().tolist()]).reshape(values.shape)
