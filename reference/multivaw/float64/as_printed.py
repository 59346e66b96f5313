"""The two algorithms that run as printed in float64 too. They only refuse an overflow.

Each counts the rounds in `t`, so that a refusal can name its round.
"""

from fractions import Fraction

import numpy as np

from .. import paper
from .._checks import checked_finite
from .._numbers import Array, as_fractions


class OGD(paper.OGD):
    """Clipping would turn an infinite weight into ±M, so the step is checked before it."""

    t = 1

    def update(self, X: Array, y: Array) -> None:
        unclipped = paper.OGD(self.eta, np.inf, len(self.theta))
        unclipped.theta = self.theta
        unclipped.update(X, y)
        self.theta = paper.clip(checked_finite(unclipped.theta, self.t), self.M)
        self.t += 1

    def to_paper(self) -> paper.OGD:
        learner = paper.OGD(Fraction(self.eta), Fraction(self.M), len(self.theta))
        learner.theta = as_fractions(self.theta)
        return learner


class WoodburyVAW(paper.WoodburyVAW):
    """The recursion is left to lose its digits, because the audit measures that loss."""

    t = 1

    def observe(self, X: Array) -> Array:
        return checked_finite(super().observe(X), self.t)

    def update(self, X: Array, y: Array) -> None:
        super().update(X, y)
        checked_finite(self.b, self.t)
        self.t += 1

    def to_paper(self) -> paper.WoodburyVAW:
        learner = paper.WoodburyVAW(np.eye(len(self.b)))
        learner.A_inv, learner.b = as_fractions(self.A_inv), as_fractions(self.b)
        return learner
