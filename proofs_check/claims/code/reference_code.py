"""The parts of the reference that no claim of the paper exercises."""

import math
from fractions import Fraction

import numpy as np

import multivaw
from multivaw import bounds
from proofs_check.adversaries.strategies import LONG, games, hierarchy_games
from proofs_check.core.arrays import Array, rational, unvec
from proofs_check.core.evidence import require, require_same
from proofs_check.core.games import Game, HierarchyGame, play
from proofs_check.core.implementation import Implementation
from proofs_check.core.registry import Claim
from proofs_check.oracle import certificates, definitions
from proofs_check.oracle.exact import squared_distance, squared_norm
from proofs_check.oracle.rigorous import LogTerm, exactly

baselines = Claim(
    "baselines",
    "The reference's FTRL and OGD follow their definitions",
    "Section 5.1",
    "The reference's FTRL and projected OGD predict what Section 5.1 defines.",
    group="code",
    lines=("FTRL", "OGD"),
)


@baselines.exact(games(), cases=20)
def ftrl_and_ogd(game: Game, impl: Implementation) -> None:
    """Equality with the definitions. OGD runs in a box that binds, and in one that seldom does."""
    require_same(play(impl.FTRL(game.regularizer), game.Xs, game.ys), definitions.ftrl(game))
    for step, radius in rational([["1/2", "3/4"], ["1/16", 1000]]):
        predictions = play(impl.OGD(step, radius), game.Xs, game.ys)
        require_same(predictions, definitions.ogd(game, step, radius))


baselines.on_long_games("exact", ftrl_and_ogd, games(rounds=LONG), cases=4)


formulas = Claim(
    "bound-formulas",
    "The reference computes the audited bounds",
    "Equations (1), (2), (6), (7)",
    "`multivaw.regret`, `best_competitor` and `multivaw.bounds` return what the audit certifies.",
    group="code",
    lines=("regret",),
)


def _require_bound(bound: bounds.Bound, log_term: LogTerm, theta: Array, penalty: Fraction) -> None:
    require(bound.penalty(theta) == penalty, "the penalties differ")
    require(bound.factor == log_term.factor, "the factors before the logarithm differ")
    argument = math.prod(1 + growth for growth in bound.growth)
    require(log_term.argument(0) == (argument, argument), "the arguments of the logarithm differ")


@formulas.exact(games(), cases=15)
def vector_formulas(game: Game, impl: Implementation) -> None:
    """Regret and each part of Theorem 3.1 and Corollary 3.2 are equal to the audit's own; the best
    competitor solves the normal equations."""
    Xs, ys, theta = game.Xs, game.ys, rational(range(1, game.d + 1))
    predictions = definitions.multivaw(game)
    regret = sum(map(squared_distance, predictions, ys)) - definitions.loss(game, theta, game.T)
    require(multivaw.regret(predictions, Xs, ys, theta) == regret, "the regrets differ")
    X, best = np.vstack(Xs), multivaw.best_competitor(Xs, ys)
    require(not (X.T @ (X @ best - np.concatenate(ys))).any(), "the competitor is not the best")
    bound = bounds.theorem_3_1(Xs, ys, game.regularizer)
    penalty = theta @ game.Lambda(game.T) @ theta
    _require_bound(bound, certificates.log_term_3_1(game), theta, penalty)
    lam = game.Lambda(1)[0, 0]
    log_term = certificates.log_term_3_2(Game(Xs, ys, (lam,) * game.T))
    _require_bound(bounds.corollary_3_2(Xs, ys, lam), log_term, theta, lam * squared_norm(theta))


@formulas.exact(hierarchy_games("injective"), cases=15)
def hierarchy_formulas(game: HierarchyGame, impl: Implementation) -> None:
    """The same for (6), (7) and the sharp bounds. Both sides get one rational eigenvalue."""
    S, rest, z = game.S, (game.xs, game.ys, game.lam), Fraction(7, 3)
    Theta = unvec(rational(range(1, game.d * game.m + 1)), game.d)
    plain, summed = (game.lam * squared_norm(M) for M in (Theta, S @ Theta))
    six = bounds.corollary_4_4_1(game.Ss, *rest)
    _require_bound(six, certificates.log_term_6(game), Theta, plain)
    seven = bounds.corollary_4_4_2(S, *rest, eigenvalue=z)
    _require_bound(seven, certificates.log_term_7(game, exactly(z)), Theta, summed)
    multi = bounds.sharp_multivaw(S, *rest, eigenvalue=z)
    _require_bound(multi, certificates.log_term_sharp(game, exactly(z)), Theta, plain)
    meta = bounds.sharp_metavaw(S, *rest)
    _require_bound(meta, certificates.log_term_sharp(game, exactly(Fraction(1))), Theta, summed)
