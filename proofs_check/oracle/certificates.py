"""Each regret bound, decided on one game for all competitors at once.

A bound reads R_T(θ) ≤ penalty(θ) + log term, with a quadratic penalty. The left side less the
penalty is a concave quadratic in θ. Its maximum is the *excess*, so the bound holds for every θ
exactly when excess ≤ log term. The *tightness* is their ratio.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..core.arrays import Array, eye
from ..core.games import Game, HierarchyGame, Inapplicable, play
from ..core.implementation import REFERENCE, Implementation
from .definitions import final_system
from .exact import (
    det,
    from_flint,
    is_semidefinite,
    projected,
    rank,
    solve,
    squared_distance,
    squared_norm,
    to_flint,
)
from .rigorous import LogTerm, Real, approximately, at_most, decimal, exactly, monotone, total
from .spectra import eigenvalues


@dataclass(frozen=True)
class Excess:
    """R_T(θ) − penalty(θ) at the competitor θ where it is largest."""

    penalty: Fraction
    value: Real


@dataclass(frozen=True)
class Certificate:
    """The two sides of a bound on one game, with the rigorous verdict on them."""

    excess: Excess
    log_term: LogTerm

    @cached_property
    def holds(self) -> bool:
        return at_most(self.excess.value, self.log_term)

    @property
    def tightness(self) -> float | None:
        """The excess as a share of the log term, or None if that is 0."""
        log_term = approximately(self.log_term)
        return float(approximately(self.excess.value) / log_term) if log_term else None

    def in_words(self) -> str:
        excess, log_term = (
            decimal(approximately(v), 5) for v in (self.excess.value, self.log_term)
        )
        return f"excess {excess} {'≤' if self.holds else '>'} log term {log_term}"

    def figures(self) -> dict[str, Fraction]:
        """Regret, bound and margin at the hardest competitor, rounded for display."""
        excess, log_term = approximately(self.excess.value), approximately(self.log_term)
        penalty = self.excess.penalty
        return {
            "regret": penalty + excess,
            "bound": penalty + log_term,
            "margin": log_term - excess,
        }


def excess_at(
    theta: Array, b: Array, penalty: Fraction, predictions: Sequence[Array], ys: Sequence[Array]
) -> Excess:
    """The excess at θ = A_T⁻¹b_T, whose loss and penalty add up to Σ‖y_t‖² − b_Tᵀθ."""
    losses = [squared_distance(p, y) for p, y in zip(predictions, ys, strict=True)]
    best = squared_norm(np.concatenate(ys)) - (b * theta).sum()
    return Excess(penalty, total([*losses, -best]))


def excess(game: Game, predictions: Sequence[Array]) -> Excess:
    """The excess of these predictions, under the penalty ‖θ‖²_{Λ_T}."""
    A, b = final_system(game)
    theta = solve(A, b)
    return excess_at(theta, b, theta @ game.Lambda(game.T) @ theta, predictions, game.ys)


def metavaw_excess(game: HierarchyGame, predictions: Sequence[Array]) -> Excess:
    """The excess under the penalty λ‖SΘ‖²_F, for any fixed S.

    At the hardest competitor, U = (SΘ)ᵀ solves a ridge problem on the image of S.
    """
    X, Y = to_flint(np.array(game.xs)), to_flint(np.array(game.ys))
    A = X.transpose() * X + to_flint(eye(game.m) * game.lam)
    B = projected(X.transpose() * Y, game.S)
    U = from_flint(A.solve(B))
    return excess_at(U, from_flint(B), game.lam * squared_norm(U), predictions, game.ys)


def largest_square(arrays: Sequence[Array]) -> Fraction:
    return max(map(squared_norm, {id(a): a for a in arrays}.values()))


def is_non_decreasing(game: Game) -> bool:
    return game.is_constant or all(
        is_semidefinite(game.Lambda(t) - game.Lambda(t - 1)) for t in range(2, game.T + 1)
    )


def injective(S: Array) -> Array:
    """S itself, once it is known to meet the hypothesis that its columns are independent."""
    if rank(S) < S.shape[1]:
        raise Inapplicable("this claim needs an injective S")
    return S


# These are the log terms, as the statements print them.


def log_term_3_1(game: Game) -> LogTerm:
    """Σ log(λ_i(A_T)/λ_i(Λ_1)) = log(det A_T / det Λ_1), and that ratio is rational."""
    ratio = det(final_system(game)[0]) / det(game.Lambda(1))
    return LogTerm(largest_square(game.ys), exactly(ratio))


def log_term_sharp_3_1(game: Game) -> LogTerm:
    """Σ log(det(Λ_t + G_t) / det(Λ_t + G_(t−1))), as the logarithm of one rational product."""
    ratio, G = Fraction(1), eye(game.d) * 0
    for t, X in enumerate(game.Xs, 1):
        before, G = G, G + X.T @ X
        ratio *= det(game.Lambda(t) + G) / det(game.Lambda(t) + before)
    return LogTerm(largest_square(game.ys), exactly(ratio))


def log_term_3_2(game: Game) -> LogTerm:
    ratio = 1 + game.T * largest_square(game.Xs) / (game.d * game.lam)
    return LogTerm(game.d * largest_square(game.ys), exactly(ratio))


def log_term_6(game: HierarchyGame) -> LogTerm:
    dm = game.d * game.m
    ratio = 1 + game.T * largest_square(game.xs) * largest_square(game.Ss) / (dm * game.lam)
    return LogTerm(dm * largest_square(game.ys), exactly(ratio))


def log_term_7(game: HierarchyGame, smallest: Real | None = None) -> LogTerm:
    S = injective(game.S)
    scale = (1 + _growth(game)) * squared_norm(S) / game.d
    factor = game.d * game.m * largest_square(game.ys)
    return LogTerm(factor, monotone(lambda z: scale / z, smallest or eigenvalues(S.T @ S)[-1]))


def log_term_sharp(game: HierarchyGame, sigma_squared: Real) -> LogTerm:
    """m ȳ² log(1 + T x̄² σ²/(mλ)): σ = 1 for MetaVAW, and σ_1(S) for MultiVAW-OHF."""
    growth = _growth(game)
    ratio = monotone(lambda z: 1 + growth * z, sigma_squared)
    return LogTerm(game.m * largest_square(game.ys), ratio)


def _growth(game: HierarchyGame) -> Fraction:
    return game.T * largest_square(game.xs) / (game.m * game.lam)


# These decide the bounds, on the predictions of the learners under audit.


def theorem_3_1(game: Game, impl: Implementation = REFERENCE) -> Certificate:
    if not is_non_decreasing(game):
        raise Inapplicable(
            "the regularizer decreases, which Theorem 3.1 excludes; "
            'to try it anyway, set "claim" to "without-non-decreasing"'
        )
    predictions = play(impl.MultiVAW(game.regularizer), game.Xs, game.ys)
    return Certificate(excess(game, predictions), log_term_3_1(game))


def sharp_theorem_3_1(game: Game, impl: Implementation = REFERENCE) -> Certificate:
    return Certificate(theorem_3_1(game, impl).excess, log_term_sharp_3_1(game))


def corollary_3_2(game: Game, impl: Implementation = REFERENCE) -> Certificate:
    predictions = play(impl.MultiVAW(game.lam), game.Xs, game.ys)
    return Certificate(excess(game, predictions), log_term_3_2(game))


def ohf_excess(game: HierarchyGame, impl: Implementation = REFERENCE) -> Excess:
    predictions = play(impl.MultiVAWOHF(game.lam), game.Ss, game.xs, game.ys)
    return excess(game.vectorised(game.lam), predictions)


def corollary_4_4_1(game: HierarchyGame, impl: Implementation = REFERENCE) -> Certificate:
    return Certificate(ohf_excess(game, impl), log_term_6(game))


def corollary_4_4_2(game: HierarchyGame, impl: Implementation = REFERENCE) -> Certificate:
    predictions = play(impl.MetaVAW(game.S, game.lam), game.xs, game.ys)
    return Certificate(metavaw_excess(game, predictions), log_term_7(game))


def sharp_metavaw(game: HierarchyGame, impl: Implementation = REFERENCE) -> Certificate:
    predictions = play(impl.MetaVAW(game.S, game.lam), game.xs, game.ys)
    log_term = log_term_sharp(game, exactly(Fraction(1)))
    return Certificate(metavaw_excess(game, predictions), log_term)


def sharp_multivaw(game: HierarchyGame, impl: Implementation = REFERENCE) -> Certificate:
    log_term = log_term_sharp(game, eigenvalues(game.S.T @ game.S)[0])
    return Certificate(ohf_excess(game, impl), log_term)
