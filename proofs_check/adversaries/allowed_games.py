"""The games from which an adversary may choose when it tries to come close to a bound."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from ..core.arrays import Array


@dataclass(frozen=True, eq=False)
class AllowedGames:
    """A set of games, given by their shapes, their learner and their regulariser.

    The games have X_t (n × d), or x_t (length m) and S_t (n × d) if m is given. Any bound looks
    tight when λ is so large that nothing is learnt: with one round, the tightness tends to 1 as λ
    grows. So λ is chosen to hold the log term at ȳ² or a little more.
    """

    n: int
    d: int
    m: int | None = None
    S: Array | None = None  # If S is given, it is the same in every round.
    learner: Literal["multivaw", "metavaw", "ftrl"] = "multivaw"
    # With "ridge", Λ_t is λI. With "known", it is λ Σ X_tᵀX_t, for features that are known
    # beforehand. The adversary chooses any Λ_1 ⪯ Λ_2 ⪯ … with "free", where it plays against
    # Theorem 3.1, and with "growing", where it plays against the sharp form of that theorem.
    regularizer: Literal["ridge", "free", "growing", "known"] = "ridge"

    @property
    def chooses_regularizers(self) -> bool:
        return self.regularizer in ("free", "growing")

    def lam(self, T: int, log_term: float = 1) -> Fraction:
        """A λ of two digits with k log(1 + T·size/(kλ)) ≥ log_term, for features of norm 1.

        k is the number of unknowns, and the size is 1. With a fixed S, both are as in the sharp
        bounds: k is m, and the size is the largest eigenvalue of SᵀS, or 1 for MetaVAW.
        """
        k, size = self.d * (self.m or 1), 1.0
        if self.S is not None:
            k = self.m or 1
            if self.learner != "metavaw":
                size = float(np.linalg.norm(self.S.astype(float), 2)) ** 2
        rounds = k if self.regularizer == "known" else T
        lam = rounds * size / (k * math.expm1(log_term / k))
        unit = Fraction(10) ** (math.floor(math.log10(lam)) - 1)
        return math.floor(lam / unit) * unit
