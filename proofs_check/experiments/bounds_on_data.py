"""The bounds on a real data set. The reference's learners run in float64; the rest is exact."""

from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path

import numpy as np

import multivaw

from ..core.arrays import Array, rational, vec
from ..core.evidence import Failed
from ..core.games import Game, HierarchyGame, play
from ..datasets import Dataset
from ..oracle import certificates
from ..oracle.certificates import Certificate, Excess, largest_square
from ..oracle.exact import characteristic, det, from_flint, solve, squared_norm, to_flint
from ..oracle.rigorous import LogTerm, exactly
from ..oracle.spectra import eigenvalues
from .study import loaded

NAMES = ("employment", "labour", "m5")
LAM = 1
TOLERANCE = 1e-9  # An error is measured as a share of max |y|.


@cache
def observe(name: str, folder: Path | None) -> "Observation":
    return Observation(loaded(name, folder))


class Observation:
    """The learners' forecasts on one data set, and a certificate of each bound on them."""

    def __init__(self, data: Dataset) -> None:
        self.data, self.T = data, len(data.Y)
        # X and Y stay floats: the exact tools read them as the rationals that they are.
        Ss, xs = (rational(data.S),) * self.T, tuple(data.X)
        self.game = HierarchyGame(Ss, xs, tuple(data.Y), Fraction(LAM))

    @cached_property
    def metavaw(self) -> Array:
        return np.array(play(multivaw.MetaVAW(self.data.S, LAM), self.game.xs, self.game.ys))

    @cached_property
    def multivaw(self) -> Array:
        return self.algorithm_1(LAM)

    def algorithm_1(self, regularizer: float | Array) -> Array:
        learner, Ss = multivaw.MultiVAWOHF(regularizer), [self.data.S] * self.T
        return np.array(play(learner, Ss, self.game.xs, self.game.ys))

    def require_metavaw(self, forecasts: Array) -> float:
        """Fail unless these are MetaVAW's forecasts. Return the largest gap ÷ max |y|."""
        gap = float(abs(forecasts - self.metavaw).max() / abs(self.data.Y).max())
        if not gap <= TOLERANCE:
            raise Failed(f"the forecasts differ by {gap:.0e} of max |y|")
        return gap

    @cached_property
    def _ridge(self) -> tuple[Excess, Fraction]:
        """MultiVAW-OHF's excess and det A_T, for A_T = λI + Σ x_t x_tᵀ ⊗ SᵀS."""
        S, X, Y = map(to_flint, (self.data.S, self.data.X, self.data.Y))
        G, N = (_whole(from_flint(M.transpose() * M)) for M in (X, S))
        A = np.kron(G, N) + LAM * np.eye(len(G) * len(N), dtype=object)
        b = vec(from_flint(S.transpose() * (Y.transpose() * X)))
        theta, forecasts = solve(A, b), list(self.multivaw)
        excess = certificates.excess_at(
            theta, b, LAM * squared_norm(theta), forecasts, self.game.ys
        )
        # det A_T = det Π_j (λI + σ_j² G), and that product is a polynomial in the small matrix G.
        product, identity = 0 * G, np.eye(len(G), dtype=object)
        for k, coefficient in enumerate(characteristic(N)):
            product = product @ G + identity * _whole(coefficient * LAM**k)
        return excess, det(product)

    @cached_property
    def _metavaw_excess(self) -> Excess:
        return certificates.metavaw_excess(self.game, list(self.metavaw))

    def theorem_3_1(self) -> Certificate:
        excess, determinant = self._ridge
        ratio = determinant / LAM ** (self.game.d * self.game.m)
        return Certificate(excess, LogTerm(largest_square(self.game.ys), exactly(ratio)))

    def bound_6(self) -> Certificate:
        """Also Corollary 3.2, since ‖x_tᵀ ⊗ S‖_F = ‖x_t‖ ‖S‖_F."""
        return Certificate(self._ridge[0], certificates.log_term_6(self.game))

    def bound_7(self) -> Certificate:
        return Certificate(self._metavaw_excess, certificates.log_term_7(self.game))

    def sharp_multivaw(self) -> Certificate:
        top = eigenvalues(self.game.S.T @ self.game.S)[0]
        return Certificate(self._ridge[0], certificates.log_term_sharp(self.game, top))

    def sharp_metavaw(self) -> Certificate:
        log_term = certificates.log_term_sharp(self.game, exactly(Fraction(1)))
        return Certificate(self._metavaw_excess, log_term)

    def vaw(self) -> Certificate:
        """Bound (2), on the total alone."""
        X, total = self.data.X, self.data.Y[:, 0]
        predictions = np.array(play(multivaw.VAW(LAM), X, total))[:, None]
        game = Game(tuple(X[:, None]), tuple(total[:, None]), (Fraction(LAM),) * self.T)
        excess = certificates.excess(game, list(predictions))
        return Certificate(excess, certificates.log_term_3_2(game))


# This turns each whole entry into an int, which multiplies much faster than a Fraction.
_whole = np.frompyfunc(lambda v: int(v) if v.denominator == 1 else v, 1, 1)
