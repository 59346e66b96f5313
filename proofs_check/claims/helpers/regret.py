"""The regret (1), and the decision of an inequality on it, with no error from rounding."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from proofs_check.core.arrays import Array
from proofs_check.core.games import Game
from proofs_check.oracle.certificates import Certificate, Excess
from proofs_check.oracle.exact import from_flint, squared_distance, to_flint
from proofs_check.oracle.rigorous import LogTerm, Real, monotone, total


def regret(game: Game, forecasts: Sequence[Array], theta: Array) -> Real:
    """R_T(θ) = Σ ‖ŷ_t − y_t‖² − Σ ‖X_t θ − y_t‖²."""
    losses = [squared_distance(y_hat, y) for y_hat, y in zip(forecasts, game.ys, strict=True)]
    competitor = from_flint(to_flint(np.vstack(game.Xs)) * to_flint(theta))
    return total([*losses, -squared_distance(competitor, np.concatenate(game.ys))])


def is_within(R_T: Real, penalty: Fraction, log_term: LogTerm) -> Certificate:
    """Whether R_T ≤ penalty + log term. The logarithm gets as many digits as that takes."""
    return Certificate(Excess(penalty, monotone(lambda value: value - penalty, R_T)), log_term)
