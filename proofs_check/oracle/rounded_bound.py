"""The bound of `rounded-corollary-3.2`, decided on one game for all competitors at once.

With F(θ) = Σ‖X_t θ − y_t‖² + λ‖θ‖², the bound says of the computed forecasts that, for every θ,

    √(Σ‖ŷ_t − y_t‖²) ≤ √(F(θ) + C) + Σ_j g_j |θ_j| + 4η(‖y‖ + 8μ),

where C = ȳ²(Σ_j ln(A_jj/λ) + 3dη), g_j = η √A_jj and η = (1 + 8u)^(dN + 1) − 1. The right side is
convex in θ. Its least value is enclosed in FLINT's ball arithmetic, which never guesses.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from ..core.arrays import Array, eye
from ..core.games import Game, Inapplicable
from . import exact
from .certificates import largest_square
from .rigorous import PRECISIONS, Undecided


@dataclass(frozen=True)
class Rounding:
    """Arithmetic in which the error of a result x is at most u(|x| + μ). μ allows for underflow."""

    u: Fraction
    mu: Fraction = Fraction(0)


FLOAT64 = Rounding(u=Fraction(1, 2**53), mu=Fraction(1, 2**1022))


@dataclass(frozen=True)
class RoundedCertificate:
    """The verdict on one run, and its two sides as FLINT's floats, which cannot overflow.

    Attributes:
        excess: the learner's loss less the least F(θ).
        allowed: the largest excess that the bound permits. If the bound holds even without its
            term in |θ_j|, that term is left out.
    """

    holds: bool
    excess: Any
    allowed: Any

    @property
    def tightness(self) -> float | None:
        return float(self.excess / self.allowed) if self.allowed > 0 else None

    def in_words(self) -> str:
        excess, allowed = (side.str(5, radius=False) for side in (self.excess, self.allowed))
        return f"excess {excess} {'≤' if self.holds else '>'} {allowed}, which the bound allows"


def decide(game: Game, forecasts: Sequence[Array], rounding: Rounding) -> RoundedCertificate:
    """Whether the forecasts obey the bound. Raise Inapplicable if a hypothesis is not met."""
    if game.lam < 64 * rounding.mu:
        raise Inapplicable("this claim needs λ ≥ 64μ, which is 2⁻¹⁰¹⁶ in float64")
    X, y = exact.to_flint(np.vstack(game.Xs)), np.concatenate(game.ys)
    A = exact.from_flint(X.transpose() * X) + game.lam * eye(game.d)
    b = exact.from_flint(X.transpose() * exact.to_flint(y))[:, 0]
    y_squared, y_bar_squared = exact.squared_norm(y), largest_square(game.ys)
    loss = exact.squared_distance(np.concatenate(forecasts), y)
    least_F = y_squared - b @ exact.solve(A, b)
    for bits in PRECISIONS[1:]:
        with ctx.workprec(bits):
            eta = (1 + 8 * _ball(rounding.u)) ** (game.d * len(y) + 1) - 1
            if eta > 1:
                raise Inapplicable("this claim needs η ≤ 1, and the game is too long for that")
            logarithms = sum(_ball(A_jj / game.lam).log() for A_jj in A.diagonal())
            C = _ball(y_bar_squared) * (logarithms + 3 * game.d * eta)
            g = [eta * _ball(A_jj).sqrt() for A_jj in A.diagonal()]
            rest = 4 * eta * (_ball(y_squared).sqrt() + 8 * _ball(rounding.mu))
            left, sides = _ball(loss).sqrt(), [(_ball(least_F) + C).sqrt() + rest]
            if not left <= sides[0]:
                sides = [value + rest for value in _candidates(A, b, y_squared, C, g)]
            holds = all(left <= side for side in sides)
            if holds or any(left > side for side in sides):
                least = min(side.mid() for side in sides)
                allowed = least**2 - _ball(least_F)
                return RoundedCertificate(holds, _ball(loss - least_F).mid(), allowed.mid())
    raise Undecided(f"the two sides agree to {PRECISIONS[-1]} bits")


def _candidates(A: Array, b: Array, y_squared: Fraction, C: Any, g: list[Any]) -> Iterator[Any]:
    """√(F(θ) + C) + Σ g_j |θ_j| at some points θ, among which is the one where it is least.

    Fix which entries of θ are 0, and the signs of the others. The function is then smooth, and its
    gradient vanishes where Aθ = b − ρh, with h_j = ±g_j and ρ = √(F(θ) + C). There F exceeds its
    own minimum by ρ² hᵀA⁻¹h, which gives ρ. We try every such choice.
    """
    yield (_ball(y_squared) + C).sqrt()
    for size in range(1, len(b) + 1):
        for kept in map(list, itertools.combinations(range(len(b)), size)):
            inverse = exact.inverse(A[np.ix_(kept, kept)])
            best = inverse @ b[kept]
            least = _ball(y_squared - b[kept] @ best) + C
            A_inverse = arb_mat(exact.to_flint(inverse))
            for signs in itertools.product((1, -1), repeat=size):
                h = arb_mat([[sign * g[j]] for sign, j in zip(signs, kept, strict=True)])
                step = A_inverse * h
                slack = 1 - (h.transpose() * step)[0, 0]
                if slack <= 0:  # The gradient vanishes nowhere.
                    continue
                rho = (least / slack).sqrt()
                theta = [_ball(best[k]) - rho * step[k, 0] for k in range(size)]
                yield rho + sum(g[j] * abs(entry) for j, entry in zip(kept, theta, strict=True))


def _ball(value: Fraction) -> Any:
    return arb(exact.to_fmpq(value))
