"""The opponent that forces the lower bound on every learner (Takimoto and Warmuth, 2000).

The scalar game has K rounds and responses ±1, whose sum so far is s. With c_K = 1/K and
c_(t−1) = c_t + c_t², the opponent answers the forecast p with 1 if c_t s ≥ p, and otherwise −1.
That forces a regret of V_K = c_1 + … + c_K against the mean response.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ..core.arrays import Array, eye
from ..core.games import HierarchyGame
from ..oracle.rigorous import Interval

# The weights are exact up to this K. The denominator of c_1 is K^(2^(K−1)), which has 7,000 bits at
# K = 12 and twice as many at 13.
EXACT_UP_TO = 12
GRID = 2**96  # In a longer game, each weight is rounded to a multiple of 1/GRID.


@cache
def weights(K: int, rounding: Callable[[Fraction], int] = math.floor) -> tuple[Fraction, ...]:
    """The weights c_1, …, c_K.

    In a long game each is rounded. As c + c² rises with c, all of them then lie on one side of the
    true ones. The argument needs only c_(t−1) ≤ c_t + c_t², so an opponent whose weights are
    rounded down still forces their sum.
    """
    c = [Fraction(1, K)]
    for _ in range(K - 1):
        earlier = c[-1] + c[-1] ** 2
        c.append(earlier if K <= EXACT_UP_TO else Fraction(rounding(earlier * GRID), GRID))
    return tuple(reversed(c))


@cache
def value(K: int) -> Interval:
    """V_K lies in this interval, which is a point for a short game."""
    return Interval(*(sum(weights(K, way), Fraction(0)) for way in (math.floor, math.ceil)))


class ScalarGames:
    """One game of K rounds after another, each from s = 0."""

    def __init__(self, K: int) -> None:
        self.K, self.t, self.s = K, 0, 0

    def sign(self, forecast: Fraction) -> int:
        """Answer this forecast with 1 or −1, and go on to the next round."""
        y = 1 if weights(self.K)[self.t] * self.s >= forecast else -1
        self.t = (self.t + 1) % self.K
        self.s = self.s + y if self.t else 0
        return y


@dataclass(frozen=True, eq=False)
class Block:
    """One scalar game within a hierarchical one: the features (S, x), and the responses ±Sb."""

    S: Array
    x: Array
    b: Array


def forced(
    learner: Any, blocks: Sequence[Block], K: int
) -> tuple[HierarchyGame, list[Array], Array]:
    """Play K rounds of each block against a learner of (S, x).

    Return the game, the forecasts, and the competitor Θ that gives the mean response in each block.
    """
    games, rounds, Theta = ScalarGames(K), [], 0 * np.outer(blocks[0].b, blocks[0].x)
    for block in blocks:
        v, total = block.S @ block.b, 0
        # Only the part of a forecast along v matters, since the rest only adds to its loss.
        along = v / (v @ v)
        for _ in range(K):
            forecast = learner.predict(block.S, block.x)
            sign = games.sign(Fraction(forecast @ along))
            learner.update(block.S, block.x, y := sign * v)
            rounds.append((block.S, block.x, y, forecast))
            total += sign
        Theta = Theta + np.outer(block.b, block.x) * total / K
    Ss, xs, ys, forecasts = zip(*rounds, strict=True)
    return HierarchyGame(Ss, xs, ys, Fraction(1)), list(forecasts), Theta


def fixed(S: Array, m: int, b: Array) -> list[Block]:
    """A block for each feature."""
    return [Block(S, x, b) for x in eye(m)]


def changing(u: Array, d: int, m: int, y_bar: Fraction) -> list[Block]:
    """A block for each leaf and feature. S_t shows that leaf alone, along the unit vector u."""
    return [Block(np.outer(u, leaf), x, leaf * y_bar) for leaf in eye(d) for x in eye(m)]
