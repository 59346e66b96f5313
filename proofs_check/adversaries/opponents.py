"""Opponents that see the prediction before they choose the response.

All responses of an opponent have about the same norm, since a bound pays for the largest one in
every round. Playing against an opponent leaves an ordinary game, which `replay` accepts.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from hypothesis import strategies as st
from hypothesis.strategies import SearchStrategy

from ..core.arrays import Array, rational, zeros
from ..core.games import Game, HierarchyGame
from .minimax import ScalarGames

Opponent = Callable[[Array], Array]
G = TypeVar("G", Game, HierarchyGame)


def opposite(prediction: Array) -> Array:
    """The unit vector with the largest loss, which points away from the prediction, to 8 bits."""
    if not prediction.any():
        return worst_coordinate(prediction)
    direction = (prediction / abs(prediction).max()).astype(float)
    return rational(np.trunc(-256 * direction / np.linalg.norm(direction))) / 256


def worst_coordinate(prediction: Array) -> Array:
    """±1 where the prediction is largest, with the other sign."""
    y = zeros(len(prediction))
    if len(y):
        i = np.argmax(abs(prediction))
        y[i] = Fraction(-1 if prediction[i] > 0 else 1)
    return y


def signs(prediction: Array) -> Array:
    """The other sign in every coordinate."""
    return rational([-1 if v > 0 else 1 for v in prediction])


def lure(prediction: Array) -> Array:
    """Agree with the learner until a prediction reaches ±1/2, and then contradict it."""
    return signs(prediction) * (1 if any(2 * abs(v) >= 1 for v in prediction) else -1)


# These opponents have no memory, so one of them serves any number of games.
OPPONENTS: tuple[Opponent, ...] = (opposite, worst_coordinate, signs, lure)


def fresh_opponents(rounds: int) -> tuple[Opponent, ...]:
    """Every opponent, ready for one game of this length."""
    games = ScalarGames(rounds)

    def minimax(prediction: Array) -> Array:
        """The opponent of the lower bound, on the first coordinate."""
        y = zeros(len(prediction))
        y[:1] = Fraction(games.sign(sum(prediction[:1], Fraction(0))))
        return y

    return (*OPPONENTS, minimax)


def confront(learner: Any, opponent: Opponent, *columns: Sequence[Array]) -> tuple[Array, ...]:
    """The opponent's responses, as in confront(learner, opponent, Ss, xs)."""
    ys = []
    for inputs in zip(*columns, strict=True):
        ys.append(opponent(rational(learner.predict(*inputs))))
        learner.update(*inputs, ys[-1])
    return tuple(ys)


def adaptive(
    games: SearchStrategy[G], learner: Callable[[G], Any], inputs: Callable[[G], Sequence[Any]]
) -> SearchStrategy[G]:
    """These games, with the responses that an opponent gives to this learner."""

    def answered(game: G, choice: int) -> G:
        opponent = fresh_opponents(game.T)[choice]
        return replace(game, ys=confront(learner(game), opponent, *inputs(game)))

    return st.builds(answered, games, st.sampled_from(range(len(fresh_opponents(1)))))
