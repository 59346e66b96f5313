"""The opponent that forces regret from every learner on trees that are regrouped in each round.

It keeps a point Θ, at first 0. Round t has a direction V_t and a step c_t. The opponent answers
with the forecast of Θ ± V_t and moves to Θ ± c_t V_t, where it picks the sign after it has seen the
learner's forecast. Once ‖Θ‖ exceeds εB it stays, and answers with the forecast of Θ. The competitor
is the last Θ. `ChangingTrees.v` proves what this forces.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from ..core.arrays import Array, eye, rational, zeros
from ..core.games import HierarchyGame


def sylvester(d: int) -> Array:
    """The Hadamard matrix of order d, whose first row is all ones."""
    if d < 2 or d.bit_count() != 1:
        raise ValueError(f"the number of leaves must be a power of 2 and at least 2, not {d}")
    return rational([[(-1) ** (i & j).bit_count() for j in range(d)] for i in range(d)])


def halves(signs: Array) -> Array:
    """The summing matrix of the total, the two groups of leaves with one sign, and the leaves."""
    return np.vstack([abs(signs), (1 - signs) / 2, (1 + signs) / 2, eye(len(signs))])


class Regrouping:
    """The opponent for one game of T rounds with d leaves in [−B, B] and m features.

    It spends the share ε of B on its point, and the rest on the directions, for 0 < ε ≤ 1.
    """

    def __init__(self, d: int, m: int, T: int, B: Fraction, epsilon: Fraction) -> None:
        self.d, self.m = d, m
        self.radius = epsilon * B
        self.trees = [(halves(signs), (1 - epsilon) * B * signs) for signs in sylvester(d)[1:]]
        cycle = m * (d - 1)
        delay = cycle * m * d**2 / epsilon**3
        self.steps = [cycle / (3 * (t + delay)) for t in range(1, T + 1)]
        # On average over the two signs, the whole game adds at least this much regret. The opponent
        # gives up as much for a point on the edge of its ball, where it has to stop.
        gain = (
            ((1 - epsilon) * B) ** 2 * Fraction(d**2 * (3 * d + 2), 6 * (d - 1)) * sum(self.steps)
        )
        self.price = gain / self.radius**2
        self.Theta = zeros(d, m)

    def play(self, learner: Any) -> tuple[HierarchyGame, list[Array]]:
        """Play a learner of (S, x), and return the game and the learner's forecasts.

        `Theta` is then the competitor.
        """
        # Each x_t is a basis vector, so each column of Θ has its own sums of SᵀS and of Sᵀy.
        grams, moments, rounds = zeros(self.m, self.d, self.d), zeros(self.m, self.d), []
        for t, step in enumerate(self.steps, 1):
            feature, tree = divmod(t % (self.m * (self.d - 1)), self.d - 1)
            (S, v), x, theta = self.trees[tree], eye(self.m)[feature], self.Theta[:, feature]
            forecast = learner.predict(S, x)
            sign = 0
            if np.sum(self.Theta**2) <= self.radius**2:
                slope = grams[feature] @ theta - moments[feature] + self.price * theta
                sign = better_sign(step * (slope @ v) + (forecast - S @ theta) @ (S @ v))
            y = S @ (theta + sign * v)
            learner.update(S, x, y)
            self.Theta[:, feature] = theta + sign * step * v
            grams[feature] += S.T @ S
            moments[feature] += S.T @ y
            rounds.append((S, x, y, forecast))
        Ss, xs, ys, forecasts = zip(*rounds, strict=True)
        return HierarchyGame(Ss, xs, ys, Fraction(1)), list(forecasts)


def better_sign(lean: Fraction) -> int:
    """The sign that makes the regret minus price · ‖Θ‖² larger.

    That difference depends on the sign only through the term −2 · sign · lean.
    """
    return -1 if lean > 0 else 1
